// The two functions here also run in workers, from their source text. They may use nothing but
// their parameters and the globals of the language.

export type KernelFunction = (
  block: number,
  sliceFrom: number,
  sliceTo: number,
  rowFrom: number,
  rowTo: number,
) => void;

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
}

/** Runs one task of a job, which `jobWords` has written. */
export function runTask(
  words: Int32Array,
  kernels: readonly KernelFunction[],
  job: number,
  task: number,
  heartbeat: number,
): void {
  for (let wave = job + words[job + task]; wave < job + words[job + task + 1]; wave += 7) {
    const first = job + words[wave];
    const end = job + words[wave + 1];
    const stride = words[wave + 6];
    const lastFront = words[wave + 4] + (words[wave + 5] + 1) * words[end - 1];
    for (let front = words[wave + 2]; front < lastFront; front += stride) {
      for (let at = first; at < end; at += 8) {
        const lag = words[at + 7];
        const low = Math.max(front - lag, words[wave + 2] + words[wave + 3] * lag);
        const high = Math.min(front - lag + stride, words[wave + 4] + words[wave + 5] * lag);
        const from = Math.max(0, Math.ceil((low - words[at + 5]) / words[at + 6]));
        const to = Math.min(words[at + 2], Math.ceil((high - words[at + 5]) / words[at + 6]));
        if (from < to)
          kernels[words[at]](words[at + 1], from | 0, to | 0, words[at + 3], words[at + 4]);
      }
      if (heartbeat > 0) words[heartbeat]++;
    }
  }
}

/** A worker's message handler. It serves jobs until the next message is announced. */
export function createWorker(
  run: typeof runTask,
  at: typeof control,
): (briefing: Briefing) => void {
  const kernels: KernelFunction[] = [];
  return ({ memory, newModules, epoch }) => {
    const words = new Int32Array(memory.buffer);
    try {
      for (const module of newModules) {
        const instance = new WebAssembly.Instance(module, { e: { m: memory } });
        kernels.push(instance.exports.f as KernelFunction);
      }
      for (let idle = 0; ; idle++) {
        const ticket = Atomics.load(words, at.ticket);
        if (Atomics.load(words, at.epoch) !== epoch) return;
        const unclaimed = ticket & 0xffff;
        if (unclaimed === 0) {
          // Spinning answers sooner, but takes the core from others: only briefly.
          if (idle > 8000) Atomics.wait(words, at.ticket, ticket);
        } else if (Atomics.compareExchange(words, at.ticket, ticket, ticket - 1) === ticket) {
          run(words, kernels, Atomics.load(words, at.job), unclaimed - 1, at.heartbeat);
          if (Atomics.sub(words, at.unfinished, 1) === 1) Atomics.notify(words, at.unfinished);
          idle = 0;
        }
      }
    } catch {
      Atomics.store(words, at.failed, 1);
    }
  };
}
