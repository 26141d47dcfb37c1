import type { Triple, View } from '@anisogrid/simd/internal';
import {
  type Grid,
  type Link,
  modulo,
  type Ranks,
  share,
  type StoredStencil,
} from '@anisogrid/toeplitz/internal';
import type { Frame } from './frame.js';

/** The connected parts of this rank's slab. */
export interface Labels {
  /** By grid offset: the point's part, or −1 if it is not an unknown. */
  readonly labels: Int32Array;
  readonly count: number;
}

function findRoot(parents: Int32Array, start: number): number {
  let node = start;
  while (parents[node] !== node) node = parents[node] = parents[parents[node]];
  return node;
}

function unite(parents: Int32Array, a: number, b: number): void {
  const first = findRoot(parents, a);
  const second = findRoot(parents, b);
  if (first < second) parents[second] = first;
  else parents[first] = second;
}

/** Lists the pairs of grid offsets that a link joins with more than `threshold`, from one row. */
function listJoins(
  grid: Grid,
  { offset, field }: Link,
  threshold: number,
  [slice, row, targetSlice]: Triple,
  pairs: Int32Array,
): number {
  const [columns, odd, step] = [grid.shape[2] | 0, grid.steps[2], offset[2] | 0];
  const [memory, origin] = grid.open(field);
  const from = grid.offset(slice, row, 0);
  const to = grid.offset(targetSlice, modulo(row + offset[1], grid.shape[1]), 0);
  let length = 0;
  for (let column = 0; column < columns; column++) {
    const point = from + (column >> 1) + (column & 1) * odd;
    const beside = column + step;
    const target = beside >= 0 && beside < columns ? beside : (beside + 4 * columns) % columns;
    pairs[length] = point;
    pairs[length + 1] = to + (target >> 1) + (target & 1) * odd;
    // In a porous medium a branch here could not be predicted.
    length += +(Math.abs(memory[origin + point]) > threshold) << 1;
  }
  return length;
}

function uniteAll(parents: Int32Array, pairs: Int32Array, length: number): void {
  let [lastFirst, lastSecond] = [-1, -1];
  for (let k = 0; k < length; k += 2) {
    const first = parents[pairs[k]];
    const second = parents[pairs[k + 1]];
    // Neighbours along a row mostly join the same two trees.
    if (first !== lastFirst || second !== lastSecond) unite(parents, first, second);
    lastFirst = first;
    lastSecond = second;
  }
}

function plantRow(
  parents: Int32Array,
  from: number,
  count: number,
  isFree: ArrayLike<number> | null,
  origin: number,
): void {
  for (let point = from; point < from + count; point++)
    parents[point] = isFree ? point | ((isFree[origin + point] | 0) - 1) : point;
}

export function labelParts(
  frame: Frame,
  stencil: StoredStencil,
  isFree: View | null,
  threshold: number,
): Labels {
  const { grid } = frame;
  const [low, high] = grid.slab;
  const columns = grid.shape[2];
  const parents = new Int32Array((high - low) * grid.steps[0]).fill(-1);
  const [memory, origin] = isFree ? grid.open(isFree) : [null, 0];
  frame.forEachRow((_slice, _row, offset) => {
    plantRow(parents, offset, (columns + 1) >> 1, memory, origin);
    plantRow(parents, offset + grid.steps[2], columns >> 1, memory, origin);
  });

  const pairs = new Int32Array(2 * columns);
  for (const link of stencil.links.toReversed()) {
    frame.forEachRow((slice, row) => {
      const target =
        grid.ranks.size === 1 ? modulo(slice + link.offset[0], high) : slice + link.offset[0];
      if (target < high)
        uniteAll(parents, pairs, listJoins(grid, link, threshold, [slice, row, target], pairs));
    });
  }
  return { labels: parents, count: numberTrees(parents) };
}

function numberTrees(parents: Int32Array): number {
  // A parent always comes before its child, so one pass turns parents into labels.
  let count = 0;
  for (let point = 0; point < parents.length; point++) {
    const parent = parents[point];
    if (parent >= 0) parents[point] = parent === point ? count++ : parents[parent];
  }
  return count;
}

/** For each of this rank's parts that goes on in other slabs: a name that all ranks share. */
export function matchAcrossRanks(
  frame: Frame,
  stencil: StoredStencil,
  { labels }: Labels,
  threshold: number,
): Map<number, number> {
  const { grid } = frame;
  const { ranks, workspace } = grid;
  if (ranks.size === 1) return new Map();
  const nameOf = (label: number): number => label * ranks.size + ranks.rank;

  const mark = workspace.mark();
  const names = grid.field('f64');
  const shareNames = share(grid, names);
  const [memory, origin] = grid.open(names);
  const firstSlice = labels.subarray(0, grid.steps[0] - grid.lead);
  firstSlice.forEach((label, point) => (memory[origin + point] = nameOf(label)));
  shareNames();
  const pairs = new Map<string, [number, number]>();
  const last = grid.slab[1] - 1;
  const joins = new Int32Array(2 * grid.shape[2]);
  for (const link of last < grid.slab[0]
    ? []
    : stencil.links.filter(({ offset }) => offset[0] > 0)) {
    for (let row = 0; row < grid.shape[1]; row++) {
      const length = listJoins(grid, link, threshold, [last, row, last + 1], joins);
      for (let k = 0; k < length; k += 2) {
        const pair: [number, number] = [nameOf(labels[joins[k]]), memory[origin + joins[k + 1]]];
        pairs.set(`${pair}`, pair);
      }
    }
  }
  workspace.release(mark);

  const allPairs = ranks.gather([...pairs.values()].flat()).flatMap((values) => [...values]);
  const nodes = new Map([...new Set(allPairs)].map((name, node) => [name, node]));
  const parents = Int32Array.from(nodes.values());
  for (let k = 0; k < allPairs.length; k += 2) {
    unite(parents, nodes.get(allPairs[k]) ?? 0, nodes.get(allPairs[k + 1]) ?? 0);
  }
  const own = [...nodes].filter(([name]) => name % ranks.size === ranks.rank);
  return new Map(
    own.map(([name, node]) => [Math.floor(name / ranks.size), findRoot(parents, node)]),
  );
}

/** Completes one value per part with those of the same part on other ranks. */
export function acrossRanks(
  ranks: Ranks,
  sharedNames: ReadonlyMap<number, number>,
  values: Float64Array,
  operation = (a: number, b: number): number => a + b,
): Float64Array {
  if (ranks.size === 1) return values;
  const combined = new Map<number, number>();
  for (const pairs of ranks.gather(
    [...sharedNames].flatMap(([part, name]) => [name, values[part]]),
  )) {
    for (let k = 0; k < pairs.length; k += 2) {
      const before = combined.get(pairs[k]);
      combined.set(pairs[k], before === undefined ? pairs[k + 1] : operation(before, pairs[k + 1]));
    }
  }
  for (const [part, name] of sharedNames) values[part] = combined.get(name) ?? 0;
  return values;
}
