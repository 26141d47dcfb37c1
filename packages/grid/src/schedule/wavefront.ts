import {
  type Call,
  here,
  type Index,
  type Interval,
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

interface BoundPart {
  readonly call: Call;
  readonly anchor?: Index;
}

/** A stage with its arguments in memory. */
export interface BoundStage extends Footprint {
  readonly parts: readonly BoundPart[];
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
  const fetchesOf = ({ call, anchor = here }: BoundPart): BoundPart[] =>
    call.fields().flatMap(([view, index]) => {
      if (seen.has(view)) return [];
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

/** A part's iterations within some slices and rows of the grid, for a front that starts at `origin`. */
function shareOf(
  { call, anchor = here }: BoundPart,
  [slices, rows]: readonly [Interval, Interval],
  origin: number,
): Share {
  const { box } = call;
  const first = (loop: number): number =>
    anchor.scale[loop] * box[loop].start + anchor.offset[loop];
  const pitch = (loop: number): number => anchor.scale[loop] * box[loop].step;
  const before = (loop: number, index: number): number =>
    Math.max(0, Math.min(box[loop].count, Math.ceil((index - first(loop)) / pitch(loop))));
  return {
    call,
    slices: [before(0, slices[0]), before(0, slices[1])],
    rows: box[1].step < 0 ? [0, box[1].count] : [before(1, rows[0]), before(1, rows[1])],
    start: first(0) - origin,
    pitch: pitch(0),
  };
}

/**
 * One pass through memory for all the stages: each runs a few slices behind the one before, as
 * close as its reach allows. Wide slices are cut into bands of rows, skewed in the same way.
 */
export function wavefront(
  grid: Grid,
  pass: readonly Follower[],
  slicesOf: (lag: number) => Interval,
): Task {
  const [, rows, columns] = grid.shape;
  const last = pass[pass.length - 1];
  const stride = Math.ceil(BLOCK_POINTS / (rows * columns));
  const canBand = !grid.periodic[1] && pass.every(({ stage }) => !stage.wholeSlices);
  const band = Math.max(16, Math.floor(WINDOW_POINTS / (columns * (last.lag + 2))));
  const bands = canBand && pass.length > 1 ? Math.ceil(rows / band) : 1;
  const intervals = pass.map(({ lag }) => slicesOf(lag));
  const start = Math.min(...intervals.map(([from], k) => from + pass[k].lag));
  const end = Math.max(...intervals.map(([, to], k) => to + pass[k].lag));
  const edge = (k: number): number =>
    k === 0 ? -Infinity : k === bands ? Infinity : Math.ceil((k * (rows + last.rowLag)) / bands);

  const waves = Array.from({ length: bands }, (_, k) => {
    const shares: Share[] = [];
    pass.forEach(({ parts, lag, rowLag }, position) => {
      const area = [intervals[position], [edge(k) - rowLag, edge(k + 1) - rowLag]] as const;
      for (const part of parts) {
        const share = shareOf(part, area, start - lag);
        if (share.slices[0] < share.slices[1] && share.rows[0] < share.rows[1]) shares.push(share);
      }
    });
    return { length: end - start, stride, shares };
  });
  return waves.filter(({ shares }) => shares.length > 0);
}
