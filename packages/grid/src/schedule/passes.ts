import type { Edge, Task } from '@anisogrid/simd/internal';
import { exchangeSlices } from '../layout/ghosts.js';
import type { Grid } from '../layout/grid.js';
import { type BoundStage, type Follower, wavefront, withPrefetches } from './wavefront.js';

// Below this a level stays in the cache, and a second thread costs more than it gives.
const SMALL_LEVEL_POINTS = 20_000;
// Where one stage goes through more than this, its fields come from memory.
const LARGE_STAGE_BYTES = 3_000_000;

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
  // A trapezoid need not narrow at a side of the whole grid, where nothing is exchanged.
  const slope = (at: number): number =>
    !grid.periodic[0] && (at === 0 || at === grid.shape[0]) ? 0 : 1;
  const above = (k: number): Edge => ({ at: seam(k), slope: slope(seam(k)) });
  const below = (k: number): Edge => ({ at: seam(k), slope: -slope(seam(k)) });

  const between = wavefront(grid, pass);
  const trapezoids: Task[] = [];
  const triangles: Task[] = [];
  for (let k = 0; k < chunks; k++) {
    trapezoids.push(between(above(k), below(k + 1)));
    if (k > 0) triangles.push(between(below(k), above(k)));
  }
  const jobs = [trapezoids, triangles]
    .filter((tasks) => tasks.length > 0)
    .map((tasks) => workspace.createJob(tasks));

  const ends = (hasOpenEnds ? pass : []).map((follower) => {
    const alone = wavefront(grid, [{ ...follower, lag: 0 }]);
    const lowEnd = Math.min(high, low + follower.lag * slope(low));
    const highEnd = Math.max(lowEnd, high - follower.lag * slope(high));
    const task = [
      [low, lowEnd],
      [highEnd, high],
    ].flatMap(([from, to]) => alone({ at: from, slope: 0 }, { at: to, slope: 0 }));
    const shares = follower.stage.shares;
    return {
      job: workspace.createJob([task]),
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
  const prefetches = stages.some(({ bytesPerPoint }) => points * bytesPerPoint > LARGE_STAGE_BYTES);
  return passes.map((pass) =>
    schedulePass(grid, prefetches ? withPrefetches(grid, pass) : pass, threads),
  );
}
