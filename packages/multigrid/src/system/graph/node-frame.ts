import { intsAt, realsAt, sum } from '@anisogrid/graph/internal';
import { fill, Grid, runOnce } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import type { Field } from '../../field.js';
import type { AxisOrder } from '../../plan/axis-order.js';
import { type Region, valueAt } from '../../problem/checks.js';
import { Frame, type Layout, type Volumes } from '../frame.js';

// A multiple of 8, so that the slices of the grid follow each other without a gap.
const NODES_PER_SLICE = 4096;

/** An array of one float64 per node, for indexed loops alone. */
export const viewAt = (address: number): View => ({
  precision: 'f64',
  address,
  strides: [0, 0, 0],
  varies: [],
});

/** The layout of a graph's nodes. Its vectors lie in a grid without gaps, so that pointwise kernels serve them too. */
export class NodeFrame implements Layout {
  readonly grid: Grid;
  readonly order: AxisOrder;
  readonly region: Region;

  /** `box` is the grid of all cells, and `address` that of the nodes' places in it, which rise. */
  constructor(
    private readonly box: Frame,
    private readonly address: number,
    private readonly size: number,
    copies: number,
  ) {
    const { ranks, workspace } = box.grid;
    const extents = ranks.gather([size + copies + 1]).map(([extent]) => extent);
    const columns = Math.min(NODES_PER_SLICE, 8 * Math.ceil(Math.max(...extents) / 8));
    const slices = extents.map((extent) => Math.ceil(extent / columns));
    const shape = [sum(slices), 1, columns] as const;
    // No slice has ghosts, so each rank can count its own from 0, and a view's address is that of node 0.
    const owners = [0, ...slices.map((_, rank) => (rank < ranks.rank ? 0 : slices[ranks.rank]))];
    this.grid = new Grid(
      workspace,
      { shape, halo: [0, 0, 0], periodic: [false, false, false], owners },
      ranks,
    );
    [this.order, this.region] = [box.order, box.region];
  }

  cellOf(point: number): number {
    return this.cells[point];
  }

  pointOf(cell: number): number {
    const { cells } = this;
    let [low, high] = [0, cells.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cells[middle] < cell) low = middle + 1;
      else high = middle;
    }
    return cells[low] === cell ? low : -1;
  }

  load(target: View, field: Field, volumes?: Volumes): number {
    runOnce(fill(this.grid, target, 0));
    const [{ cells }, values] = [this, this.valuesOf(target)];
    const [slices, rows, columns] = volumes ?? [];
    const [first] = this.box.grid.slab;
    let size = 0;
    for (let node = 0; field !== 0 && node < cells.length; node++) {
      const cell = cells[node];
      let value = valueAt(field, cell);
      if (volumes) {
        const line = (cell / columns.length) | 0;
        value *=
          slices[first + ((line / rows.length) | 0)] *
          rows[line % rows.length] *
          columns[cell - line * columns.length];
      }
      size += Math.abs((values[node] = value));
    }
    return size;
  }

  unload(source: View, target: Float64Array | Float32Array): void {
    const [{ cells }, values] = [this, this.valuesOf(source)];
    target.fill(0);
    for (let node = 0; node < cells.length; node++) target[cells[node]] = values[node];
  }

  factorsOf(volumes: Volumes): View[] {
    const view = this.grid.pointField('f64');
    this.load(view, 1, volumes);
    return [view];
  }

  protected get cells(): Int32Array {
    return intsAt(this.grid.workspace, this.address, this.size);
  }

  protected valuesOf(view: View): Float64Array {
    return realsAt(this.grid.workspace, view.address, this.size);
  }
}
