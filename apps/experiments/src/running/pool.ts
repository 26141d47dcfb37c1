import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Task } from '../study/task.js';
import type { Outcome } from './measures.js';

/** What a worker is asked. */
export interface Request {
  task: Task;
  onlyCheck: boolean;
}

/** What it answers. A check that passes has no keys. */
export interface Reply {
  outcome?: Outcome;
  fault?: string;
  isBadInput?: boolean;
}

/** Worker threads, started when first needed and replaced if they die. */
export class Pool {
  private readonly workers = new Map<number, Worker>();

  constructor(private readonly size: number) {}

  /** Answers the requests in order, as many at once as there are workers. A throw ends it early. */
  async work(
    requests: Request[],
    onReply: (reply: Reply, index: number) => unknown,
  ): Promise<void> {
    let next = 0;
    const serve = async (_: unknown, slot: number): Promise<void> => {
      try {
        while (next < requests.length) {
          const index = next++;
          await onReply(await this.ask(slot, requests[index]), index);
        }
      } finally {
        next = requests.length;
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.size, requests.length) }, serve));
  }

  /** Ends the threads. */
  async close(): Promise<void> {
    await Promise.all([...this.workers.values()].map((worker) => worker.terminate()));
  }

  private async ask(slot: number, request: Request): Promise<Reply> {
    const worker = this.workers.get(slot) ?? new Worker(new URL('./worker.js', import.meta.url));
    this.workers.set(slot, worker);
    worker.postMessage(request);
    try {
      return (await once(worker, 'message'))[0];
    } catch (crash) {
      this.workers.delete(slot);
      return { fault: (crash as Error).message };
    }
  }
}
