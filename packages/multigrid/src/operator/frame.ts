import type { Triple, View } from '@anisogrid/simd/internal';
import { fill, type Grid, perAxis, runOnce } from '@anisogrid/toeplitz/internal';
import { product, type Region } from '../problem/checks.js';
import type { Field } from '../types.js';

/** For the slices, rows and columns of memory: the problem's axis that runs along them, if any. */
export type AxisOrder = readonly (number | null)[];

/** Reorders a per-axis list of the problem for memory. */
export const inMemoryOrder = (
  order: AxisOrder,
  values: readonly number[],
  absent: number,
): Triple =>
  perAxis((axis) => {
    const source = order[axis];
    return source === null ? absent : values[source];
  });

export const inProblemOrder = <T>(order: AxisOrder, values: readonly T[]): T[] =>
  order.filter((axis) => axis !== null).map((_, axis) => values[order.indexOf(axis)]);

// Calls per half row keep these loops small, so that they are compiled early and well.

/** target[to], target[to + 1], … = factor · (source[from], source[from + step], …). */
function scatter(
  source: ArrayLike<number>,
  from: number,
  step: number,
  target: Float64Array | Float32Array,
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
  source: Float64Array | Float32Array,
  from: number,
  count: number,
  target: Float64Array,
  to: number,
  step: number,
): void {
  for (let at = to | 0, k = from | 0, end = (from + count) | 0; k < end; k++, at = (at + step) | 0)
    target[at] = source[k];
}

/** The finest grid, and how the caller's row-major arrays lie on it. */
export class Frame {
  /** Per axis of memory, the step through the caller's arrays. */
  readonly strides: Triple;

  constructor(
    readonly grid: Grid,
    readonly order: AxisOrder,
    readonly region: Region,
  ) {
    this.strides = inMemoryOrder(
      order,
      region.shape.map((_, axis) => product(region.shape.slice(axis + 1))),
      0,
    );
  }

  /** The place of a point in the caller's arrays. */
  position(slice: number, row: number, column: number): number {
    const { strides } = this;
    return (slice - this.grid.slab[0]) * strides[0] + row * strides[1] + column * strides[2];
  }

  forEachRow(visit: (slice: number, row: number, offset: number) => void): void {
    const { grid } = this;
    for (let slice = grid.slab[0]; slice < grid.slab[1]; slice++) {
      for (let row = 0; row < grid.shape[1]; row++) visit(slice, row, grid.offset(slice, row, 0));
    }
  }

  /**
   * Writes a field into the grid, times a factor per index of each axis. Returns about the sum of the
   * magnitudes, which is not finite if any value is not.
   */
  load(target: View, field: Field, factors?: readonly Float64Array[]): number {
    const { grid } = this;
    if (field === 0) {
      grid.workspace.withScratch(() => runOnce({ ...fill(grid, target, 0), shares: [] }));
      return 0;
    }
    const [memory, origin] = grid.open(target);
    const [slices, rows, columns] =
      factors ?? grid.shape.map((length) => new Float64Array(length).fill(1));
    const isUniform = typeof field === 'number';
    const source = isUniform ? Float64Array.of(field) : field;
    const step = isUniform ? 0 : this.strides[2];
    const [odd, count] = [grid.steps[2], columns.length];
    const usual = columns[count >> 1];
    const unusual = Int32Array.from(columns.keys()).filter((column) => columns[column] !== usual);
    let size = 0;
    this.forEachRow((slice, row, offset) => {
      const even = origin + offset;
      const position = isUniform ? 0 : this.position(slice, row, 0);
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

  unload(source: View, target: Float64Array): void {
    const { grid } = this;
    const [memory, origin] = grid.open(source);
    const [step, odd, count] = [this.strides[2], grid.steps[2], grid.shape[2]];
    this.forEachRow((slice, row, offset) => {
      const position = this.position(slice, row, 0);
      gather(memory, origin + offset, (count + 1) >> 1, target, position, 2 * step);
      gather(memory, origin + offset + odd, count >> 1, target, position + step, 2 * step);
    });
  }
}
