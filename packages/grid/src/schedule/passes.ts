import type { Interval, Job, Task } from '@anisogrid/simd/internal';
import { exchangeSlices } from '../layout/ghosts.js';
import type { Grid } from '../layout/grid.js';
import { type BoundStage, type Follower, wavefront, withPrefetches } from './wavefront.js';

// Below this a level stays in the cache, and a second thread costs more than it gives.
const SMALL_LEVEL_POINTS = 20_000;
// Above this a level's fields come from memory.
const LARGE_LEVEL_POINTS = 100_000;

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
  // A rank's trapezoid need not narrow at a side of the whole grid, where nothing is exchanged.
  const slope = (at: number): number =>
    hasOpenEnds && !grid.periodic[0] && (at === 0 || at === grid.shape[0]) ? 0 : 1;
  const above = (k: number, lag: number): number => seam(k) + lag * slope(seam(k));
  const below = (k: number, lag: number): number => seam(k) - lag * slope(seam(k));
  const lowEnd = (lag: number): Interval => [low, Math.min(high, above(0, lag))];
  const highEnd = (lag: number): Interval => [Math.max(lowEnd(lag)[1], below(chunks, lag)), high];

  if (chunks === 1 && !hasOpenEnds) {
    const job = workspace.createJob([wavefront(grid, pass, () => grid.slab)]);
    return () => workspace.run(job);
  }

  const trapezoids: Task[] = [];
  const triangles: Task[] = [];
  for (let k = 0; k < chunks; k++) {
    trapezoids.push(wavefront(grid, pass, (lag) => [above(k, lag), below(k + 1, lag)]));
    if (k > 0) triangles.push(wavefront(grid, pass, (lag) => [seam(k) - lag, seam(k) + lag]));
  }
  if (!hasOpenEnds) triangles.push([lowEnd, highEnd].flatMap((end) => wavefront(grid, pass, end)));
  const jobOf = (tasks: Task[]): Job =>
    workspace.createJob(tasks.filter((task) => task.length > 0));
  const jobs = [jobOf(trapezoids), jobOf(triangles)];

  const ends = (hasOpenEnds ? pass : []).map((follower) => {
    const task = [lowEnd, highEnd].flatMap((end) => wavefront(grid, [follower], end));
    const shares = follower.stage.shares;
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
export function schedulePasses(grid: Grid, stages: readonly BoundStage[]): (() => void)[] {
  const thickness = grid.slab[1] - grid.slab[0];
  const points = thickness * grid.shape[1] * grid.shape[2];
  const threads = points < SMALL_LEVEL_POINTS ? 1 : grid.workspace.threads;
  const maxLag = threads === 1 ? Infinity : thickness / (2 * threads);

  const passes: Follower[][] = [];
  for (const stage of stages) {
    const parts = [...stage.parts, ...stage.wraps];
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
  const isLarge = points > LARGE_LEVEL_POINTS;
  return passes.map((pass) =>
    schedulePass(grid, isLarge ? withPrefetches(grid, pass) : pass, threads),
  );
}
