import { product } from '@anisogrid/basics/internal';
import { combine, type Ranks, singleRank } from '@anisogrid/simd/internal';
import { checkField, valueAt } from '../problem/checks.js';
import { describeDiffusion } from '../problem/describe.js';
import { checkedExtremesOf } from '../problem/extremes.js';
import { feeds } from '../system/links.js';
import { findWindings } from '../system/windings.js';
import { diffusionSystem } from '../system/stored/diffusion.js';
import type { Problem } from '../types.js';
import { onGridOf } from './flux.js';

const KINDS = { open: 0, solid: 1, sealed: 2, terminal: 3, fixed: 4 };

/**
 * What each cell is: 0 open, 1 solid, 2 a sealed pore, 3 a terminal, 4 fixed. A pore is sealed if
 * nothing holds its level or feeds it, and no path in it leads round a periodic axis.
 */
export const cellKinds = (problem: Problem): Uint8Array => cellKindsOn(singleRank, problem);

/** The same in this rank's slab. */
export function cellKindsOn(ranks: Ranks, problem: Problem): Uint8Array {
  const description = describeDiffusion(problem, 'The kind of a cell', ranks);
  const { axes, fixed, terminals, region, storage } = description;
  const kinds = new Uint8Array(product(region.shape));
  const hasZeros = axes.some(({ coefficient }) => checkedExtremesOf(coefficient).least === 0);
  if (!fixed && !terminals && combine(ranks, [Number(hasZeros)])[0] === 0) return kinds;

  onGridOf(
    description,
    (frame) => {
      const system = diffusionSystem(description, frame, { isLean: true, dropsPockets: false });
      const { parts, links } = system;
      if (!parts) return;
      const { grid } = frame;
      const fed = grid.sparseField();
      const isSealed = Float64Array.from(parts.floats);
      for (const name of ['rhs', 'rhsImaginary'] as const) {
        frame.load(fed, checkField(name, problem[name] ?? 0, region, 'finite'));
        parts.sums(fed).gross.forEach((size, part) => size > 0 && (isSealed[part] = 0));
      }
      for (const { points, fluxes } of links.filter(feeds))
        points.forEach(
          (point, link) => valueAt(fluxes, link) !== 0 && (isSealed[parts.at(point)] = 0),
        );
      parts.acrossRanks(isSealed, Math.min);
      const periodic = grid.periodic.includes(true) ? findWindings(system) : null;
      let cell = 0;
      grid.forEachRow((slice, row) => {
        for (let column = 0; column < grid.shape[2]; column++, cell++) {
          const point = grid.offset(slice, row, column);
          const part = parts.at(point);
          if (part === 0) kinds[cell] = KINDS.solid;
          // In time, a pore keeps what it started with.
          else if (isSealed[part] && !storage && !periodic?.windings[periodic.pieces.at(point)])
            kinds[cell] = KINDS.sealed;
        }
      });
    },
    ranks,
  );
  for (const cell of fixed?.cells ?? []) kinds[cell] = KINDS.fixed;
  for (const { cells } of terminals ?? []) for (const cell of cells) kinds[cell] = KINDS.terminal;
  return kinds;
}
