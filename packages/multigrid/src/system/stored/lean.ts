// A pocket that no side holds rests at 0 while nothing feeds it, and so can be closed. What is left of a
// scan then needs no label on each cell.
import type { StoredStencil } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { valueAt } from '../../problem/checks.js';
import type { Links } from '../links.js';
import type { Parts } from '../parts/parts.js';
import { cutLinks } from './held-cells.js';

/**
 * For a medium whose only outer links are at its sides. Returns whether it had pockets, or null with
 * nothing changed if no part reaches every side that holds: the flow at one of them may then be exactly 0.
 */
export function closePockets(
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
