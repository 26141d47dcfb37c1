import { defineKernel, largest, load, total, Workspace } from '@anisogrid/simd/internal';
import { expect, test } from 'vitest';
import { onRanks } from '../../simd/test/simulated-ranks.js';
import {
  everywhere,
  Grid,
  measure,
  modulo,
  residual,
  runOnce,
  storedStencil,
  unitOffset,
} from '../src/internal.js';
import { fieldOf, largestGap, seeded, valuesOf } from './support.js';

const SHAPE = [7, 3, 5] as const;
const next = seeded(1);
const values = Float64Array.from({ length: 105 }, () => Math.floor(100 * next()));
const sizes = defineKernel('sizes', ({ u }: any) => [largest(load(u)), total(load(u))]);
const workspace = new Workspace();

const CASES = [
  [0, 7],
  [0, 3, 7],
  [0, 1, 2, 7],
  [0, 4, 4, 7],
].flatMap((owners) => [false, true].map((isPeriodic) => ({ owners, isPeriodic })));

test.each(CASES)(
  'slabs $owners act as one grid (periodic: $isPeriodic)',
  ({ owners, isPeriodic }) => {
    const valueAt = (point: number[], of: ArrayLike<number> = values) => {
      const [slice, row, column] = point.map((index, axis) => modulo(index, SHAPE[axis]));
      const isOutside = point.some((index, axis) => index < 0 || index >= SHAPE[axis]);
      return isOutside && !isPeriodic ? 0 : of[15 * slice + 5 * row + column];
    };
    // Links of 1 along the slices, and no leak.
    const links = values.map((_, k) => Number(isPeriodic || k < 90));
    const minusA = (u: Float64Array) =>
      u.map((own, k) => {
        const at = (by: number) => [Math.floor(k / 15) + by, Math.floor(k / 5) % 3, k % 5];
        return (
          links[k] * (valueAt(at(1), u) - own) + valueAt(at(-1), links) * (valueAt(at(-1), u) - own)
        );
      });

    onRanks(owners.length - 1, (ranks) => {
      workspace.release();
      const periodic = [isPeriodic, isPeriodic, isPeriodic];
      const grid = new Grid(workspace, { shape: SHAPE, halo: [2, 1, 1], periodic, owners }, ranks);
      const [low, high] = grid.slab;
      const own = (all: Float64Array) => all.subarray(15 * low, 15 * high);
      const u = fieldOf(grid, own(values));
      const [memory, origin] = grid.open(u);
      for (let slice = low - 2; low < high && slice < high + 2; slice++)
        for (let row = -1; row <= 3; row++)
          for (let column = -1; column <= 5; column++)
            expect(memory[origin + grid.offset(slice, row, column)]).toBe(
              valueAt([slice, row, column]),
            );

      expect(measure(everywhere(grid, sizes({ u }), { precision: 'f64' }))).toEqual([
        Math.max(...values),
        values.reduce((a, b) => a + b),
      ]);

      const [zero, once, twice] = [0, 1, 2].map(() => grid.field('f64'));
      const field = fieldOf(grid, own(links));
      const stencil = storedStencil(grid, [{ offset: unitOffset(0), field }], zero);
      runOnce(residual(stencil, [once], [zero], [u]), residual(stencil, [twice], [zero], [once]));
      expect(largestGap(own(minusA(minusA(values))), valuesOf(grid, twice))).toBe(0);
    });
  },
);
