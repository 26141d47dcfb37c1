import type { Block } from '@anisogrid/graph/internal';

const ENTRIES_PER_BLOCK = 2 ** 17;

/** Pieces for threads, which follow from the size alone. */
export const piecesOf = (size: number): Block[] =>
  Array.from({ length: Math.ceil(size / ENTRIES_PER_BLOCK) || 1 }, (_, k) => ({
    from: k * ENTRIES_PER_BLOCK,
    to: Math.min(size, (k + 1) * ENTRIES_PER_BLOCK),
  }));

export function dot(u: ArrayLike<number>, v: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < u.length; k++) sum += u[k] * v[k];
  return sum;
}
