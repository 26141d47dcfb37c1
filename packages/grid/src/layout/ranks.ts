export interface Message {
  readonly rank: number;
  readonly bytes: Uint8Array;
}

/** Processes that each own one slab of a grid. Every rank makes the same calls in the same order. */
export interface Ranks {
  readonly rank: number;
  readonly size: number;
  /** Returns once all messages have left and arrived. Those between two ranks keep their order. */
  exchange(sends: readonly Message[], receives: readonly Message[]): void;
  /** Every rank's values, by rank. Their lengths may differ. */
  gather(values: ArrayLike<number>): Float64Array[];
}

export const singleRank: Ranks = {
  rank: 0,
  size: 1,
  exchange: () => undefined,
  gather: (values) => [Float64Array.from(values)],
};

/** Combines the ranks' values entry by entry, in rank order, so that all get the same bits. */
export function combine(
  ranks: Ranks,
  values: number[],
  operation: (a: number, b: number) => number = (a, b) => a + b,
): number[] {
  if (ranks.size === 1) return values;
  const [first, ...others] = ranks.gather(values);
  return values.map((_, k) => others.reduce((all, next) => operation(all, next[k]), first[k]));
}
