import type { Triple, View } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { runOnce } from '../schedule/scheduler.js';
import { fill } from '../stencils/vectors.js';

type Memory = Float64Array | Float32Array;

// Calls per half row keep these loops small, so that they are compiled early and well.

/** target[to], target[to + 1], … = factor · (source[from], source[from + step], …). */
function scatter(
  source: ArrayLike<number>,
  from: number,
  step: number,
  target: Memory,
  to: number,
  count: number,
  factor: number,
): number {
  let size = 0;
  for (let at = from | 0, k = to | 0, end = (to + count) | 0; k < end; k++, at = (at + step) | 0) {
    const value = source[at] * factor;
    target[k] = value;
    size += Math.abs(value);
  }
  return size;
}

function gather(
  source: Memory,
  from: number,
  count: number,
  target: Memory,
  to: number,
  step: number,
): void {
  for (let at = to | 0, k = from | 0, end = (from + count) | 0; k < end; k++, at = (at + step) | 0)
    target[at] = source[k];
}

/**
 * Writes a number, or an array with these strides, into a field, times a factor per index of each axis.
 * Returns about the sum of the magnitudes, which is not finite if any value is not. Ghosts are left stale.
 */
export function writeField(
  grid: Grid,
  target: View,
  values: number | ArrayLike<number>,
  strides: Triple,
  factors?: readonly Float64Array[],
): number {
  if (values === 0) {
    runOnce(fill(grid, grid.withoutGhosts(target), 0));
    return 0;
  }
  const [memory, origin] = grid.open(target);
  const [slices, rows, columns] =
    factors ?? grid.shape.map((length) => new Float64Array(length).fill(1));
  const isUniform = typeof values === 'number';
  const source = isUniform ? Float64Array.of(values) : values;
  const step = isUniform ? 0 : strides[2];
  const [odd, count] = [grid.steps[2], columns.length];
  const usual = columns[count >> 1];
  const unusual = Int32Array.from(columns.keys()).filter((column) => columns[column] !== usual);
  let size = 0;
  grid.forEachRow((slice, row, offset) => {
    const even = origin + offset;
    const position = isUniform ? 0 : (slice - grid.slab[0]) * strides[0] + row * strides[1];
    const factor = slices[slice] * rows[row];
    size += scatter(source, position, 2 * step, memory, even, (count + 1) >> 1, factor * usual);
    size += scatter(
      source,
      position + step,
      2 * step,
      memory,
      even + odd,
      count >> 1,
      factor * usual,
    );
    for (let k = 0; k < unusual.length; k++) {
      const column = unusual[k];
      const value = source[position + column * step] * (factor * columns[column]);
      memory[even + (column >> 1) + (column & 1) * odd] = value;
      size += Math.abs(value);
    }
  });
  return size;
}

/** Copies a field into an array with these strides. */
export function readField(grid: Grid, source: View, target: Memory, strides: Triple): void {
  const [memory, origin] = grid.open(source);
  const [step, odd, count] = [strides[2], grid.steps[2], grid.shape[2]];
  grid.forEachRow((slice, row, offset) => {
    const position = (slice - grid.slab[0]) * strides[0] + row * strides[1];
    gather(memory, origin + offset, (count + 1) >> 1, target, position, 2 * step);
    gather(memory, origin + offset + odd, count >> 1, target, position + step, 2 * step);
  });
}
