// The connected parts of a medium's cells, which may go on in other slabs, and which of them a side holds.
import type { Grid } from '@anisogrid/grid/internal';
import type { Message, Ranks } from '@anisogrid/simd/internal';
import { valueAt } from '../../problem/checks.js';
import type { Field } from '../../types.js';
import type { Links } from '../links.js';
import { acrossRanks, nameOf, sharedNamesOf } from '../parts/shared-parts.js';
import { partLabel } from './cell-loops.js';

type Values = Uint8Array | Int32Array | Float32Array | Float64Array;

/** `values` has a plane before this rank's slab and one after it. They get the neighbours' planes there. */
export function swapPlanes(ranks: Ranks, values: Values, plane: number): void {
  const last = values.length / plane - 1;
  const message = (rank: number, index: number): Message[] => {
    const { buffer, byteOffset, byteLength } = values.subarray(index * plane, (index + 1) * plane);
    return rank >= 0 && rank < ranks.size
      ? [{ rank, bytes: new Uint8Array(buffer, byteOffset, byteLength) }]
      : [];
  };
  const [before, after] = [ranks.rank - 1, ranks.rank + 1];
  ranks.exchange(
    [...message(before, 1), ...message(after, last - 1)],
    [...message(before, 0), ...message(after, last)],
  );
}

/** By their first cells, the parts that go on in other slabs, with names that all ranks share. `k` is along axis 0. */
export function sharedCells(grid: Grid, labels: Int32Array, k: Field): Map<number, number> {
  const { ranks, shape } = grid;
  if (ranks.size === 1) return new Map();
  const plane = shape[1] * shape[2];
  // The plane before the slab, its first and its last, and the one after it.
  const names = new Float64Array(4 * plane).fill(-1);
  [0, labels.length - plane].forEach((first, end) => {
    for (let at = 0; at < plane; at++)
      if (valueAt(k, first + at) > 0)
        names[(1 + end) * plane + at] = nameOf(labels[first + at], ranks);
  });
  swapPlanes(ranks, names, plane);
  const pairs = new Map<string, number[]>();
  for (let at = 2 * plane; at < 3 * plane; at++) {
    const [own, other] = [names[at], names[at + plane]];
    if (own >= 0 && other >= 0) pairs.set(`${own} ${other}`, [own, other]);
  }
  return sharedNamesOf(grid, [...pairs.values()].flat());
}

// A bit beside those of the six sides.
const HELD = 1 << 6;

/**
 * Numbers the parts that a side holds, from 1, at their first cells in `labels`. Returns the number after
 * the last, the names of those that are shared, and the sets of sides that whole parts touch.
 */
export function numberHeldParts(
  ranks: Ranks,
  labels: Int32Array,
  sides: readonly Links[],
  known: Record<'touched' | 'shared', ReadonlyMap<number, number>>,
): { length: number; names: Map<number, number>; touched: number[] } {
  const bits = new Map([
    ...[...known.shared.keys()].map((first) => [first, 0] as const),
    ...known.touched,
  ]);
  for (const { points, conductances } of sides) {
    for (let link = 0, last = -1; link < points.length; link++) {
      const first = labels[points[link]];
      if (first < 0 || first === last || !(valueAt(conductances, link) > 0)) continue;
      bits.set((last = first), (bits.get(first) ?? 0) | HELD);
    }
  }
  // The shared parts come first.
  const whole = acrossRanks(
    ranks,
    new Map([...known.shared.values()].entries()),
    Float64Array.from(bits.values()),
    (a, b) => a | b,
  );
  const names = new Map<number, number>();
  let length = 1;
  [...bits.keys()].forEach((first, k) => {
    if (!(whole[k] & HELD)) return;
    const name = known.shared.get(first);
    if (name !== undefined) names.set(length, name);
    labels[first] = partLabel(length++);
  });
  return { length, names, touched: [...new Set(whole)] };
}
