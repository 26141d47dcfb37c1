import { canShareMemory } from '../wasm/module.js';

/** The little that differs between Node's threads and a browser's. */
export interface Thread {
  post(message: unknown): void;
  stop(): void;
}

interface NodeWorker {
  postMessage(message: unknown): void;
  terminate(): unknown;
  unref(): void;
  on(event: string, listener: () => void): void;
}

interface NodeProcess {
  getBuiltinModule?(name: 'node:os'): { availableParallelism(): number };
  getBuiltinModule?(name: 'node:worker_threads'): {
    Worker: new (source: string, options: object) => NodeWorker;
  };
}

// Asking the process for its modules keeps them out of sight of bundlers.
const node = (globalThis as { process?: NodeProcess }).process;

export const isNode = node?.getBuiltinModule !== undefined;

/** Whether this thread may sleep in `Atomics.wait`; a page's main thread may not. */
export const canBlock = typeof document === 'undefined' || isNode;

/** How many threads can run at once here. */
export function availableThreads(): number {
  if (!canShareMemory) return 1;
  return (
    node?.getBuiltinModule?.('node:os').availableParallelism() ??
    globalThis.navigator?.hardwareConcurrency ??
    1
  );
}

/** Starts a thread that passes each message to the function that `handlerSource` evaluates to. */
export function startThread(handlerSource: string, onDeath: () => void): Thread {
  const nodeThreads = node?.getBuiltinModule?.('node:worker_threads');
  if (nodeThreads) {
    const source = `require('node:worker_threads').parentPort.on('message', ${handlerSource});`;
    // It prints nothing, and joining its output to the process's takes a millisecond.
    const options = { eval: true, execArgv: [], stdout: true, stderr: true };
    const worker = new nodeThreads.Worker(source, options);
    worker.on('error', onDeath);
    worker.on('exit', onDeath);
    worker.unref();
    return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
  }
  const source = `const handle = ${handlerSource}; onmessage = (event) => handle(event.data);`;
  const address = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(address);
  // A page whose policy forbids workers reports it here. They then claim no task, which is safe.
  worker.onerror = (event) => event.preventDefault();
  return {
    post: (message) => worker.postMessage(message),
    stop: () => {
      worker.terminate();
      URL.revokeObjectURL(address);
    },
  };
}
