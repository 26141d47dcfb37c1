import { shapeOf, stridesOf } from '../sample/lattice.js';
import type { Lattice } from '../sample/network.js';
import { faceFinder, type Faces } from './faces.js';

/** A shortest path from every pore to a held end, or else to the root of its cluster. */
export interface Forest {
  readonly roots: readonly number[];
  /**
   * The first face of each path, parents first, as 8·face + 2·component + side. The side is 0 for the low
   * face of the pore that it drains, and 1 for the high one.
   */
  readonly branches: Int32Array;
}

export function spanningForest(pores: Lattice, faces: readonly Faces[]): Forest {
  const { lines, nodes, size } = pores;
  const [slices, rows] = stridesOf(shapeOf(lines));
  const sites = new Int32Array(size);
  for (let site = 0; site < nodes.length; site++) if (nodes[site] >= 0) sites[nodes[site]] = site;
  const [queue, branches] = [0, 1].map(() => new Int32Array(size));
  const isReached = new Uint8Array(size);
  const roots: number[] = [];
  let [next, end] = [0, 0];
  const reach = (node: number, face: number, component: number, side: number): void => {
    if (node < 0 || isReached[node]) return;
    isReached[node] = 1;
    branches[end - roots.length] = 8 * face + 2 * component + side;
    queue[end++] = node;
  };
  faces.forEach(({ low, high }, component) => {
    for (let face = 0; face < low.length; face++) {
      if (low[face] < 0) reach(high[face], face, component, 0);
      if (high[face] < 0) reach(low[face], face, component, 1);
    }
  });
  const finders = faces.map(faceFinder);
  const at = new Int32Array(3);
  for (let seed = 0; next < size; next++) {
    if (next === end) {
      while (isReached[seed]) seed++;
      isReached[seed] = 1;
      roots.push((queue[end++] = seed));
    }
    const site = sites[queue[next]];
    at[0] = site / slices;
    at[1] = (site - at[0] * slices) / rows;
    at[2] = site - at[0] * slices - at[1] * rows;
    for (let component = 0; component < faces.length; component++) {
      const before = finders[component](at, 0);
      const after = finders[component](at, 1);
      if (before >= 0) reach(faces[component].low[before], before, component, 1);
      if (after >= 0) reach(faces[component].high[after], after, component, 0);
    }
  }
  return { roots, branches: branches.subarray(0, size - roots.length) };
}
