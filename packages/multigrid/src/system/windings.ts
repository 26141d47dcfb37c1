import { AXES, isStored, runOnce, storedStencil, unitOffset } from '@anisogrid/grid/internal';
import { defineKernel, load, multiply, store, type View } from '@anisogrid/simd/internal';
import { valueAt } from '../problem/checks.js';
import { isSame } from '../problem/compare.js';
import { isSeam, pointsOnFace } from './sides/sides.js';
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

/**
 * Splits a medium on one rank into the pieces that no seam joins, and gives each a bit for every axis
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

  const crossings = new Map<number, Map<string, [other: number, axis: number, step: number]>>();
  const addCrossing = (piece: number, ...crossing: [number, number, number]): void =>
    void crossings.set(piece, (crossings.get(piece) ?? new Map()).set(String(crossing), crossing));
  for (const { account, points, conductances } of links.filter(isSeam)) {
    const axis = account >> 1;
    pointsOnFace(grid, axis, 0).forEach((first, link) => {
      const [from, to] = [pieces.at(points[link]), pieces.at(first)];
      if (!from || !to || valueAt(conductances, link) === 0) return;
      addCrossing(from, to, axis, 1);
      addCrossing(to, from, axis, -1);
    });
  }

  // A path winds if it reaches one piece in two different copies of the period.
  const windings = new Uint8Array(pieces.length);
  const isSeen = new Uint8Array(pieces.length);
  for (const start of crossings.keys()) {
    if (isSeen[start]) continue;
    const copies = new Map([[start, [0, 0, 0]]]);
    let winding = 0;
    for (const [piece, copy] of copies) {
      for (const [other, axis, step] of crossings.get(piece)?.values() ?? []) {
        const reached = copy.with(axis, copy[axis] + step);
        const known = copies.get(other) ?? reached;
        copies.set(other, known);
        known.forEach((index, along) => (winding |= Number(index !== reached[along]) << along));
      }
    }
    for (const piece of copies.keys()) [windings[piece], isSeen[piece]] = [winding, 1];
  }
  return { pieces, windings };
}
