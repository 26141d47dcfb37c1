import { product } from '@anisogrid/basics/internal';
import { availableThreads, singleRank } from '@anisogrid/simd/internal';
import type { Method } from '../types.js';
import {
  type BlockJob,
  type BlockOutcome,
  type BlockStudy,
  claimTasks,
  describeJob,
  finishJob,
} from './block-job.js';
import { type Medium, prepareSample } from './sample.js';
import { throughFlows } from './through-flow.js';

/** Each task is one block. */
export interface LargeBlockJob extends BlockJob {
  readonly method: Method;
  /** The axes of the medium itself, which are the job's last ones. */
  readonly dimension: number;
  readonly between: Pick<Medium, 'faces' | 'contacts'>;
}

/** Starts a thread that calls `helpWithBlocks`, which only an app knows how to load. Returns its end. */
export type StartHelper = (job: LargeBlockJob) => () => void;

// A helper compiles its own kernels, which takes about as long as this many cells take to solve.
const CELLS_PER_HELPER = 500_000;
// Larger blocks keep the solver's own threads busy, and need their memory only once.
const LARGEST_HELPED_BLOCK = 2_000_000;
// The flux is taken as an energy, whose error is the square of the field's.
const TOLERANCE = 1e-6;

function blockOf(job: LargeBlockJob, task: number): Medium {
  const [shape, block, coefficient, spacing] = [
    job.shape,
    job.block,
    job.coefficients,
    job.widths,
  ].map((list) => list.slice(-job.dimension)) as [
    number[],
    number[],
    Float64Array[],
    Float64Array[],
  ];
  const counts = shape.map((length, axis) => Math.ceil(length / block[axis]));
  const crop = counts.map((count, axis): [number, number] => {
    const from = block[axis] * (Math.floor(task / product(counts.slice(axis + 1))) % count);
    return [from, from + block[axis]];
  });
  const steps = spacing.map((widths) =>
    widths.every((width) => width === widths[0]) ? widths[0] : widths,
  );
  const medium = prepareSample({ shape, coefficient, spacing: steps, ...job.between }, { crop });
  if (!medium.contacts) return medium;
  const { where, resistances } = medium.contacts;
  const present = new Set(typeof where === 'number' ? [where] : where);
  const own = Object.entries(resistances).filter(([pair]) =>
    pair.split(':').every((label) => present.has(Number(label))),
  );
  return { ...medium, contacts: { where, resistances: Object.fromEntries(own) } };
}

/** Returns the threads that the solver used. */
async function solveBlock(job: LargeBlockJob, task: number, signal?: AbortSignal): Promise<number> {
  const { dimension, conductances, progress } = job;
  const { axes } = await throughFlows(singleRank, blockOf(job, task), {
    axes: job.axes.map((axis) => axis + dimension - 3),
    method: { tolerance: TOLERANCE, ...job.method },
    signal,
  });
  axes.forEach(
    ({ flux }, position) => (conductances[position * (progress.length - 1) + task] = flux),
  );
  Atomics.store(progress, 1 + task, 1);
  return Math.max(...axes.map(({ result }) => result.threads));
}

/** What a helper thread does. */
export async function helpWithBlocks(job: LargeBlockJob): Promise<void> {
  for (const task of claimTasks(job, false)) await solveBlock(job, task);
}

/** The conductance of each block along each axis, by multigrid. */
export async function solveBlocks(
  study: BlockStudy,
  { faces, contacts }: Medium,
  method: Method = {},
  startHelper?: StartHelper,
): Promise<BlockOutcome> {
  const { description, block, counts, axes, signal } = study;
  const tasks = product(counts);
  // A scheme cannot be sent to a thread.
  const canHelp = startHelper && !method.transfers && product(block) <= LARGEST_HELPED_BLOCK;
  const wanted =
    method.threads ?? Math.floor((axes.length * product(description.shape)) / CELLS_PER_HELPER);
  const sharers = canHelp ? Math.max(1, Math.min(availableThreads(), wanted, tasks)) : 1;
  const job = {
    ...describeJob(study, tasks, sharers > 1),
    method: sharers > 1 ? { ...method, threads: 1 } : method,
    dimension: description.shape.length,
    between: { faces, contacts },
  };
  const stops = Array.from({ length: sharers - 1 }, () => startHelper?.(job));
  let threads = sharers;
  try {
    const conductances = await finishJob(study, job, async (task) => {
      threads = Math.max(threads, await solveBlock(job, task, signal));
    });
    return { conductances, threads };
  } finally {
    for (const stop of stops) stop?.();
  }
}
