import type { MaskFile, PasteOptions } from '@anisogrid/formats';
import { nest, product } from '@anisogrid/basics/internal';
import { InputError, type Fraction, type RationalLike } from '@anisogrid/laurent';
import { toScheme, type Scheme } from '@anisogrid/subdivision';
import type { Command } from 'commander';
import { isFile, isPasted, readInput } from './files.js';
import { integerListFlag } from './flag-values.js';

/** The flags that complete a mask of bare coefficients. They override what its file says. */
export interface SchemeFlags extends PasteOptions {
  dilation?: readonly number[];
  firstIndex?: readonly number[];
}

/** A scheme, and its coefficients as they were written unless it was given by name. */
export interface SchemeArgument {
  scheme: Scheme;
  written?: MaskFile;
}

const fullFloat = /^-?\d*\.0*\d{14,18}(e[-+]?\d+)?$/i;
const fileName = /[/\\]|\.[a-z]\w*$|^-$/i;

/** Adds the argument SCHEME, with `--dilation` and `--first-index`. */
export function addSchemeArgument(command: Command): Command {
  return command
    .argument(
      '<scheme>',
      'a mask file, a mask such as "[1 4 6 4 1]/8", or a name: bilinear, bicubic-bspline, ' +
        'kobbelt, bspline:M:DEGREE, dubuc-deslauriers:M:N, interpolatory:M0,M1:N, box-spline:N, ' +
        'approximating:N,L, or a tensor product A*B',
    )
    .option('--dilation <factors>', 'the dilation of bare coefficients: 2 or 2,3', integerListFlag)
    .option('--first-index <list>', "the first entry's index (default: centred)", integerListFlag);
}

function fromWritten(written: MaskFile, name: string, flags: SchemeFlags): SchemeArgument {
  const dilation = flags.dilation ?? written.dilation;
  if (!dilation) {
    const binary = written.shape.map(() => 2);
    throw new InputError(`bare coefficients need a dilation, as in --dilation ${binary}`);
  }
  // A single row runs along the one axis that is refined.
  const isRow = written.shape.length === 1 && dilation.filter((factor) => factor > 1).length === 1;
  const shape = isRow
    ? dilation.map((factor) => (factor > 1 ? written.shape[0] : 1))
    : written.shape;
  // A float printed in full, such as 0.3333333333333333, goes back to the fraction that it came from.
  const entries = written.entries.map((entry, index): RationalLike =>
    fullFloat.test(entry) ? written.values[index] : entry,
  );
  const scheme = toScheme({
    mask: nest(entries, shape),
    dilation: dilation.length === 1 ? dilation[0] : dilation,
    firstIndex: flags.firstIndex ?? written.firstIndex,
  });
  return { scheme: { ...scheme, name: written.name ?? name }, written };
}

/** Reads a SCHEME argument: a name, a mask file (`-` is standard input), or the mask itself. */
export async function readSchemeArgument(
  argument: string,
  flags: SchemeFlags = {},
): Promise<SchemeArgument> {
  const parse = async (source: Uint8Array | string, name: string): Promise<SchemeArgument> => {
    const { readMask } = await import('@anisogrid/formats');
    const { decimal, skipRows, skipColumns } = flags;
    return fromWritten(await readMask(source, { decimal, skipRows, skipColumns }), name, flags);
  };
  if (isPasted(argument)) return parse(argument, 'mask');
  if (isFile(argument) || fileName.test(argument)) {
    return readInput(argument, (bytes) => parse(bytes, argument === '-' ? 'mask' : argument));
  }
  const scheme = toScheme(argument);
  const { dilation = scheme.dilation, firstIndex } = flags;
  const factors = dilation.length === 1 ? scheme.dilation.map(() => dilation[0]) : dilation;
  if (firstIndex || String(factors) !== String(scheme.dilation)) {
    throw new InputError(
      `${scheme.name} is centred and has the dilation ${scheme.dilation}; ` +
        '--dilation and --first-index are for masks of your own',
    );
  }
  return { scheme };
}

/** The scheme alone. */
export async function readScheme(argument: string, flags: SchemeFlags = {}): Promise<Scheme> {
  return (await readSchemeArgument(argument, flags)).scheme;
}

/** What makes a mask sum to the determinant of its dilation. Its sum must not be 0. */
export function normalizingFactor({ symbol, dilation }: Scheme): Fraction {
  return symbol.sum().inverse().mul(product(dilation));
}
