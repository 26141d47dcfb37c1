import { readFileSync } from 'node:fs';
import { writeOutputs } from '@anisogrid/disk/internal';
import type { Settings } from '../study/expand.js';
import type { Outcome } from './measures.js';

/** What came of a run, with the build and the machine that made it. */
interface Saved {
  stamp: string;
  outcome: Outcome;
}

/** The outcomes in a run's file, the latest first. A file that is not whole has none. */
export function readSaved(path: string): Saved[] {
  try {
    const { stamp, outcome, earlier = [] } = JSON.parse(readFileSync(path, 'utf8'));
    return outcome.values ? [{ stamp, outcome }, ...earlier] : [];
  } catch {
    return [];
  }
}

/** Saves an outcome beside those of other builds and machines, and gives it as it will be read. */
export async function saveRun(
  path: string,
  settings: Settings,
  { stamp, outcome }: Saved,
): Promise<Outcome> {
  const earlier = readSaved(path).filter((saved) => saved.stamp !== stamp);
  const text = JSON.stringify({ stamp, settings, outcome, ...(earlier.length > 0 && { earlier }) });
  await writeOutputs([{ path, content: text }]);
  // Through JSON, so that a fresh run and a saved one agree on values that are not finite.
  return JSON.parse(text).outcome;
}
