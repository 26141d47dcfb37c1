import type { Extent, Workspace } from '@anisogrid/simd/internal';

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** 0, then the sum of the first value, of the first two, and so on. */
export function runningSums(values: readonly number[]): number[] {
  const sums = [0];
  for (const value of values) sums.push(sums[sums.length - 1] + value);
  return sums;
}

/** These views hold until the workspace next grows. */
export const intsAt = ({ words }: Workspace, address: number, count: number): Int32Array =>
  words.subarray(address / 4, address / 4 + count);

export const realsAt = ({ f64 }: Workspace, address: number, count: number): Float64Array =>
  f64.subarray(address / 8, address / 8 + count);

/** Room whose contents are undefined. Pages that stay untouched cost nothing. */
export const reserve = (workspace: Workspace, bytes: number): number =>
  workspace.allocate(bytes, false);

export function storeInts(workspace: Workspace, values: ArrayLike<number>): number {
  const address = reserve(workspace, 4 * values.length);
  workspace.words.set(values, address / 4);
  return address;
}

/** Blocks write results of unknown size far apart. These are the extents that they have filled. */
export const extents = (addresses: readonly number[], bytes: readonly number[]): Extent[] =>
  addresses.map((address, k) => [address, bytes[k]]);

export const inTurn =
  (steps: readonly (() => void)[]): (() => void) =>
  () => {
    for (const step of steps) step();
  };
