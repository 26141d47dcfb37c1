import { realpathSync } from 'node:fs';
import { Worker, workerData } from 'node:worker_threads';
import { helpWithBlocks, type LargeBlockJob } from '@anisogrid/multigrid/internal';

/** Starts this program again as a thread that shares the blocks. If it fails, the caller does its part. */
export function startHelper(job: LargeBlockJob): () => void {
  const worker = new Worker(realpathSync(process.argv[1]), {
    argv: ['--help-with-layers'],
    env: {},
    workerData: job,
  });
  worker.on('error', () => undefined).unref();
  return () => void worker.terminate();
}

/** What the program does in that thread. */
export const runHelper = (): Promise<void> => helpWithBlocks(workerData).catch(() => undefined);
