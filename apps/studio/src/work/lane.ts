import type { InputOf, OutputOf, Reply, Request, Tasks, UpdateOf } from './protocol.js';

/** The call was ended from the page, so there is nothing to tell the user. */
export class Stopped extends Error {}

interface Call {
  resolve(value: unknown): void;
  reject(error: Error): void;
  onUpdate?(update: never): void;
}

/** A worker that starts when needed. Tasks keep only caches in it, so it can be ended at any time. */
export class Lane<Offered extends Tasks> {
  private worker?: Worker;
  private readonly calls = new Map<number, Call>();
  private lastId = 0;

  constructor(private readonly startWorker: () => Worker) {}

  call<Name extends keyof Offered & string>(
    task: Name,
    input: InputOf<Offered[Name]>,
    options: { signal?: AbortSignal; onUpdate?(update: UpdateOf<Offered[Name]>): void } = {},
  ): Promise<OutputOf<Offered[Name]>> {
    const id = ++this.lastId;
    const worker = (this.worker ??= this.start());
    const send = (request: Request): void => worker.postMessage(request);
    options.signal?.addEventListener('abort', () => send({ kind: 'abort', id }));
    return new Promise((resolve, reject) => {
      this.calls.set(id, { resolve, reject, onUpdate: options.onUpdate });
      send({ kind: 'run', id, task, input });
    });
  }

  /** Ends the worker, whatever it is doing. */
  stop(reason: Error = new Stopped()): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const call of this.calls.values()) call.reject(reason);
    this.calls.clear();
  }

  private start(): Worker {
    const worker = this.startWorker();
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      const call = this.calls.get(data.id);
      if (data.kind === 'update') return call?.onUpdate?.(data.value as never);
      this.calls.delete(data.id);
      if (data.kind === 'failed') call?.reject(new Error(data.message));
      else call?.resolve(data.value);
    };
    worker.onerror = ({ message }) =>
      this.stop(new Error(`The worker stopped: ${message ?? 'its script did not load'}.`));
    return worker;
  }
}
