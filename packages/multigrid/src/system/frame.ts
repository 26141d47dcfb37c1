import { product } from '@anisogrid/basics/internal';
import { type Grid, readField, warmUpCopying, writeField } from '@anisogrid/grid/internal';
import type { Triple, View } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { type AxisOrder, inMemoryOrder } from '../plan/axis-order.js';
import type { Region } from '../problem/checks.js';

/** Per axis of memory, a factor for each index. Their product at a point turns a density into a total. */
export type Volumes = readonly Float64Array[];

/** Where the vectors of a system lie, and how the caller's row-major arrays pass to and from them. */
export interface Layout {
  /** Vectors are fields of this grid. */
  readonly grid: Grid;
  readonly order: AxisOrder;
  readonly region: Region;
  /** Returns about the sum of the magnitudes, which is not finite if any value is not. Ghosts are left stale. */
  load(target: View, field: Field, volumes?: Volumes): number;
  unload(source: View, target: Float64Array | Float32Array): void;
  /** The volumes as views whose product a kernel can take. */
  factorsOf(volumes: Volumes): View[];
  /** The offset of a cell in a vector, or −1 if it has none; and the way back. */
  pointOf(cell: number): number;
  cellOf(point: number): number;
}

/** The layout of the finest grid. */
export class Frame implements Layout {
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
    warmUpCopying(grid, this.strides);
  }

  /** The place of a point in the caller's arrays. */
  position(slice: number, row: number, column: number): number {
    const { strides } = this;
    return (slice - this.grid.slab[0]) * strides[0] + row * strides[1] + column * strides[2];
  }

  indicesOf(point: number): Triple {
    const { steps, slab } = this.grid;
    const inSlice = point % steps[0];
    const [parity, inPlane] = [Math.floor(inSlice / steps[2]), inSlice % steps[2]];
    const slice = slab[0] + (point - inSlice) / steps[0];
    return [slice, Math.floor(inPlane / steps[1]), 2 * (inPlane % steps[1]) + parity];
  }

  cellOf(point: number): number {
    return this.position(...this.indicesOf(point));
  }

  pointOf(cell: number): number {
    const { grid, strides } = this;
    const along = (axis: number): number =>
      strides[axis] && Math.floor(cell / strides[axis]) % grid.shape[axis];
    return grid.offset(grid.slab[0] + along(0), along(1), along(2));
  }

  load(target: View, field: Field, volumes?: Volumes): number {
    return writeField(this.grid, target, field, this.strides, volumes);
  }

  unload(source: View, target: Float64Array | Float32Array): void {
    readField(this.grid, source, target, this.strides);
  }

  factorsOf(volumes: Volumes): View[] {
    return volumes.map((values, axis) => this.grid.profile(axis, (index) => values[index] ?? 0));
  }
}
