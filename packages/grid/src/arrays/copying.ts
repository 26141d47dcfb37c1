import {
  abs,
  atOnce,
  bindFormula,
  type Box,
  type Call,
  defineKernel,
  ifPositive,
  type Index,
  type Job,
  load,
  multiply,
  product,
  shifted,
  store,
  sum,
  total,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { AXES, perAxis, unitOffset } from '../layout/lattice.js';

// Kernels cannot see the caller's arrays, so these pass through the workspace in pieces that stay in the
// cache. Pieces across the rows must be larger, or each would touch a few bytes of every row.
const PIECE_VALUES = 1 << 15;
const CROSSWISE_PIECE_VALUES = 1 << 17;

/** A box of this rank's points, counted from its first, whose values are `length` in a row in the array. */
interface Piece {
  readonly first: Triple;
  readonly counts: Triple;
  readonly position: number;
  readonly length: number;
}

function piecesOf({ slab, shape }: Grid, strides: Triple): Piece[] {
  const most = strides[2] > 1 ? CROSSWISE_PIECE_VALUES : PIECE_VALUES;
  const slowestFirst = AXES.toSorted((a, b) => strides[b] - strides[a]);
  const pieces: Piece[] = [];
  const cut = (first: Triple, counts: Triple, depth: number): void => {
    const position = first[0] * strides[0] + first[1] * strides[1] + first[2] * strides[2];
    const length =
      1 +
      (counts[0] - 1) * strides[0] +
      (counts[1] - 1) * strides[1] +
      (counts[2] - 1) * strides[2];
    if (length <= most || depth === 3) return void pieces.push({ first, counts, position, length });
    const axis = slowestFirst[depth];
    const fitting = Math.floor(most / Math.max(1, strides[axis]));
    // Columns go in pairs, and a lone one cannot be cut further.
    const step = axis === 2 ? Math.max(2, fitting & ~1) : Math.max(1, fitting);
    for (let from = 0; from < counts[axis]; from += step) {
      const count = Math.min(step, counts[axis] - from);
      cut(
        perAxis((own) => (own === axis ? from : first[own])),
        perAxis((own) => (own === axis ? count : counts[own])),
        axis === 2 ? 3 : depth + 1,
      );
    }
  };
  if (slab[0] < slab[1]) cut([0, 0, 0], [slab[1] - slab[0], shape[1], shape[2]], 0);
  return pieces;
}

/** Plain values that lie `stride` apart, as a view's columns: of those, every second is contiguous. */
const every = (stride: number, first = 0): Index => ({
  scale: [1, 1, 2 * stride],
  offset: [0, 0, 2 * first],
});

const plainView = (address: number, strides: Triple, varies: readonly number[]): View => ({
  precision: 'f64',
  address,
  strides,
  varies,
});

interface Copy {
  readonly field: View;
  readonly staged: View;
  /** Through the staged values, from one column to the next. */
  readonly stride: number;
}

/** Its loop goes over pairs of columns. Past an odd number of them, a factor of 0 keeps the ghost zero. */
const unpack = defineKernel(
  'unpack',
  ({ field, staged, stride, factors }: Copy & { factors: View[] }) => {
    const values = [0, 1].map((parity) => {
      const own = factors.map((view) => load(view, every(2, parity)));
      const value = multiply(load(staged, every(2 * stride, parity * stride)), product(own));
      return parity === 0 ? value : ifPositive(abs(own[2]), value);
    });
    return [
      ...values.map((value, parity) => store(field, value, shifted(every(1), [0, 0, parity]))),
      total(sum(values.map(abs))),
    ];
  },
);

const pack = defineKernel('pack', ({ field, staged, stride }: Copy) => [
  store(staged, load(field), every(stride)),
]);

/** Moves the pieces of an array between a field and staging buffers. */
interface Mover {
  readonly pieces: readonly Piece[];
  /** The buffer of piece k. With workers there are two: they move one piece while this thread copies another. */
  staged(k: number): Float64Array;
  /** Returns the kernel's totals. */
  move(k: number, meanwhile?: () => void): number[];
}

/** With `factors` it unpacks into the field, and without it packs. */
function moverOf(grid: Grid, field: View, strides: Triple, factors?: View[]): Mover {
  const { workspace, slab } = grid;
  const pieces = piecesOf(grid, strides);
  // The last vector of a row reads past its end.
  const room = pieces.reduce((most, { length }) => Math.max(most, length), 2) + 3 * strides[2];
  const buffers = Array.from({ length: workspace.hasWorkers ? 2 : 1 }, () =>
    workspace.allocate(8 * room, false),
  );
  const staged = plainView(0, [8 * strides[0], 8 * strides[1], 0], AXES);
  const copy = { field, staged, stride: strides[2] };
  const [kernel, width] = factors ? [unpack({ ...copy, factors }), 2] : [pack(copy), 1];
  const boxOf = ({ first, counts }: Piece): Box => [
    { start: slab[0] + first[0], step: 1, count: counts[0] },
    { start: first[1], step: 1, count: counts[1] },
    { start: first[2] / width, step: 1, count: Math.ceil(counts[2] / width) },
  ];
  let call: Call;
  let job: Job;
  const bindTo = (piece: Piece): void => {
    call = bindFormula(workspace, kernel, { precision: 'f64' }, boxOf(piece));
    job = workspace.createJob([[atOnce(call)]]);
  };
  if (pieces.length > 0) bindTo(pieces[0]);
  return {
    pieces,
    staged: (k) => workspace.f64.subarray(buffers[k % buffers.length] / 8),
    move(k, meanwhile) {
      const box = boxOf(pieces[k]);
      if (box.some(({ count }, axis) => count !== call.box[axis].count)) bindTo(pieces[k]);
      const address = buffers[k % buffers.length] - 8 * (pieces[k].position + slab[0] * strides[0]);
      call.aim(kernel.views.with(1, { ...staged, address }), box);
      workspace.run(job, meanwhile);
      return call.takeTotals();
    },
  };
}

/** Has V8 optimise both kernels while the set-up goes on, if arrays with these strides are large. */
export function warmUpCopying(grid: Grid, strides: Triple): void {
  if (grid.points < 4 * PIECE_VALUES) return;
  const field = plainView(0, [0, 0, 0], AXES);
  const factors = AXES.map((axis) => plainView(0, unitOffset(axis), [axis]));
  for (const own of [factors, undefined])
    grid.workspace.withScratch(() => moverOf(grid, field, strides, own));
}

const partOf = (values: ArrayLike<number>, { position, length }: Piece): ArrayLike<number> =>
  ArrayBuffer.isView(values)
    ? (values as Float64Array).subarray(position, position + length)
    : Array.prototype.slice.call(values, position, position + length);

/**
 * Writes a number, or an array with these strides, into a field, times a factor per index of each axis.
 * Returns the sum of the magnitudes, which is not finite if any value is not. Ghosts are left stale.
 */
export function writeField(
  grid: Grid,
  target: View,
  values: number | ArrayLike<number>,
  given: Triple,
  perIndex: readonly Float64Array[] = [],
): number {
  const { workspace } = grid;
  if (values === 0) {
    grid.clear(target);
    return 0;
  }
  const [source, strides]: [ArrayLike<number>, Triple] =
    typeof values === 'number' ? [[values], [0, 0, 0]] : [values, given];
  return workspace.withScratch(() => {
    const factors = grid.shape.map((length, axis): View => {
      const address = workspace.allocate(8 * length + 8);
      if (perIndex[axis]) workspace.f64.set(perIndex[axis], address / 8);
      else workspace.f64.fill(1, address / 8, address / 8 + length);
      return plainView(address, unitOffset(axis, 8), [axis]);
    });
    const { pieces, staged, move } = moverOf(grid, target, strides, factors);
    const stage = (k: number): void => staged(k).set(partOf(source, pieces[k]));
    if (pieces.length > 0) stage(0);
    let size = 0;
    for (let k = 0; k < pieces.length; k++)
      size += move(k, k + 1 < pieces.length ? () => stage(k + 1) : undefined)[0];
    return size;
  });
}

/** Copies a field into an array with these strides. */
export function readField(
  grid: Grid,
  source: View,
  target: Float64Array | Float32Array,
  strides: Triple,
): void {
  const { workspace } = grid;
  workspace.withScratch(() => {
    const { pieces, staged, move } = moverOf(grid, source, strides);
    const deliver = (k: number): void =>
      target.set(staged(k).subarray(0, pieces[k].length), pieces[k].position);
    for (let k = 0; k < pieces.length; k++) {
      move(k, workspace.hasWorkers && k > 0 ? () => deliver(k - 1) : undefined);
      if (!workspace.hasWorkers || k === pieces.length - 1) deliver(k);
    }
  });
}
