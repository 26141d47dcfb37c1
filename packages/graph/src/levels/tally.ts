import {
  type Int,
  type Ints,
  intVariable,
  type IntVariable,
  type Real,
  type Reals,
  type Workspace,
} from '@anisogrid/simd/internal';
import { reserve } from '../memory.js';

/** Sums by key. Only the count needs clearing, as a stale place is told from a true one by its key. */
export const TALLY = { places: 'ints', keys: 'ints', sums: 'reals' } as const;

/** Adds to the sums of a key. Those of the k-th key to come begin at `sums[k · amounts.length]`. */
export function tally(
  { places, keys, sums }: { places: Ints; keys: Ints; sums: Reals },
  count: IntVariable,
  key: Int,
  amounts: readonly Real[],
): void {
  // Without branches, which could not be predicted here.
  const place = intVariable(places.at(key));
  keys.set(count, key);
  amounts.forEach((_, k) => sums.set(count.times(amounts.length).plus(k), 0));
  place.set(place.within(0, count).pick(place, count));
  place.set(keys.at(place).equals(key).pick(place, count));
  places.set(key, place);
  amounts.forEach((amount, k) => sums.add(place.times(amounts.length).plus(k), amount));
  count.add(place.equals(count));
}

/** Room for `width` sums of each key from −1 up to `end`. */
export function reserveTally(
  workspace: Workspace,
  end: number,
  width: number,
): Record<keyof typeof TALLY, number> {
  const count = end + 3;
  return {
    places: reserve(workspace, 4 * count) + 4,
    keys: reserve(workspace, 4 * count),
    sums: reserve(workspace, 8 * width * count),
  };
}
