import { isStored, type Stencil } from '@anisogrid/grid/internal';
import { Frame } from './frame.js';
import { sourceLinks } from './outer-links.js';
import type { GridSystem } from './system.js';

/** What a stencil or matrix that was given as it is has of a system: no sides, and b = f. */
export function givenSystem(
  frame: Frame,
  stencil: Stencil,
  scale: number,
): Omit<GridSystem, 'contrast' | 'weakest'> {
  return {
    ...{ storage: 'grid', frame, stencil, scale, inner: () => stencil },
    ...{ links: [], held: [], isFree: null, parts: null, connected: null },
    leak: isStored(stencil) ? stencil.leakField : null,
    volumes: frame.grid.shape.map((length, axis) =>
      new Float64Array(length).fill(axis === 0 ? scale : 1),
    ),
    withValues: (values) => ({ links: sourceLinks(values, frame, scale), held: [] }),
  };
}
