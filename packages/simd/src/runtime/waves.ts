import type { Box } from '../ir/view.js';

/** A kernel with its arguments in memory: all that a thread needs to run a part of it. */
export interface Callable {
  readonly kernel: number;
  readonly block: number;
  readonly box: Box;
}

/** The iterations [from, to) of a loop. */
export type Interval = readonly [number, number];

/** A share of a call. Its slice i runs when the front of its wave passes `start` + `pitch` · i. */
export interface Share {
  readonly call: Callable;
  readonly slices: Interval;
  readonly rows: Interval;
  readonly start: number;
  readonly pitch: number;
}

/** Calls that advance together: a front moves from 0 to `length`, and at each stride all take a turn. */
export interface Wave {
  readonly length: number;
  readonly stride: number;
  readonly shares: readonly Share[];
}

/** Work for one thread, in order. */
export type Task = readonly Wave[];

/** A wave that runs a call, or some of it, in one turn. */
export function atOnce(
  call: Callable,
  slices: Interval = [0, call.box[0].count],
  rows: Interval = [0, call.box[1].count],
): Wave {
  const share = { call, slices, rows, start: 0, pitch: 1 };
  return { length: 1, stride: Math.max(1, slices[1]), shares: [share] };
}

/** Appends a wave in the form that `runTask` reads. */
export function waveWords(words: number[], { length, stride, shares }: Wave): void {
  words.push(3 + 8 * shares.length, length, stride);
  for (const { call, slices, rows, start, pitch } of shares)
    words.push(call.kernel, call.block, slices[0], slices[1], rows[0], rows[1], start, pitch);
}
