import { type Briefing, control, createRunner, createWorker, type Runner } from './tasks.js';
import { canBlock, startThread, type Thread } from './threads.js';

const SLEEP_MILLISECONDS = 50;

// A worker beats after every step of a wave, and none takes this long.
const SILENT_MILLISECONDS = 10_000;

/**
 * Workers that claim a job's tasks one by one, beside the calling thread. Nobody waits for a worker
 * that is still starting or has lost its core, unless it holds a task.
 */
export class Team {
  private readonly workers: { thread: Thread; knownModules: number }[] = [];
  private readonly words: Int32Array;
  private briefedBytes = 0;
  private serial = 0;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly modules: readonly WebAssembly.Module[],
    private readonly server: number,
    readonly size: number,
  ) {
    this.words = new Int32Array(memory.buffer, 0, 64);
    const source = `(${createWorker})(${createRunner}, ${JSON.stringify(control)})`;
    const onDeath = (): void => {
      if (this.workers.length > 0) Atomics.store(this.words, control.failed, 1);
    };
    for (let k = 1; k < size; k++) {
      this.workers.push({ thread: startThread(source, onDeath), knownModules: 0 });
    }
  }

  get hasFailed(): boolean {
    return Atomics.load(this.words, control.failed) !== 0;
  }

  run(words: Int32Array, runner: Runner, job: number, tasks: number, meanwhile?: () => void): void {
    this.brief(words.byteLength);
    Atomics.store(words, control.job, job);
    Atomics.store(words, control.unfinished, tasks);
    this.publish(tasks);
    try {
      meanwhile?.();
    } finally {
      runner.kernel(this.server)(0);
      if (this.hasFailed || Atomics.load(words, control.unfinished) !== 0) this.awaitWorkers();
    }
  }

  stop(): void {
    Atomics.add(this.words, control.epoch, 1);
    this.publish(0);
    for (const { thread } of this.workers.splice(0)) thread.stop();
  }

  private publish(tasks: number): void {
    this.serial = (this.serial + 1) & 0x7fff;
    Atomics.store(this.words, control.ticket, (this.serial << 16) | tasks);
    Atomics.notify(this.words, control.ticket);
  }

  /** Tells the workers of new kernels and of a grown memory. */
  private brief(bytes: number): void {
    const { memory, modules, server } = this;
    if (bytes === this.briefedBytes && this.workers[0].knownModules === modules.length) return;
    this.briefedBytes = bytes;
    const epoch = Atomics.add(this.words, control.epoch, 1) + 1;
    for (const worker of this.workers) {
      const newModules = modules.slice(worker.knownModules);
      worker.thread.post({ memory, newModules, epoch, server } satisfies Briefing);
      worker.knownModules = modules.length;
    }
  }

  private awaitWorkers(): void {
    const { words } = this;
    let heartbeat = -1;
    let silence = 0;
    let lastLook = performance.now();
    while (!this.hasFailed) {
      const unfinished = Atomics.load(words, control.unfinished);
      if (unfinished === 0) return;
      if (canBlock) Atomics.wait(words, control.unfinished, unfinished, SLEEP_MILLISECONDS);
      // Time in which the whole process stood still does not count as silence.
      const now = performance.now();
      silence += Math.min(now - lastLook, 2 * SLEEP_MILLISECONDS);
      lastLook = now;
      if (heartbeat !== Atomics.load(words, control.heartbeat)) silence = 0;
      heartbeat = Atomics.load(words, control.heartbeat);
      if (silence > SILENT_MILLISECONDS) Atomics.store(words, control.failed, 1);
    }
    throw new Error('A worker thread died during the computation.');
  }
}
