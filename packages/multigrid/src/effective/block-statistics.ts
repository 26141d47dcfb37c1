// What blocks say about a sample: their porosities, and how far they scatter.
import { product } from '@anisogrid/basics/internal';
import { valueAt } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import { cellWidths } from '../system/geometry.js';

/** Of one value for each block, weighted by the blocks' volumes. */
export interface Spread {
  mean: number;
  standardDeviation: number;
  /** The error of the mean, if the blocks are independent. Null for one block. */
  standardError: number | null;
}

/** Each block's volume, and the share of it in cells that are open along some axis. */
export function blockVolumes(
  { axes, shape }: Description,
  block: readonly number[],
  counts: readonly number[],
): { volumes: Float64Array; porosity: Float64Array } {
  const widths = axes.map((axis) => cellWidths(axis, true));
  const [first, second = first, third = first] = axes.map(({ coefficient }) => coefficient);
  const [volumes, open] = [0, 1].map(() => new Float64Array(product(counts)));
  const visit = (axis: number, line: number, blocks: number, area: number): void => {
    for (let index = 0; index < shape[axis]; index++) {
      const cell = line * shape[axis] + index;
      const own = blocks * counts[axis] + Math.floor(index / block[axis]);
      const size = area * widths[axis][index];
      if (axis + 1 < shape.length) visit(axis + 1, cell, own, size);
      else {
        volumes[own] += size;
        if (valueAt(first, cell) || valueAt(second, cell) || valueAt(third, cell))
          open[own] += size;
      }
    }
  };
  visit(0, 0, 0, 1);
  return { volumes, porosity: open.map((volume, own) => volume / volumes[own]) };
}

export function spreadOf(values: Float64Array, volumes: Float64Array): Spread {
  const whole = volumes.reduce((a, b) => a + b);
  const meanOf = (term: (value: number) => number): number =>
    values.reduce((sum, value, own) => sum + (volumes[own] / whole) * term(value), 0);
  const mean = meanOf((value) => value);
  const standardDeviation = mean && mean * Math.sqrt(meanOf((value) => (value / mean - 1) ** 2));
  const standardError = values.length > 1 ? standardDeviation / Math.sqrt(values.length - 1) : null;
  return { mean, standardDeviation, standardError };
}
