import { parentPort } from 'node:worker_threads';
import { isBadInput } from './files.js';
import { checkTask, performTask } from './running/measures.js';
import type { Reply, Request } from './running/pool.js';

async function answer({ task, onlyCheck }: Request): Promise<Reply> {
  try {
    if (!onlyCheck) return { outcome: await performTask(task) };
    await checkTask(task);
    return {};
  } catch (thrown) {
    return { fault: (thrown as Error).message, isBadInput: isBadInput(thrown) };
  }
}

parentPort?.on('message', async (request: Request) =>
  parentPort?.postMessage(await answer(request)),
);
