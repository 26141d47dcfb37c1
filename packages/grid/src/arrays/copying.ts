import type { Triple, View } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { runOnce } from '../schedule/scheduler.js';
import { fill } from '../stencils/vectors.js';

type Memory = Float64Array | Float32Array;

const rowOf = (values: ArrayLike<number>, from: number, count: number): ArrayLike<number> =>
  ArrayBuffer.isView(values)
    ? (values as Memory).subarray(from, from + count)
    : Array.prototype.slice.call(values, from, from + count);

// One call per row keeps these loops small, so that they are compiled early and well.

/** Deals `count` values, `step` apart, in turn to the runs at `even` and `odd`. Returns the sum of their magnitudes. */
function scatter(
  source: ArrayLike<number>,
  from: number,
  step: number,
  target: Memory,
  even: number,
  odd: number,
  count: number,
  factor: number,
): number {
  let evenSize = 0;
  let oddSize = 0;
  let at = from | 0;
  const pairs = count >> 1;
  for (let k = 0; k < pairs; k++, at = (at + 2 * step) | 0) {
    const first = source[at] * factor;
    const second = source[(at + step) | 0] * factor;
    target[(even + k) | 0] = first;
    target[(odd + k) | 0] = second;
    evenSize += Math.abs(first);
    oddSize += Math.abs(second);
  }
  return evenSize + oddSize;
}

function gather(
  source: Memory,
  even: number,
  odd: number,
  count: number,
  target: Memory,
  to: number,
  step: number,
): void {
  let at = to | 0;
  const pairs = count >> 1;
  for (let k = 0; k < pairs; k++, at = (at + 2 * step) | 0) {
    target[at] = source[(even + k) | 0];
    target[(at + step) | 0] = source[(odd + k) | 0];
  }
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
  const [sliceStep, rowStep, step] = isUniform ? [0, 0, 0] : strides;
  const [odd, count] = [grid.steps[2], columns.length];
  const usual = columns[count >> 1];
  // These go one by one: columns with a factor of their own, and the last if it has no partner.
  const left: number[] = [];
  for (let column = 0; column < count; column++)
    if (columns[column] !== usual || column === (count & ~1)) left.push(column);
  // `scatter` is several times slower once it has met many types of array.
  const converted =
    step === 1 && !(source instanceof Float64Array) ? new Float64Array(count) : null;
  let size = 0;
  grid.forEachRow((slice, row, offset) => {
    const even = origin + offset;
    const position = (slice - grid.slab[0]) * sliceStep + row * rowStep;
    const factor = slices[slice] * rows[row];
    if (converted) converted.set(rowOf(source, position, count));
    size += scatter(
      converted ?? source,
      converted ? 0 : position,
      step,
      memory,
      even,
      even + odd,
      count,
      factor * usual,
    );
    for (let k = 0; k < left.length; k++) {
      const column = left[k];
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
    const even = origin + offset;
    const position = (slice - grid.slab[0]) * strides[0] + row * strides[1];
    gather(memory, even, even + odd, count, target, position, step);
    if (count & 1) target[position + (count - 1) * step] = memory[even + (count >> 1)];
  });
}
