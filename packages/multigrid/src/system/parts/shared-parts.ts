import { rootsOf } from '@anisogrid/graph/internal';
import { type Grid, runOnce, share, type StoredStencil } from '@anisogrid/grid/internal';
import type { Ranks, View } from '@anisogrid/simd/internal';

/** For each of this rank's parts that goes on in other slabs: a name that all ranks share. */
export function matchAcrossRanks(
  { grid, links }: StoredStencil,
  labels: View,
  threshold: number,
): Map<number, number> {
  const { ranks, workspace } = grid;
  if (ranks.size === 1) return new Map();

  const mark = workspace.mark();
  const names = grid.sparseField();
  const [memory, origin] = grid.open(names);
  const [first, last] = [grid.slab[0], grid.slab[1] - 1];
  const forEachPoint = (
    slice: number,
    visit: (name: number, row: number, column: number) => void,
  ): void => {
    for (let row = 0; row < grid.shape[1] && first <= last; row++) {
      for (let column = 0; column < grid.shape[2]; column++) {
        const part = workspace.words[grid.originOf(labels) / 4 + grid.offset(slice, row, column)];
        if (part > 0) visit(nameOf(part, ranks), row, column);
      }
    }
  };
  forEachPoint(
    first,
    (name, row, column) => (memory[origin + grid.offset(first, row, column)] = name),
  );
  runOnce(share(grid, names));
  const pairs = new Map<string, [number, number]>();
  for (const { offset, field } of links.filter((link) => link.offset[0] > 0)) {
    const conductanceAt = grid.readerOf(field);
    forEachPoint(last, (name, row, column) => {
      if (!(Math.abs(conductanceAt(grid.offset(last, row, column))) > threshold)) return;
      const other = memory[origin + grid.offset(last + 1, row + offset[1], column + offset[2])];
      pairs.set(`${name} ${other}`, [name, other]);
    });
  }
  workspace.release(mark);
  return sharedNamesOf(grid, [...pairs.values()].flat());
}

/** A number for a part that no other rank gives to one. */
export const nameOf = (part: number, { rank, size }: Ranks): number => part * size + rank;

/** The same from the pairs of `nameOf` that this rank knows to be joined. */
export function sharedNamesOf(
  { ranks, workspace }: Grid,
  pairs: readonly number[],
): Map<number, number> {
  const allPairs = ranks.gather(pairs).flatMap((values) => [...values]);
  const nodes = new Map([...new Set(allPairs)].map((name, node) => [name, node]));
  const joined = allPairs.map((name) => nodes.get(name) ?? 0);
  const roots = rootsOf(workspace, nodes.size, joined);
  const own = [...nodes].filter(([name]) => name % ranks.size === ranks.rank);
  return new Map(own.map(([name, node]) => [Math.floor(name / ranks.size), roots[node]]));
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
