import type { Arguments, Int, Symbols, Workspace } from '@anisogrid/simd/internal';
import { reserve } from './memory.js';

/**
 * Where a graph's nodes lie on a grid. A site holds its three indices in the bit fields of one word, so
 * two nodes share a box if their sites agree but for the lowest bits of each field.
 */
export interface Sites {
  /** Per node, its site. */
  readonly address: number;
  /** The lowest bit of each field. */
  readonly units: number;
  /** The bits in which the sites of one node's cells may differ. */
  readonly blurred: number;
}

/** The sites of a grid's nodes, and what a step along each of its first two axes adds to one. */
export const SITES = { sites: 'ints', sliceUnit: 'int', rowUnit: 'int' } as const;

export type SiteArguments = Arguments<typeof SITES>;

export function reserveSites(
  workspace: Workspace,
  [, rows, columns]: readonly number[],
  size: number,
): SiteArguments {
  const [rowUnit, rowRange] = [columns, rows].map((length) => 2 ** (32 - Math.clz32(length - 1)));
  return { sites: reserve(workspace, 4 * size), sliceUnit: rowUnit * rowRange, rowUnit };
}

export function storeSite(
  { sites, sliceUnit, rowUnit }: Symbols<typeof SITES>,
  node: Int,
  [slice, row, column]: readonly Int[],
): void {
  sites.set(node, slice.times(sliceUnit).plus(row.times(rowUnit)).plus(column));
}

/** The sites of boxes twice as wide, as listed at `address`. */
export const widened = ({ units, blurred }: Sites, address = 0): Sites => ({
  address,
  units,
  blurred: units | blurred | (blurred << 1),
});
