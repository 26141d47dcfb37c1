import { addressOf, bytesOf, type Message, storageOf, type View } from '@anisogrid/simd/internal';
import type { Grid } from './grid.js';
import { modulo } from './lattice.js';

/** The ghost indices of an axis, each with the index that it copies. */
export function ghostsOf(grid: Grid, axis: number): [number, number][] {
  if (!grid.periodic[axis]) return [];
  const length = grid.shape[axis];
  return Array.from({ length: grid.halo[axis] }, (_, k) => [-1 - k, length + k])
    .flat()
    .map((ghost) => [ghost, modulo(ghost, length)]);
}

/** The memory of the slices [from, to) of a field, ghosts included. */
export function sliceBytes(grid: Grid, view: View, from: number, to: number): Uint8Array {
  const start = addressOf(view, from, 0, 0) - grid.lead * bytesOf(storageOf(view));
  return new Uint8Array(grid.workspace.words.buffer, start, (to - from) * view.strides[0]);
}

/**
 * Refreshes a field's ghost slices from whoever computes them: another rank, or the far end of a
 * periodic axis. Where `writers` is split and `grid` is not, this gathers the field on every rank.
 */
export function exchangeSlices(
  grid: Grid,
  view: View,
  writers: Pick<Grid, 'owners' | 'ranks'> = grid,
): () => void {
  const { owners, ranks } = writers;
  const [length, depth] = [grid.shape[0], grid.halo[0]];
  if (ranks.size === 1 && !grid.periodic[0]) return () => undefined;
  const turns = grid.periodic[0] ? Math.ceil(depth / length) : 0;
  const moves: { source: number; target: number; from: number; to: number; shift: number }[] = [];
  const consider = (source: number, target: number): void => {
    const [low, high] = grid.ranks.size > 1 ? owners.slice(target, target + 2) : [0, length];
    for (let shift = -turns * length; shift <= turns * length; shift += length) {
      const from = Math.max(owners[source], low - depth - shift);
      const to = Math.min(owners[source + 1], high + depth - shift);
      if (from < to && (source !== target || shift !== 0)) {
        moves.push({ source, target, from, to, shift });
      }
    }
  };
  for (let other = 0; other < ranks.size; other++) {
    consider(ranks.rank, other);
    if (other !== ranks.rank) consider(other, ranks.rank);
  }

  return () => {
    const sends: Message[] = [];
    const receives: Message[] = [];
    for (const { source, target, from, to, shift } of moves) {
      const original = (): Uint8Array => sliceBytes(grid, view, from, to);
      const copy = (): Uint8Array => sliceBytes(grid, view, from + shift, to + shift);
      if (source === target) copy().set(original());
      else if (source === ranks.rank) sends.push({ rank: target, bytes: original() });
      else receives.push({ rank: source, bytes: copy() });
    }
    if (sends.length + receives.length > 0) ranks.exchange(sends, receives);
  };
}
