import { product } from '@anisogrid/basics/internal';
import type { Fraction } from '@anisogrid/laurent';
import { loadScheme, type LoadedScheme, type SchemeOptions } from '@anisogrid/problem-file';
import type { Scheme } from '@anisogrid/subdivision';
import type { Command } from 'commander';
import { disk } from './files.js';
import { integerListFlag } from './flag-values.js';

/** The flags that complete a mask of bare coefficients. */
export type SchemeFlags = SchemeOptions;

/** A scheme, and its coefficients as they were written unless it was given by name. */
export type SchemeArgument = LoadedScheme;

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

/** Reads a SCHEME argument: a name, a mask file (`-` is standard input), or the mask itself. */
export function readSchemeArgument(
  argument: string,
  flags: SchemeFlags = {},
): Promise<SchemeArgument> {
  return loadScheme(argument, disk, flags);
}

/** The scheme alone. */
export async function readScheme(argument: string, flags: SchemeFlags = {}): Promise<Scheme> {
  return (await readSchemeArgument(argument, flags)).scheme;
}

/** What makes a mask sum to the determinant of its dilation. Its sum must not be 0. */
export function normalizingFactor({ symbol, dilation }: Scheme): Fraction {
  return symbol.sum().inverse().mul(product(dilation));
}
