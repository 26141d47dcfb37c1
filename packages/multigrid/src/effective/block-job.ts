import { product } from '@anisogrid/basics/internal';
import type { Field } from '../field.js';
import type { Description } from '../problem/description.js';
import { YIELD_MILLISECONDS } from '../session/run.js';
import { cellWidths } from '../system/geometry.js';

/** What to do with each block. */
export interface BlockStudy {
  readonly description: Description;
  readonly block: readonly number[];
  readonly counts: readonly number[];
  readonly axes: readonly number[];
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

/** A field of three axes cut into blocks, and where their conductances go. */
export interface BlockJob {
  readonly shape: readonly number[];
  /** The cells of a whole block along each axis. */
  readonly block: readonly number[];
  readonly coefficients: readonly Float64Array[];
  readonly widths: readonly Float64Array[];
  /** The axes to solve along. */
  readonly axes: readonly number[];
  /** By the place in `axes`, and then by block. */
  readonly conductances: Float64Array;
  /** The next task that nobody has claimed, and then a 1 for each task that is done. */
  readonly progress: Int32Array;
}

/** The conductance of each block, by the place of the axis among those wanted. */
export interface BlockOutcome {
  readonly conductances: Float64Array;
  readonly threads: number;
}

/** `tasks` is how many pieces the work has. With `isShared`, threads can see all arrays. */
export function describeJob(
  { description, block, counts, axes }: BlockStudy,
  tasks: number,
  isShared: boolean,
): BlockJob {
  const cells = {
    shape: description.shape,
    size: product(description.shape),
    widths: description.axes.map((axis) => cellWidths(axis, true)),
  };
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
    progress: new Int32Array(buffer(4 * (1 + tasks))),
  };
}

/** The tasks that this thread should do. Whoever `finishes` also does those that others still have. */
export function* claimTasks({ progress }: BlockJob, finishes: boolean): Generator<number> {
  const count = progress.length - 1;
  for (let task; (task = Atomics.add(progress, 0, 1)) < count;) yield task;
  // Nobody is waited for: a task that a worker still has, or has died with, gives the same bits here.
  for (let task = 0; finishes && task < count; task++)
    if (!Atomics.load(progress, 1 + task)) yield task;
}

/** Does the calling thread's share of a job, in turns with the rest of the program. Returns the conductances. */
export async function finishJob(
  { signal, onProgress }: BlockStudy,
  job: BlockJob,
  solve: (task: number) => void | Promise<void>,
): Promise<Float64Array> {
  let yieldedAt = performance.now();
  for (const task of claimTasks(job, true)) {
    const solving = solve(task);
    // A small block takes no longer than an `await`.
    if (solving) await solving;
    if (performance.now() - yieldedAt < YIELD_MILLISECONDS) continue;
    onProgress?.(task / (job.progress.length - 1));
    await new Promise((resume) => setTimeout(resume));
    signal?.throwIfAborted();
    yieldedAt = performance.now();
  }
  return Float64Array.from(job.conductances);
}
