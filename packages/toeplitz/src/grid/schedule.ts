import type { Job } from '@anisogrid/simd/internal';
import { exchangeSlices, wrapColumns, wrapRows } from './ghosts.js';
import type { Grid } from './grid.js';
import type { Part, Stage, Step } from './stage.js';

// Below this a level stays in the cache, and a second thread costs more than it gives.
const SMALL_LEVEL_POINTS = 20_000;
// What one stage does before the next takes over, and what all the stages keep in use at once.
const BLOCK_POINTS = 8192;
const WINDOW_POINTS = 600_000;

/** A stage in a fused pass. It trails the first stage by `lag` slices and by `rowLag` rows. */
interface Follower {
  readonly stage: Stage;
  readonly parts: readonly Part[];
  readonly lag: number;
  readonly rowLag: number;
}

type Interval = readonly [number, number];

/** The iterations of a part's loop that work before a slice or row of the grid. */
function iterationsBefore({ call, anchor }: Part, loop: number, index: number): number {
  const { start, step, count } = call.box[loop];
  const scale = anchor?.scale[loop] ?? 1;
  const first = scale * start + (anchor?.offset[loop] ?? 0);
  return Math.max(0, Math.min(count, Math.ceil((index - first) / (scale * step))));
}

function pushCalls(task: number[], follower: Follower, slices: Interval, rows?: Interval): void {
  for (const part of follower.parts) {
    const { kernel, block, box } = part.call;
    const from = iterationsBefore(part, 0, slices[0]);
    const to = iterationsBefore(part, 0, slices[1]);
    const rowFrom = rows ? iterationsBefore(part, 1, rows[0]) : 0;
    const rowTo = rows ? iterationsBefore(part, 1, rows[1]) : box[1].count;
    if (from < to && rowFrom < rowTo) task.push(kernel, block, from, to, rowFrom, rowTo);
  }
}

/**
 * One pass through memory for all the stages: each runs a few slices behind the one before, as
 * close as its reach allows. Wide slices are cut into bands of rows, skewed in the same way.
 */
function wavefront(
  grid: Grid,
  pass: readonly Follower[],
  slicesOf: (lag: number) => Interval,
): number[] {
  const [, rows, columns] = grid.shape;
  const last = pass[pass.length - 1];
  const block = Math.ceil(BLOCK_POINTS / (rows * columns));
  const canBand = !grid.periodic[1] && pass.every(({ stage }) => !stage.wholeSlices);
  const band = Math.max(16, Math.floor(WINDOW_POINTS / (columns * (last.lag + 2))));
  const bands = canBand && pass.length > 1 ? Math.ceil(rows / band) : 1;
  const intervals = pass.map(({ lag }) => slicesOf(lag));
  const start = Math.min(...intervals.map(([from], k) => from + pass[k].lag));
  const end = Math.max(...intervals.map(([, to], k) => to + pass[k].lag));

  const task: number[] = [];
  for (let b = 0; b < bands; b++) {
    const edge = (k: number): number => Math.ceil((k * (rows + last.rowLag)) / bands);
    for (let front = start; front < end; front += block) {
      pass.forEach((follower, k) => {
        const { lag, rowLag } = follower;
        const from = Math.max(intervals[k][0], front - lag);
        const to = Math.min(intervals[k][1], front + block - lag);
        const banded: Interval = [edge(b) - rowLag, edge(b + 1) - rowLag];
        if (from < to) pushCalls(task, follower, [from, to], bands > 1 ? banded : undefined);
      });
    }
  }
  return task;
}

/**
 * Runs a fused pass with the result of running its stages one after the other. Each thread takes a
 * trapezoid of slices that narrows from stage to stage; then come the triangles between them, and
 * last those at ends whose ghosts must be exchanged between the stages.
 */
function schedulePass(grid: Grid, pass: readonly Follower[], threads: number): () => void {
  const { workspace } = grid;
  const [low, high] = grid.slab;
  const hasOpenEnds = grid.ranks.size > 1 || grid.periodic[0];
  const room = Math.floor((high - low) / Math.max(1, 2 * pass[pass.length - 1].lag));
  const chunks =
    threads === 1 ? 1 : Math.max(1, Math.min(room, room >= 16 * threads ? 4 * threads : threads));
  const seam = (k: number): number => low + Math.floor((k * (high - low)) / chunks);
  const lowEnd = (lag: number): Interval => [low, Math.min(high, low + lag)];
  const highEnd = (lag: number): Interval => [Math.max(lowEnd(lag)[1], high - lag), high];

  if (chunks === 1 && !hasOpenEnds) {
    const job = workspace.createJob([wavefront(grid, pass, () => grid.slab)]);
    return () => workspace.run(job);
  }

  const trapezoids: number[][] = [];
  const triangles: number[][] = [];
  for (let k = 0; k < chunks; k++) {
    trapezoids.push(wavefront(grid, pass, (lag) => [seam(k) + lag, seam(k + 1) - lag]));
    if (k > 0) triangles.push(wavefront(grid, pass, (lag) => [seam(k) - lag, seam(k) + lag]));
  }
  if (!hasOpenEnds) triangles.push([lowEnd, highEnd].flatMap((end) => wavefront(grid, pass, end)));
  const jobOf = (tasks: number[][]): Job =>
    workspace.createJob(tasks.filter((task) => task.length > 0));
  const jobs = [jobOf(trapezoids), jobOf(triangles)];

  const ends = (hasOpenEnds ? pass : []).map((follower) => {
    const task: number[] = [];
    for (const end of [lowEnd, highEnd]) pushCalls(task, follower, end(follower.lag));
    const shares = follower.stage.shares ?? [];
    return {
      job: jobOf([task]),
      exchanges: shares.map((view) => exchangeSlices(grid, view)),
    };
  });
  return () => {
    for (const job of jobs) workspace.run(job);
    for (const { job, exchanges } of ends) {
      workspace.run(job);
      for (const exchange of exchanges) exchange();
    }
  };
}

/** Cuts the stages of one grid into passes that are shallow enough for every thread to have a slab. */
function scheduleStages(stages: readonly Stage[]): (() => void)[] {
  const { grid } = stages[0];
  const thickness = grid.slab[1] - grid.slab[0];
  const points = thickness * grid.shape[1] * grid.shape[2];
  const threads = points < SMALL_LEVEL_POINTS ? 1 : grid.workspace.threads;
  const maxLag = threads === 1 ? Infinity : thickness / (2 * threads);

  const passes: Follower[][] = [];
  for (const stage of stages) {
    const wraps = (stage.shares ?? []).flatMap((view) => [
      ...wrapColumns(grid, view),
      ...wrapRows(grid, view),
    ]);
    const parts = [...stage.parts, ...wraps.map((call) => ({ call }))];
    const previous = passes.at(-1)?.at(-1);
    // A stage must neither read what is not written yet, nor overwrite what is still to be read.
    const gap = (axis: number): number =>
      Math.max(stage.reach[axis], previous?.stage.reach[axis] ?? 0);
    if (previous && previous.lag + gap(0) <= maxLag) {
      const follower = {
        stage,
        parts,
        lag: previous.lag + gap(0),
        rowLag: previous.rowLag + gap(1),
      };
      passes[passes.length - 1].push(follower);
    } else {
      passes.push([{ stage, parts, lag: 0, rowLag: 0 }]);
    }
  }
  return passes.map((pass) => schedulePass(grid, pass, threads));
}

/** Prepares steps to be run any number of times. */
export function schedule(steps: readonly Step[]): () => void {
  const actions: (() => void)[] = [];
  let pending: Stage[] = [];
  const flush = (): void => {
    if (pending.length > 0) actions.push(...scheduleStages(pending));
    pending = [];
  };
  for (const step of steps) {
    if (typeof step === 'function' || step.grid !== pending[0]?.grid) flush();
    if (typeof step === 'function') actions.push(step);
    else pending.push(step);
  }
  flush();
  return () => {
    for (const action of actions) action();
  };
}

export const runOnce = (...steps: readonly Step[]): void => schedule(steps)();
