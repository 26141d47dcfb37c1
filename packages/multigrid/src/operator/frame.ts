import type { Triple, View } from '@anisogrid/simd/internal';
import { type Grid, perAxis } from '@anisogrid/toeplitz/internal';
import { product, type Region } from '../problem/checks.js';
import type { Field } from '../types.js';

/** For the slices, rows and columns of memory: the problem's axis that runs along them, if any. */
export type AxisOrder = readonly (number | null)[];

/** Reorders a per-axis list of the problem for memory. */
export const inMemoryOrder = (order: AxisOrder, values: readonly number[], absent: number): Triple =>
  perAxis((axis) => {
    const source = order[axis];
    return source === null ? absent : values[source];
  });

export const inProblemOrder = <T>(order: AxisOrder, values: readonly T[]): T[] =>
  order.filter((axis) => axis !== null).map((_, axis) => values[order.indexOf(axis)]);

// Calls per row keep these loops small, so that they are compiled early and well.

function scatterRow(source: ArrayLike<number>, from: number, step: number, target: Float64Array | Float32Array, even: number, odd: number, factor: number, factors: Float64Array): number {
  let largest = 0;
  for (let column = 0, at = from; column < factors.length; column++, at += step) {
    const value = source[at] * factor * factors[column];
    target[(column & 1 ? odd : even) + (column >> 1)] = value;
    const size = Math.abs(value);
    if (!(size <= largest)) largest = size > largest ? size : Infinity;
  }
  return largest;
}

function gatherRow(source: Float64Array | Float32Array, even: number, odd: number, target: Float64Array, from: number, step: number, count: number): void {
  let at = from;
  const pairs = count >> 1;
  for (let pair = 0; pair < pairs; pair++, at += 2 * step) {
    target[at] = source[even + pair];
    target[at + step] = source[odd + pair];
  }
  if (count & 1) target[at] = source[even + pairs];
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
    this.strides = inMemoryOrder(order, region.shape.map((_, axis) => product(region.shape.slice(axis + 1))), 0);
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
   * Writes a field into the grid, times a factor per index of each axis. Returns the largest
   * magnitude, which is infinite if any value is not finite.
   */
  load(target: View, field: Field, factors?: readonly Float64Array[]): number {
    const { grid } = this;
    const [memory, origin] = grid.open(target);
    const [slices, rows, columns] = factors ?? grid.shape.map((length) => new Float64Array(length).fill(1));
    const isUniform = typeof field === 'number';
    const source = isUniform ? Float64Array.of(field) : field;
    let largest = 0;
    this.forEachRow((slice, row, offset) => {
      const even = origin + offset;
      const [from, step] = isUniform ? [0, 0] : [this.position(slice, row, 0), this.strides[2]];
      const inRow = scatterRow(source, from, step, memory, even, even + grid.steps[2], slices[slice] * rows[row], columns);
      largest = Math.max(largest, inRow);
    });
    return largest;
  }

  unload(source: View, target: Float64Array): void {
    const { grid } = this;
    const [memory, origin] = grid.open(source);
    this.forEachRow((slice, row, offset) => {
      const even = origin + offset;
      gatherRow(memory, even, even + grid.steps[2], target, this.position(slice, row, 0), this.strides[2], grid.shape[2]);
    });
  }
}
