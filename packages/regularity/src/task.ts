/**
 * A computation that can be paused. It yields the work done since it last yielded, roughly in
 * multiplications, or a promise that must settle before it goes on. Tasks share time by work and
 * not by the clock, so a run that finishes gives the same result on every machine.
 */
export type Task<Result = void> = Generator<number | Promise<unknown>, Result, void>;

/** When to stop a task early, and what to do whenever it pauses. */
export interface Control {
  /** On the clock of `performance.now()`. */
  deadline?: number;
  signal?: AbortSignal;
  onPause?: () => void;
}

const MILLISECONDS_BETWEEN_PAUSES = 40;
// What a step costs besides its arithmetic, which for small matrices is most of it.
const STEP_WORK = 1500;

/** Runs a task, pausing for the event loop. Gives `undefined` if it was stopped early. */
export async function run<Result>(
  task: Task<Result>,
  { deadline = Infinity, signal, onPause }: Control = {},
): Promise<Result | undefined> {
  let nextPause = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
  while (!signal?.aborted) {
    const now = performance.now();
    if (now >= deadline) break;
    if (now >= nextPause) {
      onPause?.();
      await new Promise((resume) => setTimeout(resume));
      nextPause = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
      continue;
    }
    const step = task.next();
    if (step.done) return step.value;
    if (typeof step.value !== 'number') await step.value;
  }
  // Lets `finally` blocks free what the task holds.
  task.return(undefined as Result);
  return undefined;
}

/** Runs a task that waits for no promise to its end, without pausing. */
export function finish<Result>(task: Generator<unknown, Result, void>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

/** Runs tasks side by side, each with its share of the work, until all end or `enough` holds. */
export function* interleave(
  entries: readonly { task: Task; share: number }[],
  enough = (): boolean => false,
): Task {
  let running = entries.map((entry) => ({ ...entry, spent: 0 }));
  try {
    while (running.length > 0 && !enough()) {
      const next = running.reduce((least, entry) => (entry.spent < least.spent ? entry : least));
      const step = next.task.next();
      if (step.done) {
        running = running.filter((entry) => entry !== next);
      } else {
        if (typeof step.value === 'number') next.spent += (step.value + STEP_WORK) / next.share;
        yield step.value;
      }
    }
  } finally {
    for (const { task } of running) task.return();
  }
}
