import type { Reply, Request, Tasks } from './protocol.js';

/** Makes this worker run the tasks that the page asks for, one after another. */
export function serve(tasks: Tasks): void {
  const controllers = new Map<number, AbortController>();
  const reply = (message: Reply): void => postMessage(message);
  let queue = Promise.resolve();

  async function run(id: number, task: string, input: unknown, signal: AbortSignal): Promise<void> {
    const report = (value: unknown): void => reply({ kind: 'update', id, value });
    try {
      reply({ kind: 'done', id, value: await tasks[task](input as never, { signal, report }) });
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      reply({ kind: 'failed', id, message });
    } finally {
      controllers.delete(id);
    }
  }

  onmessage = ({ data }: MessageEvent<Request>) => {
    if (data.kind === 'abort') return controllers.get(data.id)?.abort();
    const controller = new AbortController();
    controllers.set(data.id, controller);
    queue = queue.then(() => run(data.id, data.task, data.input, controller.signal));
  };
}
