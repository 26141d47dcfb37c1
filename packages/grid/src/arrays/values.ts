import type { View } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { combine } from '../layout/ranks.js';

/** Adds sign · Σ (products of one vector per axis) to a field of zeros. Most rows repeat the one before. */
export function writeProducts(
  grid: Grid,
  field: View,
  products: readonly (readonly Float64Array[])[],
  sign: number,
): void {
  const [memory, origin] = grid.open(field);
  const [, half, odd] = grid.steps;
  let last: { factors: number[]; start: number } | null = null;
  grid.forEachRow((slice, row, offset) => {
    const start = origin + offset;
    const factors = products.map(([slices, rows]) => sign * slices[slice] * rows[row]);
    if (last?.factors.every((factor, k) => factor === factors[k])) {
      for (const parity of [0, odd])
        memory.copyWithin(start + parity, last.start + parity, last.start + parity + half);
      return;
    }
    last = { factors, start };
    products.forEach(([, , columns], k) => {
      for (let column = 0; column < columns.length; column++)
        memory[start + (column >> 1) + (column & 1) * odd] += factors[k] * columns[column];
    });
  });
}

/** The largest value of a field on all ranks, or 0. */
export function largestValue(grid: Grid, field: View): number {
  const [memory, origin] = grid.open(field);
  let largest = 0;
  grid.forEachRow((slice, row) =>
    grid.forEachSpan(slice, row, 0, grid.shape[2], (from, to) => {
      for (let at = origin + from; at < origin + to; at++) largest = Math.max(largest, memory[at]);
    }),
  );
  return combine(grid.ranks, [largest], Math.max)[0];
}
