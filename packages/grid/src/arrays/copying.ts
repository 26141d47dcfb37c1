import { addressOf, type Job, type Triple, type View } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { AXES, perAxis } from '../layout/lattice.js';
import { runOnce } from '../schedule/scheduler.js';
import { fill } from '../stencils/vectors.js';
import { dealing, WORDS } from './dealer.js';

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

/** Room for a piece, and the job that moves it to or from the field. Places count in elements. */
interface Tray {
  readonly values: number;
  readonly block: number;
  readonly job: Job;
}

/** With a second tray, a worker deals one piece while this thread copies another. */
function createTrays(
  { workspace }: Grid,
  field: View,
  isWriting: boolean,
  strides: Triple,
  pieces: readonly Piece[],
): Tray[] {
  if (field.precision !== 'f64') throw new Error('Arrays pass to and from float64 fields alone.');
  const room = 8 * pieces.reduce((most, { length }) => Math.max(most, length), 1);
  return Array.from({ length: workspace.hasWorkers && pieces.length > 1 ? 2 : 1 }, () => {
    const values = workspace.allocate(room, false);
    const block = workspace.allocate(4 * WORDS.length);
    workspace.words.set(
      [values, ...strides.map((stride) => 8 * stride), 0, ...field.strides],
      block / 4 + WORDS.plain,
    );
    return { values: values / 8, block: block / 4, job: dealing(workspace, isWriting, block) };
  });
}

function aim({ workspace, slab }: Grid, field: View, { block }: Tray, piece: Piece): void {
  const { first, counts } = piece;
  workspace.words[block + WORDS.field] = addressOf(field, slab[0] + first[0], first[1], first[2]);
  workspace.words.set(counts, block + WORDS.counts);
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
  factors?: readonly Float64Array[],
): number {
  const { workspace, shape, slab } = grid;
  if (values === 0) {
    runOnce(fill(grid, grid.withoutGhosts(target), 0));
    return 0;
  }
  const [source, strides]: [ArrayLike<number>, Triple] =
    typeof values === 'number' ? [[values], [0, 0, 0]] : [values, given];
  return workspace.withScratch(() => {
    const pieces = piecesOf(grid, strides);
    const trays = createTrays(grid, target, true, strides, pieces);
    const sums = workspace.allocate(16);
    const factorsAt = AXES.map((axis) => {
      const first = workspace.allocate(8 * shape[axis], false) / 8;
      if (factors) workspace.f64.set(factors[axis], first);
      else workspace.f64.fill(1, first, first + shape[axis]);
      return first + (axis === 0 ? slab[0] : 0);
    });
    const fetch = (k: number): void => {
      const piece = pieces[k];
      const tray = trays[k % trays.length];
      const { position, length, first } = piece;
      const { words, f64 } = workspace;
      f64.set(partOf(source, position, position + length), tray.values);
      aim(grid, target, tray, piece);
      words[tray.block + WORDS.sums] = sums;
      for (let axis = 0; axis < 3; axis++)
        words[tray.block + WORDS.factors + axis] = 8 * (factorsAt[axis] + first[axis]);
    };
    for (let k = 0; k < pieces.length; k++) {
      if (k === 0 || trays.length === 1) fetch(k);
      const overlaps = trays.length > 1 && k + 1 < pieces.length;
      workspace.run(trays[k % trays.length].job, overlaps ? () => fetch(k + 1) : undefined);
    }
    return workspace.f64[sums / 8] + workspace.f64[sums / 8 + 1];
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
    const pieces = piecesOf(grid, strides);
    const trays = createTrays(grid, source, false, strides, pieces);
    const deliver = (k: number): void => {
      const { values } = trays[k % trays.length];
      target.set(workspace.f64.subarray(values, values + pieces[k].length), pieces[k].position);
    };
    for (let k = 0; k < pieces.length; k++) {
      const tray = trays[k % trays.length];
      aim(grid, source, tray, pieces[k]);
      workspace.run(tray.job, trays.length > 1 && k > 0 ? () => deliver(k - 1) : undefined);
      if (trays.length === 1 || k === pieces.length - 1) deliver(k);
    }
  });
}
