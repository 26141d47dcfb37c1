import {
  addressOf,
  allocatePages,
  type Box,
  bytesOf,
  clearPages,
  type Contents,
  type Precision,
  type Ranks,
  singleRank,
  type Storage,
  PALETTE,
  storageOf,
  type Triple,
  type View,
  type Workspace,
} from '@anisogrid/simd/internal';
import { AXES, boxOf, lattice, perAxis, unitOffset } from './lattice.js';

export interface GridLayout {
  /** Slices, rows and columns. A 2D grid has one row per slice, and a 1D grid one slice too. */
  readonly shape: Triple;
  /** Ghost layers on each side. They hold zeros, or copies along periodic and split axes. */
  readonly halo: Triple;
  readonly periodic: readonly boolean[];
  /** For a grid split across ranks: rank r owns the slices from owners[r] up to owners[r + 1]. */
  readonly owners?: readonly number[];
}

export interface ProfileHints {
  /** Takes the place of the value in the middle, and is built into kernels. */
  readonly usualValue?: number;
  /** Set if the values differ only within this many points of the two ends. */
  readonly varyingEnds?: number;
}

/** The ranks that compute a field's slices, and this rank's share. */
export type Writers = Pick<Grid, 'owners' | 'ranks' | 'slab'>;

const NO_STRIDES: Triple = [0, 0, 0];
const ghostless = new WeakSet<View>();

/** The points of one level, and the arrays that live on them. */
export class Grid {
  readonly shape: Triple;
  readonly halo: Triple;
  readonly periodic: readonly boolean[];
  readonly owners: readonly number[];
  /** The ranks that share this grid; a grid that each rank holds whole has a single one. */
  readonly ranks: Ranks;
  /** The slices [from, to) that this rank computes. */
  readonly slab: readonly [number, number];
  /** In elements: to the next slice, to the next row, and from even columns to odd ones. */
  readonly steps: Int32Array;
  /** The elements of a slice that come before its point (0, 0). */
  readonly lead: number;

  private readonly strides: Record<Storage, Triple>;
  private readonly profileStrides: Triple[];
  private readonly offsetTables: Int32Array[] = [];

  constructor(
    readonly workspace: Workspace,
    { shape, halo, periodic, owners }: GridLayout,
    ranks: Ranks = singleRank,
  ) {
    this.shape = shape;
    this.halo = halo;
    this.periodic = periodic;
    this.ranks = owners ? ranks : singleRank;
    this.owners = owners ?? [0, shape[0]];
    this.slab = [this.owners[this.ranks.rank], this.owners[this.ranks.rank + 1]];

    // Ghosts that only hold zeros serve the rows on both of their sides.
    const ghostSides = (axis: number): number => (periodic[axis] ? 2 : 1);
    const ghostsPerHalf = Math.ceil(halo[2] / 2);
    const needed = Math.ceil(shape[2] / 2) + ghostsPerHalf * ghostSides(2);
    const half = needed > 16 ? Math.ceil(needed / 4) * 4 : needed;
    // Even and odd halves of rows that alternated in memory would be read at a third of the speed.
    const plane = half * (shape[1] + halo[1] * ghostSides(1));
    this.steps = Int32Array.of(2 * plane, half, plane);
    this.lead = halo[1] * this.steps[1] + ghostsPerHalf;
    const [f32, f64, flag] = [4, 8, 1].map((bytes) => perAxis((axis) => bytes * this.steps[axis]));
    this.strides = { f32, f64, flag, code: flag };
    this.profileStrides = [
      unitOffset(0, 8),
      unitOffset(1, 8),
      unitOffset(2, 8 * (half + 2 * halo[2] + 2)),
    ];
  }

  get points(): number {
    return this.shape[0] * this.shape[1] * this.shape[2];
  }

  /** The indices [from, to) that this rank computes along an axis. */
  extent(axis: number): readonly [number, number] {
    return axis === 0 ? this.slab : [0, this.shape[axis]];
  }

  /** This rank's points, as the even columns and the odd ones. A box may be empty. */
  boxes(sliceStep = 1): Box[] {
    const slices = lattice(...this.slab, sliceStep, 0);
    return [0, 1].map((parity) => [
      slices,
      lattice(0, this.shape[1]),
      lattice(0, this.shape[2], 2, parity),
    ]);
  }

  /** The same for the points within a range [from, to) along each axis. */
  boxesIn(ranges: readonly (readonly [number, number])[]): Box[] {
    return this.boxes().map((whole) =>
      boxOf((axis) => {
        const [[from, to], [low, high]] = [ranges[axis], this.extent(axis)];
        return lattice(
          Math.max(from, low),
          Math.min(to, high),
          whole[axis].step,
          whole[axis].start,
        );
      }),
    );
  }

  /** Visits this rank's rows, each with the offset of its first point. */
  forEachRow(visit: (slice: number, row: number, offset: number) => void): void {
    for (let slice = this.slab[0]; slice < this.slab[1]; slice++) {
      for (let row = 0; row < this.shape[1]; row++) visit(slice, row, this.offset(slice, row, 0));
    }
  }

  /** What an index along one axis adds to a point's offset. */
  offsetAlong(axis: number, index: number): number {
    const step = this.steps[axis];
    return axis === 2
      ? (index >> 1) + (index & 1) * step
      : (axis === 0 ? index - this.slab[0] : index) * step;
  }

  /** The same for every index of an axis. */
  offsetsAlong(axis: number): Int32Array {
    return (this.offsetTables[axis] ??= new Int32Array(this.shape[axis]).map((_, index) =>
      this.offsetAlong(axis, index),
    ));
  }

  /** The offset of the point that lies `by` from the point at an offset. */
  neighbour(offset: number, by: Triple): number {
    const { steps } = this;
    const parity = Number(offset % steps[0] >= steps[2]);
    const along = this.offsetAlong(2, parity + by[2]) - parity * steps[2];
    return offset + by[0] * steps[0] + by[1] * steps[1] + along;
  }

  /** Elements from this rank's first point to another, in any field. */
  offset(slice: number, row: number, column: number): number {
    const { steps } = this;
    return (
      ((slice - this.slab[0]) * steps[0] +
        row * steps[1] +
        (column >> 1) +
        (column & 1) * steps[2]) |
      0
    );
  }

  /** Whether a view is a field of this grid. */
  holds(view: View): boolean {
    return view.strides === this.strides[storageOf(view)];
  }

  keepsGhostsOf(view: View): boolean {
    return !ghostless.has(view);
  }

  /** One zero per point, with ghosts that follow whatever a stage writes. */
  field(precision: Precision): View {
    return this.allocate(precision, 'zero');
  }

  /** The same at a byte a point, for values that are 0 or `whenSet`. */
  flags(whenSet = 1): View {
    return { ...this.allocate('flag', 'zero'), whenSet };
  }

  /** The same in float64, for values that are mostly zero. Its pages cost nothing until one is written. */
  sparseField(): View {
    return this.allocate('f64', 'sparse');
  }

  /** The same at a byte a point, for `encode` to fill. */
  codes(): View {
    return { ...this.allocate('code', 'sparse'), isCoded: true };
  }

  /** The elements of a field with all its ghosts: the address of the first, and their number. */
  extentOf(view: View): [address: number, count: number] {
    const [before, all] = this.elements;
    return [this.originOf(view) - bytesOf(storageOf(view)) * before, all];
  }

  /** Zeroes a field and its ghosts, and writes to no page that is zero already. */
  clear(view: View): void {
    const [address, count] = this.extentOf(view);
    clearPages(this.workspace, address, count * bytesOf(storageOf(view)));
  }

  /** A field that is only ever read at the point itself. It has no ghosts, and starts undefined. */
  pointField(precision: Precision): View {
    const view = this.allocate(precision, 'any');
    ghostless.add(view);
    return view;
  }

  /** The same values, for a stage that is to leave the ghosts alone. */
  withoutGhosts(field: View): View {
    const view = { ...field };
    ghostless.add(view);
    return view;
  }

  /** Of a field: those before this rank's first point, and all. */
  private get elements(): [number, number] {
    const { slab, halo, steps, lead } = this;
    const before = Math.ceil((halo[0] * steps[0] + lead) / 16) * 16;
    return [before, before + (slab[1] - slab[0] + halo[0]) * steps[0] + lead + steps[1]];
  }

  private allocate(stored: Storage, contents: Contents): View {
    const { workspace, slab, steps } = this;
    const bytes = bytesOf(stored);
    const [before, all] = this.elements;
    const start = allocatePages(workspace, bytes * all, contents);
    return {
      precision: stored === 'flag' || stored === 'f32' ? 'f32' : 'f64',
      address: start + bytes * (before - slab[0] * steps[0]),
      strides: this.strides[stored],
      varies: AXES,
    };
  }

  /**
   * Values that vary along one axis alone; `valueAt` is asked for the ghosts too. Kernels are
   * fastest where it equals its value in the middle.
   */
  profile(
    axis: number,
    valueAt: (index: number) => number,
    { usualValue, varyingEnds = Infinity }: ProfileHints = {},
  ): View {
    const strides = this.profileStrides[axis];
    const ghosts = this.halo[axis] + 1;
    const end = this.shape[axis] + ghosts;
    const [before, after] = this.profileBytes(axis);
    const address = before + this.workspace.allocate(before + after, false);
    const { f64 } = this.workspace;
    const at = (index: number): number =>
      address / 8 + (axis === 2 ? (index >> 1) + ((index & 1) * strides[2]) / 8 : index);
    const centre = this.shape[axis] >> 1;
    let from = Math.min(centre, varyingEnds);
    let to = Math.max(centre, this.shape[axis] - varyingEnds);
    if (from < to) f64.fill(valueAt(centre), (address - before) / 8, (address + after) / 8);
    for (let index = -ghosts; index < from; index++) f64[at(index)] = valueAt(index);
    for (let index = to; index < end; index++) f64[at(index)] = valueAt(index);

    const middle = usualValue ?? f64[at(centre)];
    if (f64[at(centre)] !== middle) from = to = centre;
    while (from > -ghosts && f64[at(from - 1)] === middle) from--;
    while (to < end && f64[at(to)] === middle) to++;
    const uniformInterior = { ranges: AXES.map(() => [from, to] as const), sample: 8 * at(from) };
    return { precision: 'f64', address, strides, varies: [axis], uniformInterior, usualValue };
  }

  /** One number that kernels can read, and `setScalar` can change between their runs. */
  scalar(value: number): View {
    const address = this.workspace.allocate(8, false);
    const view: View = { precision: 'f64', address, strides: NO_STRIDES, varies: [] };
    this.setScalar(view, value);
    return view;
  }

  setScalar(view: View, value: number): void {
    this.workspace.f64[view.address / 8] = value;
  }

  /** Copies the values of a scalar or a profile to another of its kind. */
  copyConstants(target: View, source: View): void {
    const { f64 } = this.workspace;
    const [axis] = source.varies;
    const [before, after] = axis === undefined ? [0, 8] : this.profileBytes(axis);
    f64.copyWithin(
      (target.address - before) / 8,
      (source.address - before) / 8,
      (source.address + after) / 8,
    );
  }

  /** The bytes of a profile before its index 0, and from there on. */
  private profileBytes(axis: number): [number, number] {
    const ghosts = this.halo[axis] + 1;
    return [
      16 * Math.ceil(ghosts / 2),
      8 * (this.shape[axis] + ghosts) + this.profileStrides[axis][2],
    ];
  }

  /** The value of a view at one of its addresses. */
  valueAt({ precision, whenSet, isCoded }: View, address: number): number {
    const { workspace } = this;
    if (whenSet === undefined && !isCoded)
      return workspace[precision][address / bytesOf(precision)];
    const byte = (workspace.words[address >>> 2] >> (8 * (address & 3))) & 255;
    return whenSet === undefined ? workspace.f64[PALETTE.address / 8 + byte] : whenSet * (byte & 1);
  }

  /** Reads a field by the offsets of its points. */
  readerOf(view: View): (offset: number) => number {
    const [origin, bytes] = [this.originOf(view), bytesOf(storageOf(view))];
    return (offset) => this.valueAt(view, origin + bytes * offset);
  }

  /** For floats: the memory as an array, and the index in it of this rank's first point of a field. */
  open(view: View): [Float32Array | Float64Array, number] {
    const first = this.originOf(view) / bytesOf(view.precision);
    // Loops that index with a float run several times slower.
    return [this.workspace[view.precision], first | 0];
  }

  /** The address of this rank's first point of a field. */
  originOf(view: View): number {
    return addressOf(view, this.slab[0], 0, 0);
  }
}
