// A job on ranks that are threads of this process. Each has its own WebAssembly memories.
import type { Worker } from 'node:worker_threads';
import type { Ranks } from '@anisogrid/simd/internal';
import { describeFailure, type Failure, reviveFailure } from './failure.js';
import { node } from './node.js';
import { createPorts, type Ports, ranksOn } from './ports.js';

export const canStartRanks = node !== undefined;

type Report = { said: unknown } | { share: unknown } | { outcome: unknown } | { failure: Failure };

/** How a rank speaks to the caller while it works. */
export interface Voice {
  /** Only rank 0 is heard, and nobody waits. */
  say(words: unknown): void;
  /** Every rank hands over its share of something, and waits until the caller has taken them all. */
  hand(share: unknown): Promise<void>;
}

/** What the caller does meanwhile. An error of any of these ends the job. */
interface Listener {
  hear(words: unknown): void;
  take(shares: unknown[]): unknown;
  /** Called every few milliseconds. */
  watch(): void;
}

const WATCH_MILLISECONDS = 20;

/** The buffers of the typed arrays in a value, which a message then moves and does not copy. */
function buffersIn(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer instanceof ArrayBuffer) found.add(value.buffer);
  } else if (typeof value === 'object' && value !== null) {
    for (const part of Object.values(value)) buffersIn(part, found);
  }
  return found;
}

/**
 * Starts `program`, which calls `serveRank`, once for each task, and gives their outcomes. The tasks' arrays
 * move to the threads. The first failure ends all of them, and their memory is free once this settles.
 */
export async function runRanks(
  program: URL,
  tasks: readonly unknown[],
  listener: Listener,
): Promise<unknown[]> {
  const threads = node!.getBuiltinModule('node:worker_threads');
  if (!node!.getBuiltinModule('node:fs').existsSync(program))
    throw new Error(
      `The threads' program ${program} is missing. Keep its package out of your bundle.`,
    );
  const workers: Worker[] = [];
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      let isOver = false;
      const guarded = async (work: () => unknown): Promise<void> => {
        try {
          if (!isOver) await work();
        } catch (error) {
          isOver = true;
          reject(error);
        }
      };
      const [outcomes, shares] = [new Map<number, unknown>(), new Map<number, unknown>()];
      const byRank = (values: Map<number, unknown>): unknown[] =>
        tasks.map((_, rank) => values.get(rank));
      const handOver = async (): Promise<void> => {
        await listener.take(byRank(shares));
        shares.clear();
        for (const worker of workers) worker.postMessage(null);
      };
      const read = (report: Report, rank: number): unknown => {
        if ('failure' in report) throw reviveFailure(report.failure, rank);
        if ('said' in report) return listener.hear(report.said);
        if ('share' in report)
          return shares.set(rank, report.share).size === tasks.length && handOver();
        return (
          outcomes.set(rank, report.outcome).size === tasks.length && resolve(byRank(outcomes))
        );
      };
      timer = setInterval(() => void guarded(listener.watch), WATCH_MILLISECONDS);
      createPorts(tasks.length).forEach((ports, rank) => {
        const worker = new threads.Worker(program, {
          ...{ execArgv: [], stdout: true, stderr: true },
          workerData: { ports, task: tasks[rank] },
          transferList: [...ports.ports.filter((port) => port !== null), ...buffersIn(tasks[rank])],
        });
        workers.push(worker);
        worker.on('message', (report: Report) => void guarded(() => read(report, rank)));
        worker.on('error', reject);
        worker.on('exit', () => reject(new Error(`The thread of rank ${rank} has ended early.`)));
      });
    });
  } finally {
    clearInterval(timer);
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** What the program of `runRanks` does. */
export async function serveRank(
  work: (ranks: Ranks, task: unknown, voice: Voice) => unknown,
): Promise<void> {
  const { parentPort, workerData } = node!.getBuiltinModule('node:worker_threads');
  const { ports, task } = workerData as { ports: Ports; task: unknown };
  const caller = parentPort!;
  let resume = (): void => undefined;
  // Listening also keeps the thread alive, for as long as others may read what it has sent.
  caller.on('message', () => resume());
  const voice: Voice = {
    say: (said) => ports.rank === 0 && caller.postMessage({ said }),
    hand: (share) =>
      new Promise((resolve) => {
        resume = resolve;
        caller.postMessage({ share });
      }),
  };
  try {
    const outcome = await work(ranksOn(ports), task, voice);
    caller.postMessage({ outcome }, [...buffersIn(outcome)]);
  } catch (error) {
    caller.postMessage({ failure: describeFailure(error) });
  }
}
