export interface Message {
  readonly rank: number;
  readonly bytes: Uint8Array;
}

/** Processes that each own one slab of a grid, or some nodes of a graph. Every rank makes the same calls in the same order. */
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

type Operation = (a: number, b: number) => number;

/**
 * Combines the ranks' values entry by entry, in rank order, so that all get the same bits. Each entry may
 * have an operation of its own.
 */
export function combine(
  ranks: Ranks,
  values: number[],
  operations: Operation | readonly Operation[] = (a, b) => a + b,
): number[] {
  if (ranks.size === 1) return values;
  const [first, ...others] = ranks.gather(values);
  return values.map((_, k) => {
    const operation = typeof operations === 'function' ? operations : operations[k];
    return others.reduce((all, next) => operation(all, next[k]), first[k]);
  });
}
