import {
  addressOf,
  defineKernel,
  largest,
  load,
  structureOf,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { everywhere } from '../program/steps.js';
import { measure } from '../schedule/scheduler.js';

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

/**
 * The same field, for kernels that may take it as a constant wherever no vector of its products varies.
 * It must not be written again.
 */
export function withUniformInterior(
  grid: Grid,
  field: View,
  products: readonly (readonly Float64Array[])[],
): View {
  const ranges = grid.shape.map((length, axis): [number, number] => {
    const centre = length >> 1;
    const isUsual = (index: number): boolean =>
      products.every((vectors) => vectors[axis][index] === vectors[axis][centre]);
    let [from, to] = [centre, centre];
    while (from > 0 && isUsual(from - 1)) from--;
    while (to < length && isUsual(to)) to++;
    return [from, to];
  });
  const [low, high] = grid.slab;
  const slice = Math.max(low, ranges[0][0]);
  const isHeld = slice < Math.min(high, ranges[0][1]);
  const sample = addressOf(field, isHeld ? slice : low, ranges[1][0], ranges[2][0]);
  return {
    ...field,
    uniformInterior: { ranges: isHeld ? ranges : ranges.with(0, [0, 0]), sample },
  };
}

const largestOf = defineKernel('largest', ({ field }: { field: View }) => [largest(load(field))]);

/** The largest value of a field on all ranks, or 0. */
export const largestValue = (grid: Grid, field: View): number =>
  measure(
    everywhere(grid, largestOf({ field }), { precision: field.precision, runsOnce: true }),
  )[0];

/**
 * Gives a stencil or transfer of scalars and profiles the values of a newly made one, in its own memory,
 * so that what is bound to it stays bound. Returns false if the kernels would differ.
 */
export function adoptConstants<T extends object>(grid: Grid, target: T, create: () => T): boolean {
  return grid.workspace.withScratch(() => {
    const [old, fresh] = [target, create()].map((data) => structureOf({ data }));
    const fits = (view: View, k: number): boolean =>
      view.varies.length < 3 &&
      `${view.uniformInterior?.ranges}` === `${fresh.views[k].uniformInterior?.ranges}`;
    if (old.text !== fresh.text || !old.views.every(fits)) return false;
    old.views.forEach((view, k) => grid.copyConstants(view, fresh.views[k]));
    return true;
  });
}
