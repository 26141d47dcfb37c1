import { bytesOf, here, storageOf, type Triple, type View } from '@anisogrid/simd/internal';
import type { Stage } from './steps.js';

/** What a stage does to the fields of its own grid. */
export interface Footprint {
  /** How far from its own point it reads them. */
  readonly reach: Triple;
  /** Those that it writes and whose ghosts must follow. */
  readonly shares: readonly View[];
  /** What they take in the kernel that uses most. */
  readonly bytesPerPoint: number;
}

export function footprintOf({ grid, parts }: Stage): Footprint {
  const reach: [number, number, number] = [0, 0, 0];
  const shares: View[] = [];
  let bytesPerPoint = 0;
  parts.forEach(({ kernel, anchor = here }, k) => {
    // The parts of even and odd columns have one footprint.
    if (kernel === parts[k - 1]?.kernel && anchor === (parts[k - 1].anchor ?? here)) return;
    const { label, reads, written, used } = kernel.formula;
    const own = kernel.views.map((view) => (grid.holds(view) ? view : null));
    reads.forEach(({ slot, loop, low, high }) => {
      const view = own[slot];
      const distance = Math.max(anchor.offset[loop] - low, high - anchor.offset[loop]);
      if (!view || distance <= 0) return;
      if (!grid.keepsGhostsOf(view))
        throw new Error(`"${label}" reads the neighbours in a field that has no ghosts.`);
      if (distance > reach[loop]) reach[loop] = distance;
    });
    for (const view of written.map((slot) => own[slot]))
      if (view && grid.keepsGhostsOf(view) && !shares.includes(view)) shares.push(view);
    const bytes = used.reduce(
      (all, slot) => all + (own[slot] ? bytesOf(storageOf(own[slot])) : 0),
      0,
    );
    bytesPerPoint = Math.max(bytesPerPoint, bytes);
  });
  return { reach, shares, bytesPerPoint };
}
