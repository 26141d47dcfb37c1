import type { Triple, View } from '@anisogrid/simd/internal';
import { type Grid, perAxis } from '@anisogrid/toeplitz/internal';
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

// Calls per row keep these loops small, so that they are compiled early and well.

/** Where one row lies in a caller's array and in the workspace's memory. */
interface RowPlaces {
  position: number;
  step: number;
  even: number;
  odd: number;
}

function scatterRow(
  source: ArrayLike<number>,
  target: Float64Array | Float32Array,
  places: RowPlaces,
  factor: number,
  factors: Float64Array,
): number {
  const [step, even, odd] = [places.step | 0, places.even | 0, places.odd | 0];
  const pairs = factors.length >> 1;
  let at = places.position | 0;
  let size = 0;
  for (let pair = 0; pair < pairs; pair++, at += 2 * step) {
    const first = source[at] * factor * factors[2 * pair];
    const second = source[at + step] * factor * factors[2 * pair + 1];
    target[even + pair] = first;
    target[odd + pair] = second;
    size += Math.abs(first) + Math.abs(second);
  }
  if (factors.length & 1)
    size += Math.abs((target[even + pairs] = source[at] * factor * factors[2 * pairs]));
  return size;
}

function gatherRow(
  source: Float64Array | Float32Array,
  target: Float64Array,
  places: RowPlaces,
  count: number,
): void {
  const [step, even, odd] = [places.step | 0, places.even | 0, places.odd | 0];
  const pairs = count >> 1;
  let at = places.position | 0;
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
   * Writes a field into the grid, times a factor per index of each axis. Returns the sum of the
   * magnitudes, which is not finite if any value is not.
   */
  load(target: View, field: Field, factors?: readonly Float64Array[]): number {
    const { grid } = this;
    const [memory, origin] = grid.open(target);
    const [slices, rows, columns] =
      factors ?? grid.shape.map((length) => new Float64Array(length).fill(1));
    const isUniform = typeof field === 'number';
    const source = isUniform ? Float64Array.of(field) : field;
    const step = isUniform ? 0 : this.strides[2];
    let size = 0;
    this.forEachRow((slice, row, offset) => {
      const even = origin + offset;
      const position = isUniform ? 0 : this.position(slice, row, 0);
      size += scatterRow(
        source,
        memory,
        { position, step, even, odd: even + grid.steps[2] },
        slices[slice] * rows[row],
        columns,
      );
    });
    return size;
  }

  unload(source: View, target: Float64Array): void {
    const { grid } = this;
    const [memory, origin] = grid.open(source);
    this.forEachRow((slice, row, offset) => {
      const even = origin + offset;
      const places = {
        position: this.position(slice, row, 0),
        step: this.strides[2],
        even,
        odd: even + grid.steps[2],
      };
      gatherRow(memory, target, places, grid.shape[2]);
    });
  }
}
