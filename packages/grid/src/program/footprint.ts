import { bytesOf, here, type Triple, type View } from '@anisogrid/simd/internal';
import type { Stage } from './steps.js';

/** What a stage does to the fields of its own grid. */
export interface Footprint {
  /** How far from its own point it reads them. */
  readonly reach: Triple;
  /** Those that it writes and whose ghosts must follow. */
  readonly shares: readonly View[];
}

export function footprintOf({ grid, parts }: Stage): Footprint {
  const reach: [number, number, number] = [0, 0, 0];
  const shares: View[] = [];
  for (const { kernel, anchor = here } of parts) {
    for (const { slot, reads, isWritten } of kernel.formula.uses) {
      const view = kernel.views[slot];
      if (!grid.holds(view)) continue;
      const hasGhosts = grid.keepsGhostsOf(view);
      if (isWritten && hasGhosts && !shares.includes(view)) shares.push(view);
      for (let axis = 0; reads && axis < 3; axis++) {
        const own = anchor.offset[axis];
        const distance = Math.max(own - reads.low[axis], reads.high[axis] - own);
        if (distance > 0 && !hasGhosts)
          throw new Error(
            `"${kernel.formula.label}" reads the neighbours in a field that has no ghosts.`,
          );
        reach[axis] = Math.max(reach[axis], distance);
      }
    }
  }
  return { reach, shares };
}

/** What the fields of its own grid take in the kernel of a stage that uses most. */
export function bytesPerPointOf({ grid, parts }: Stage): number {
  let most = 0;
  for (let k = 0; k < parts.length; k++) {
    const { formula, views } = parts[k].kernel;
    let bytes = 0;
    for (let use = 0; use < formula.uses.length; use++) {
      const view = views[formula.uses[use].slot];
      if (grid.holds(view)) bytes += bytesOf(view.precision);
    }
    if (bytes > most) most = bytes;
  }
  return most;
}
