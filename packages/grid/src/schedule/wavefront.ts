import {
  type Call,
  type Callable,
  type Edge,
  here,
  type Index,
  prefetch,
  type Share,
  type Task,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { boxOf, lattice, perAxis } from '../layout/lattice.js';
import type { Footprint } from '../program/footprint.js';

// What one stage does before the next takes over, and what all the stages keep in use at once.
const BLOCK_POINTS = 24_576;
const WINDOW_POINTS = 600_000;

interface BoundPart<C = Callable> {
  readonly call: C;
  readonly anchor?: Index;
}

/** A stage with its arguments in memory. */
export interface BoundStage extends Footprint {
  readonly parts: readonly BoundPart<Call>[];
  /** What refreshes the ghosts within the slices, after the parts. */
  readonly wraps: readonly BoundPart[];
  readonly wholeSlices: boolean;
}

/** A stage in a fused pass. It trails the first stage by `lag` slices and by `rowLag` rows. */
export interface Follower {
  readonly stage: BoundStage;
  readonly parts: readonly BoundPart[];
  readonly lag: number;
  readonly rowLag: number;
}

/** Lets each stage begin by fetching the fields that it is the first of its pass to use. */
export function withPrefetches(grid: Grid, pass: readonly Follower[]): Follower[] {
  const seen = new Set<View>();
  const fetchesOf = ({ call, anchor = here }: BoundPart<Call>): BoundPart[] =>
    call.fields().flatMap(({ view, index }) => {
      // A part along a side uses only one value of each row.
      if (seen.has(view) || call.box[2].count === 1) return [];
      seen.add(view);
      const box = boxOf((axis) => {
        const { start, step, count } = call.box[axis];
        const first = index.scale[axis] * start + index.offset[axis];
        const last = first + index.scale[axis] * step * (count - 1);
        return lattice(Math.min(first, last), Math.max(first, last) + 1);
      });
      const scale = perAxis((axis) => anchor.scale[axis] / index.scale[axis]);
      const offset = perAxis((axis) => anchor.offset[axis] - scale[axis] * index.offset[axis]);
      return { call: prefetch(grid.workspace, view, box), anchor: { scale, offset } };
    });
  return pass.map((follower) => ({
    ...follower,
    parts: [...follower.stage.parts.flatMap(fetchesOf), ...follower.parts],
  }));
}

/** A part's iterations within the rows [from, to) of the grid. Null if it has none there. */
function shareOf(
  { call, anchor = here }: BoundPart,
  from: number,
  to: number,
  lag: number,
): Share | null {
  const { scale, offset } = anchor;
  const slices = call.box[0];
  const { start, step, count } = call.box[1];
  const first = scale[1] * start + offset[1];
  const low = step < 0 || from <= first ? 0 : Math.ceil((from - first) / (scale[1] * step));
  const high = step < 0 ? count : Math.min(count, Math.ceil((to - first) / (scale[1] * step)));
  if (low >= high) return null;
  const place = scale[0] * slices.start + offset[0];
  return { call, rows: [low, high], start: place, pitch: scale[0] * slices.step, lag };
}

/**
 * One pass through memory for all the stages: each runs a few slices behind the one before, as
 * close as its reach allows. Wide slices are cut into bands of rows, skewed in the same way. The
 * function that it returns gives the task of doing this between two edges.
 */
export function wavefront(grid: Grid, pass: readonly Follower[]): (from: Edge, to: Edge) => Task {
  const [, rows, columns] = grid.shape;
  const last = pass[pass.length - 1];
  const stride = Math.ceil(BLOCK_POINTS / (rows * columns));
  const canBand = !grid.periodic[1] && pass.every(({ stage }) => !stage.wholeSlices);
  const band = Math.max(16, Math.floor(WINDOW_POINTS / (columns * (last.lag + 2))));
  const count = canBand && pass.length > 1 ? Math.ceil(rows / band) : 1;
  const edge = (k: number): number =>
    k === 0 ? -Infinity : k === count ? Infinity : Math.ceil((k * (rows + last.rowLag)) / count);

  const bands: Share[][] = [];
  for (let k = 0; k < count; k++) {
    const shares: Share[] = [];
    const from = edge(k);
    const to = edge(k + 1);
    pass.forEach(({ parts, lag, rowLag }) => {
      for (let at = 0; at < parts.length; at++) {
        const share = shareOf(parts[at], from - rowLag, to - rowLag, lag);
        if (share) shares.push(share);
      }
    });
    if (shares.length > 0) bands.push(shares);
  }
  return (from, to) => bands.map((shares) => ({ shares, from, to, stride }));
}
