import { type Fraction } from '@anisogrid/laurent';
import {
  loadSchemeSource,
  parseDilation,
  type LoadedSource,
  type SchemeOptions,
} from '@anisogrid/problem-file';
import {
  dilationOf,
  isMatrixSource,
  toGeneralScheme,
  toMatrixScheme,
  type GeneralScheme,
  type MatrixScheme,
} from '@anisogrid/subdivision';
import { InvalidArgumentError, type Command } from 'commander';
import { disk } from './files.js';
import { assignmentsFlag, integerListFlag } from './flag-values.js';

/** The flags that complete a mask or a symbol. */
export interface SchemeFlags extends Omit<SchemeOptions, 'parameters'> {
  set?: Record<string, string>;
}

function dilationFlag(text: string): SchemeOptions['dilation'] {
  try {
    return parseDilation(text);
  } catch {
    throw new InvalidArgumentError(
      'It must be one whole number per axis, as in 2,3, or rows, as in [[1,-1],[1,1]].',
    );
  }
}

/** Adds the argument SCHEME, with the flags that complete it. */
export function addSchemeArgument(command: Command): Command {
  return command
    .argument(
      '<scheme>',
      'a mask file, a mask such as "[1 4 6 4 1]/8", a symbol such as "(1+z)^4/8", or a name: bilinear, ' +
        'bicubic-bspline, kobbelt, loop, butterfly, sqrt3, quincunx, bspline:M:DEGREE, ' +
        'dubuc-deslauriers:M:N, interpolatory:M0,M1:N, box-spline:N, approximating:N,L, daubechies:N, ' +
        'pseudo-spline:N,L, box-spline-3:R,S,T, or a tensor product A*B',
    )
    .option(
      '--dilation <factors>',
      'the dilation of a mask or a symbol: 2 or 2,3 or [[1,-1],[1,1]]',
      dilationFlag,
    )
    .option('--first-index <list>', "the first entry's index (default: centred)", integerListFlag)
    .option(
      '--set <name=value>',
      'the value of a parameter: w=1/16; repeat it for several',
      assignmentsFlag,
    )
    .option('--transpose', 'transpose each matrix of a matrix mask that acts on columns of data');
}

/** Reads a SCHEME argument: a name, a mask file (`-` is standard input), a mask or a symbol. */
export function readSchemeArgument(
  argument: string,
  flags: SchemeFlags = {},
): Promise<LoadedSource> {
  return loadSchemeSource(argument, disk, { ...flags, parameters: flags.set });
}

/** The exact scheme of an argument whose parameters all have values. */
export function schemeOf({
  name,
  source,
}: Pick<LoadedSource, 'name' | 'source'>): GeneralScheme | MatrixScheme {
  return { ...(isMatrixSource(source) ? toMatrixScheme(source) : toGeneralScheme(source)), name };
}

/** The scheme alone. */
export async function readScheme(
  argument: string,
  flags: SchemeFlags = {},
): Promise<GeneralScheme | MatrixScheme> {
  return schemeOf(await readSchemeArgument(argument, flags));
}

/** The scheme with each matrix transposed. */
export function transposed(scheme: MatrixScheme): MatrixScheme {
  return {
    ...scheme,
    symbols: scheme.symbols.map((row, i) => row.map((_, j) => scheme.symbols[j][i])),
  };
}

/** The tolerance that the rounding of the written entries calls for, or 0. */
export function roundingTolerance({ written }: LoadedSource): number {
  // Short decimals such as 0.75 are taken at their word.
  const roundoff = written?.roundoff.reduce(
    (most, part) => (part < 1e-5 ? Math.max(most, part) : most),
    0,
  );
  return roundoff ? Number(Math.min(Math.max(1e3 * roundoff, 1e-12), 1e-4).toPrecision(1)) : 0;
}

/** What makes a mask sum to |det M|. Its sum must not be 0. */
export function normalizingFactor(scheme: GeneralScheme): Fraction {
  return scheme.symbol.sum().inverse().mul(dilationOf(scheme).cosets);
}
