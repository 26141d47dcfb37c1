// What a medium whose only outer links are at its sides can do without, once its system is complete.
import { createStencil, encode, type StoredStencil, storedStencil } from '@anisogrid/grid/internal';
import { combine, type View } from '@anisogrid/simd/internal';
import { valueAt } from '../../problem/checks.js';
import { isAnyNonzero } from '../../problem/idle.js';
import type { Links } from '../links.js';
import type { Parts } from '../parts/parts.js';
import type { StoredSystem } from '../system.js';
import { cutLinks } from './held-cells.js';

/**
 * A pocket that no side holds rests at 0 while nothing feeds it. Returns whether there were any, or null with
 * nothing changed if no part reaches every side that holds: the flow at one of them may then be exactly 0.
 */
function closePockets(
  stencil: StoredStencil,
  isFree: View,
  parts: Parts,
  sides: readonly Links[],
): boolean | null {
  const { ranks } = stencil.grid;
  const reached = new Float64Array(parts.length);
  for (const { account, points, conductances } of sides)
    for (let link = 0; link < points.length; link++)
      if (valueAt(conductances, link) > 0) reached[parts.at(points[link])] |= 1 << account;
  const held = parts.acrossRanks(reached, (a, b) => a | b).subarray(1);
  const sets = ranks.gather([...new Set(held)]).flatMap((own) => [...own]);
  const all = sets.reduce((a, b) => a | b, 0);
  if (all === 0 || !sets.includes(all)) return null;
  if (!sets.includes(0)) return false;
  parts.assign(
    isFree,
    reached.map((set) => (set ? NaN : 0)),
  );
  cutLinks(stencil, isFree);
  return true;
}

/** The system without its pockets and its labels, which must be the last that was allocated since `mark`. */
export function withoutPockets(system: StoredSystem, mark: number): StoredSystem | null {
  const { stencil, isFree, parts, withValues } = system;
  const { workspace, ranks } = stencil.grid;
  const hadPockets = parts ? isFree && closePockets(stencil, isFree, parts, system.links) : false;
  if (hadPockets === null || !withValues) return null;
  workspace.release(mark);
  let { links } = system;
  return {
    ...system,
    parts: null,
    withValues: (values) => ({ links: (links = withValues(values).links), held: [] }),
    lacksNodes: (rhs) =>
      hadPockets &&
      combine(ranks, [links.filter(({ fluxes }) => fluxes !== 0).length])[0] +
        Number(isAnyNonzero([rhs], ranks)) >
        0,
  };
}

/** The same links as `codes`, if they have few values. The fields that held them must begin at `mark`. */
export function withCodes(
  system: StoredSystem,
  codes: readonly View[],
  mark: number,
): StoredSystem {
  const { grid, links, leakField } = system.stencil;
  if (
    !encode(
      grid,
      links.map(({ field }, k) => [codes[k], field]),
    )
  )
    return system;
  grid.workspace.release(mark);
  const stencil = storedStencil(
    grid,
    links.map(({ offset }, k) => ({ offset, field: codes[k] })),
    leakField,
  );
  return { ...system, stencil, inner: () => createStencil(grid, stencil.couplings, []) };
}
