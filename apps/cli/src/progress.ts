import { product } from '@anisogrid/basics/internal';

/** Moves the bar to a fraction between 0 and 1, with a few words beside it. */
export type ShowProgress = (fraction: number, note?: string) => void;

// Work that ends sooner than this would only make the bar flicker.
const quietMilliseconds = 150;
// A grid of more points takes longer than that to set up.
const slowPoints = 2e6;

/** Runs `work` with a progress bar on stderr if that is a terminal, and clears the bar after. `shape` is of its grid. */
export async function withProgress<Outcome>(
  label: string,
  work: (show: ShowProgress) => Outcome | Promise<Outcome>,
  shape?: readonly number[],
): Promise<Outcome> {
  const { isatty } = process.getBuiltinModule('node:tty');
  if (!isatty(2)) return work(() => {});
  const { default: library } = await import('cli-progress');
  const bar = new library.SingleBar({
    format: `${label} {bar} {percentage}% {note}`,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: 24,
    clearOnComplete: true,
    // Leaves the terminal's modes alone, so that Ctrl-C has nothing to restore.
    linewrap: true,
  });
  const startTime = Date.now();
  let started = Array.isArray(shape) && product(shape) > slowPoints;
  if (started) bar.start(1, 0, { note: 'setting up' });
  try {
    return await work((fraction, note = '') => {
      if (Date.now() - startTime < quietMilliseconds) return;
      const value = Math.min(1, Math.max(0, fraction || 0));
      if (started) bar.update(value, { note });
      else bar.start(1, value, { note });
      started = true;
    });
  } finally {
    if (started) bar.stop();
  }
}
