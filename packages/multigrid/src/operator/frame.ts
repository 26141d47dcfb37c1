import { type Grid, readField, writeField } from '@anisogrid/grid/internal';
import type { Triple, View } from '@anisogrid/simd/internal';
import { type AxisOrder, inMemoryOrder } from '../plan/axis-order.js';
import { product, type Region } from '../problem/checks.js';
import type { Field } from '../types.js';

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

  /**
   * Writes a field into the grid, times a factor per index of each axis. Returns about the sum of the
   * magnitudes, which is not finite if any value is not.
   */
  load(target: View, field: Field, factors?: readonly Float64Array[]): number {
    return writeField(this.grid, target, field, this.strides, factors);
  }

  unload(source: View, target: Float64Array | Float32Array): void {
    readField(this.grid, source, target, this.strides);
  }
}
