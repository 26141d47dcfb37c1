// The two functions here also run in workers, from their source text. They may use nothing but
// their parameters and the globals of the language.

/** One thread's instances of a workspace's kernels. */
export interface Runner {
  /** Gives a module's kernel the next number. */
  install(module: WebAssembly.Module): void;
  kernel(number: number): (...parameters: number[]) => void;
}

/** The words at the bottom of the memory through which threads talk, a cache line apart. */
export const control = {
  /** A job's serial number in the high bits, and its unclaimed tasks in the low 16. */
  ticket: 0,
  job: 1,
  unfinished: 16,
  failed: 32,
  /** Counts the messages to the workers, who go and read them when it changes. */
  epoch: 33,
  heartbeat: 48,
};

export interface Briefing {
  readonly memory: WebAssembly.Memory;
  readonly newModules: readonly WebAssembly.Module[];
  readonly epoch: number;
  /** The number of the kernel that claims tasks. */
  readonly server: number;
}

export function createRunner(memory: WebAssembly.Memory): Runner {
  const table = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  return {
    install(module) {
      const { f } = new WebAssembly.Instance(module, { e: { m: memory, t: table } }).exports;
      table.set(table.grow(1), f);
    },
    kernel: (number) => table.get(number),
  };
}

/** A worker's message handler. It serves jobs until the next message is announced. */
export function createWorker(
  create: typeof createRunner,
  at: typeof control,
): (briefing: Briefing) => void {
  let runner: Runner | undefined;
  return ({ memory, newModules, epoch, server }) => {
    const words = new Int32Array(memory.buffer);
    try {
      runner ??= create(memory);
      for (const module of newModules) runner.install(module);
      const serve = runner.kernel(server);
      for (;;) {
        serve(1, epoch);
        const ticket = Atomics.load(words, at.ticket);
        if (Atomics.load(words, at.epoch) !== epoch) return;
        if ((ticket & 0xffff) === 0) Atomics.wait(words, at.ticket, ticket);
      }
    } catch {
      Atomics.store(words, at.failed, 1);
    }
  };
}
