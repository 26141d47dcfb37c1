import {
  type Int,
  intVariable,
  type IntVariable,
  type Real,
  type Symbols,
} from '@anisogrid/simd/internal';

/** A sparse accumulator. Only its count needs clearing, as a stale place is told from a true one by its key. */
export const ACCUMULATOR = { places: 'ints', keys: 'ints', sums: 'reals' } as const;

/** Adds to the sums of a key. Those of the k-th key to come begin at `sums[k · amounts.length]`. */
export function accumulate(
  { places, keys, sums }: Symbols<typeof ACCUMULATOR>,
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
