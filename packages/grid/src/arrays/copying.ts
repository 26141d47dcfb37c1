import {
  abs,
  atOnce,
  bindFormula,
  type Call,
  defineKernel,
  here,
  type Index,
  type Job,
  type Kernel,
  load,
  multiply,
  product,
  store,
  total,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { AXES, boxOf, lattice, perAxis, unitOffset } from '../layout/lattice.js';
import { runOnce } from '../schedule/scheduler.js';
import { fill } from '../stencils/vectors.js';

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

/** Values that lie `stride` apart along one loop, as a view's columns: of those, every second is contiguous. */
const every = (stride: number): Index => ({ scale: [1, 1, 2 * stride], offset: here.offset });

interface Copy {
  readonly field: View;
  readonly staged: View;
  /** Through the staged values, from one column to the next. */
  readonly stride: number;
}

const unpack = defineKernel(
  'unpack',
  ({ field, staged, stride, factors }: Copy & { factors: View[] }) => {
    const factor = product(factors.map((view) => load(view, every(1))));
    const value = multiply(load(staged, every(stride)), factor);
    return [store(field, value), total(abs(value))];
  },
);

const pack = defineKernel('pack', ({ field, staged, stride }: Copy) => [
  store(staged, load(field), every(stride)),
]);

/** A piece, the index in `f64` at which it is staged, and the job that moves it to or from the field. */
interface Transit extends Piece {
  readonly staging: number;
  readonly call: Call;
  readonly job: Job;
}

/** With workers there are two staging buffers: one piece is moved while this thread copies another. */
function bindPieces(
  grid: Grid,
  field: View,
  strides: Triple,
  kernelOf: (copy: Copy) => Kernel,
): Transit[] {
  const { workspace, slab } = grid;
  const pieces = piecesOf(grid, strides);
  // The last vector of a row reads one column past its end.
  const room = pieces.reduce((most, { length }) => Math.max(most, length), 1) + strides[2];
  const buffers = Array.from({ length: workspace.hasWorkers ? 2 : 1 }, () =>
    workspace.allocate(8 * room, false),
  );
  const view = {
    precision: 'f64',
    strides: [8 * strides[0], 8 * strides[1], 0],
    varies: AXES,
  } as const;
  const { formula, views } = kernelOf({
    field,
    staged: { ...view, address: 0 },
    stride: strides[2],
  });
  return pieces.map((piece, k) => {
    const buffer = buffers[k % buffers.length];
    const address = buffer - 8 * (piece.position + slab[0] * strides[0]);
    const box = boxOf((axis) => {
      const start = piece.first[axis] + (axis === 0 ? slab[0] : 0);
      return lattice(start, start + piece.counts[axis]);
    });
    const kernel = { formula, views: views.with(1, { ...view, address }) };
    const call = bindFormula(workspace, kernel, { precision: 'f64', runsOnce: true }, box);
    return { ...piece, staging: buffer / 8, call, job: workspace.createJob([[atOnce(call)]]) };
  });
}

const partOf = (values: ArrayLike<number>, from: number, to: number): ArrayLike<number> =>
  ArrayBuffer.isView(values)
    ? (values as Float64Array).subarray(from, to)
    : Array.prototype.slice.call(values, from, to);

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
    runOnce(fill(grid, grid.withoutGhosts(target), 0));
    return 0;
  }
  const [source, strides]: [ArrayLike<number>, Triple] =
    typeof values === 'number' ? [[values], [0, 0, 0]] : [values, given];
  return workspace.withScratch(() => {
    const factors = AXES.map((axis): View => {
      const address = workspace.allocate(8 * grid.shape[axis], false);
      if (perIndex[axis]) workspace.f64.set(perIndex[axis], address / 8);
      else workspace.f64.fill(1, address / 8, address / 8 + grid.shape[axis]);
      return { precision: 'f64', address, strides: unitOffset(axis, 8), varies: [axis] };
    });
    const pieces = bindPieces(grid, target, strides, (copy) => unpack({ ...copy, factors }));
    const stage = ({ position, length, staging }: Transit): void =>
      workspace.f64.set(partOf(source, position, position + length), staging);
    if (pieces.length > 0) stage(pieces[0]);
    return pieces.reduce((sum, { job, call }, k) => {
      workspace.run(job, k + 1 < pieces.length ? () => stage(pieces[k + 1]) : undefined);
      return sum + call.takeTotals()[0];
    }, 0);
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
    const pieces = bindPieces(grid, source, strides, pack);
    if (pieces.length > 0) workspace.run(pieces[0].job);
    pieces.forEach(({ staging, length, position }, k) => {
      const deliver = (): void =>
        target.set(workspace.f64.subarray(staging, staging + length), position);
      const next = pieces.at(k + 1);
      if (next && workspace.hasWorkers) return workspace.run(next.job, deliver);
      deliver();
      if (next) workspace.run(next.job);
    });
  });
}
