import { availableThreads, startThread } from '@anisogrid/simd/internal';
import { product } from '../../problem/checks.js';
import type { Description } from '../../problem/describe.js';
import type { Field } from '../../types.js';
import { Cells } from '../network/cells.js';
import { type BlockJob, createBlockSolver } from './block-elimination.js';

/** What to do with each block. */
export interface BlockStudy {
  readonly description: Description;
  readonly block: readonly number[];
  readonly counts: readonly number[];
  readonly axes: readonly number[];
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

// Elimination costs about a quarter of the band's width squared for each cell. Past this, multigrid is cheaper.
const WIDEST_BAND = 150;
// A worker takes about as long to start as this many cells take to solve.
const CELLS_PER_THREAD = 200_000;
const YIELD_MILLISECONDS = 50;

export const suitsElimination = (block: readonly number[]): boolean =>
  product(block) / Math.max(...block) <= WIDEST_BAND && product(block) <= 2 ** 15;

const WORKER = `(job) => {
  const solve = (${createBlockSolver})(job);
  for (let block; (block = Atomics.add(job.progress, 0, 1)) < job.progress.length - 1; ) solve(block);
}`;

function describeJob(
  { description, block, counts, axes }: BlockStudy,
  isShared: boolean,
): BlockJob {
  const cells = new Cells(description);
  const buffer = (bytes: number): ArrayBufferLike =>
    isShared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  const copies = new Map<Field, Float64Array>();
  for (const { coefficient } of description.axes) {
    if (copies.has(coefficient)) continue;
    const copy = new Float64Array(buffer(8 * cells.size));
    if (typeof coefficient === 'number') copy.fill(coefficient);
    else copy.set(coefficient);
    copies.set(coefficient, copy);
  }
  const coefficients = description.axes.flatMap(({ coefficient }) => copies.get(coefficient) ?? []);
  const absent = 3 - block.length;
  const padded = <Item>(items: readonly Item[], filler: Item): Item[] => [
    ...new Array<Item>(absent).fill(filler),
    ...items,
  ];
  return {
    shape: padded(cells.shape, 1),
    block: padded(block, 1),
    coefficients: padded(coefficients, coefficients[0]),
    widths: padded(cells.widths, Float64Array.of(1)),
    axes: axes.map((axis) => axis + absent),
    conductances: new Float64Array(buffer(8 * axes.length * product(counts))),
    progress: new Int32Array(buffer(4 * (1 + product(counts)))),
  };
}

/** The conductance of each block along each axis, by elimination, with the blocks shared among threads. */
export async function eliminateBlocks(
  study: BlockStudy,
  namedThreads?: number,
): Promise<{ conductances: Float64Array; threads: number }> {
  const { description, counts, axes, signal, onProgress } = study;
  const count = product(counts);
  const worthwhile = Math.ceil((axes.length * product(description.shape)) / CELLS_PER_THREAD);
  const threads = Math.max(1, Math.min(availableThreads(), namedThreads ?? worthwhile, count));
  const job = describeJob(study, threads > 1);
  const workers = Array.from({ length: threads - 1 }, () => startThread(WORKER, () => undefined));
  try {
    for (const worker of workers) worker.post(job);
    const solve = createBlockSolver(job);
    let yieldedAt = performance.now();
    for (let block; (block = Atomics.add(job.progress, 0, 1)) < count;) {
      solve(block);
      if (performance.now() - yieldedAt < YIELD_MILLISECONDS) continue;
      onProgress?.(block / count);
      await new Promise((resume) => setTimeout(resume));
      signal?.throwIfAborted();
      yieldedAt = performance.now();
    }
    // Nobody is waited for: a block that a worker still has, or has died with, gives the same bits here.
    for (let block = 0; block < count; block++)
      if (!Atomics.load(job.progress, 1 + block)) solve(block);
    return { conductances: Float64Array.from(job.conductances), threads };
  } finally {
    for (const worker of workers) worker.stop();
  }
}
