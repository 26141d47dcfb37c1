import { product } from '@anisogrid/basics/internal';
import { availableThreads, startThread } from '@anisogrid/simd/internal';
import { bandNetwork } from '../levels/band.js';
import { linkConductance } from '../system/link.js';
import { createBlockSolver } from './block-elimination.js';
import { type BlockOutcome, type BlockStudy, describeJob, finishJob } from './block-job.js';

// Elimination costs about a quarter of the band's width squared for each cell. Past this, multigrid is cheaper.
const WIDEST_BAND = 150;
// A worker takes about as long to start as this many cells take to solve.
const CELLS_PER_THREAD = 200_000;

export const suitsElimination = (block: readonly number[]): boolean =>
  product(block) / Math.max(...block) <= WIDEST_BAND && product(block) <= 2 ** 15;

const WORKER = `(job) => {
  const solve = (${createBlockSolver})(job, ${linkConductance}, ${bandNetwork});
  for (let block; (block = Atomics.add(job.progress, 0, 1)) < job.progress.length - 1; ) solve(block);
}`;

/** The conductance of each block along each axis, by elimination, with the blocks shared among threads. */
export async function eliminateBlocks(
  study: BlockStudy,
  namedThreads?: number,
): Promise<BlockOutcome> {
  const { description, counts, axes } = study;
  const count = product(counts);
  const worthwhile = Math.ceil((axes.length * product(description.shape)) / CELLS_PER_THREAD);
  const threads = Math.max(1, Math.min(availableThreads(), namedThreads ?? worthwhile, count));
  const job = describeJob(study, count, threads > 1);
  const workers = Array.from({ length: threads - 1 }, () => startThread(WORKER, () => undefined));
  try {
    for (const worker of workers) worker.post(job);
    const solve = createBlockSolver(job, linkConductance, bandNetwork);
    return { conductances: await finishJob(study, job, solve), threads };
  } finally {
    for (const worker of workers) worker.stop();
  }
}
