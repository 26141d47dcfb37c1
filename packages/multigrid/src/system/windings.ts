import {
  AXES,
  isStored,
  runOnce,
  share,
  storedStencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import { defineKernel, load, multiply, store, type View } from '@anisogrid/simd/internal';
import { valueAt } from '../problem/checks.js';
import { isSame } from '../problem/compare.js';
import { isSeam } from './sides/sides.js';
import type { GridSystem } from './system.js';
import { inDouble } from './vectors.js';
import { Parts } from './parts/parts.js';
import { findParts } from './parts/search.js';

const cutting = defineKernel(
  'cut seam',
  ({ target, source, isInside }: Record<'target' | 'source' | 'isInside', View>) => [
    store(target, multiply(load(source), load(isInside))),
  ],
);

/** Pieces that seams join: the first of them, and a bit for each axis round which a path leads. */
interface Joined {
  readonly first: number;
  windings: number;
}

/** What each piece at a seam belongs to. The lists hold, for each crossing, its two pieces and its axis. */
export function windingsAcross(lists: readonly ArrayLike<number>[]): Map<number, Joined> {
  const crossings = new Map<number, [other: number, axis: number, step: number][]>();
  const addCrossing = (piece: number, ...crossing: [number, number, number]): void =>
    void (crossings.get(piece)?.push(crossing) ?? crossings.set(piece, [crossing]));
  for (const all of lists) {
    for (let k = 0; k < all.length; k += 3) {
      addCrossing(all[k], all[k + 1], all[k + 2], 1);
      addCrossing(all[k + 1], all[k], all[k + 2], -1);
    }
  }

  // A path winds if it reaches one piece in two different copies of the period.
  const found = new Map<number, Joined>();
  for (const first of crossings.keys()) {
    if (found.has(first)) continue;
    const copies = new Map([[first, [0, 0, 0]]]);
    const joined = { first, windings: 0 };
    for (const [piece, copy] of copies) {
      found.set(piece, joined);
      for (const [other, axis, step] of crossings.get(piece) ?? []) {
        const reached = copy.with(axis, copy[axis] + step);
        const known = copies.get(other) ?? reached;
        copies.set(other, known);
        for (const along of AXES)
          joined.windings |= Number(known[along] !== reached[along]) << along;
      }
    }
  }
  return found;
}

/**
 * Splits a medium into the pieces that no seam joins, and gives each a bit for every axis
 * of memory round which a path from it leads. The pieces take memory from the workspace.
 */
export function findWindings({ stencil, links, isFree }: GridSystem): {
  pieces: Parts;
  windings: Uint8Array;
} {
  if (!isStored(stencil)) throw new Error('Only a stored stencil has pieces.');
  const { grid } = stencil;
  const uncrossed = AXES.flatMap((axis) => {
    const link = stencil.links.find(({ offset }) => isSame(offset, unitOffset(axis)));
    if (!link || !grid.periodic[axis]) return link ?? [];
    const isInside = grid.profile(axis, (index) => Number(index !== grid.shape[axis] - 1));
    const target = grid.field('f64');
    runOnce(inDouble(grid, cutting({ target, source: link.field, isInside })));
    return { ...link, field: target };
  });
  const pieces = findParts(
    storedStencil(grid, uncrossed, stencil.leakField),
    grid.field('f32'),
    isFree,
  );

  const names = pieces.names();
  const found = new Map<string, number[]>();
  grid.workspace.withScratch(() => {
    const named = grid.field('f64');
    pieces.assign(named, names);
    runOnce(share(grid, named));
    const [memory, origin] = grid.open(named);
    for (const { account, points, others = points, conductances } of links.filter(isSeam)) {
      points.forEach((point, link) => {
        const crossing = [memory[origin + point], memory[origin + others[link]], account >> 1];
        if (crossing[0] && crossing[1] && valueAt(conductances, link) !== 0)
          found.set(String(crossing), crossing);
      });
    }
  });
  const byName = windingsAcross(grid.ranks.gather([...found.values()].flat()));
  return { pieces, windings: Uint8Array.from(names, (name) => byName.get(name)?.windings ?? 0) };
}
