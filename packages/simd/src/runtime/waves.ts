import type { Box, Interval } from '../ir/view.js';

/** A kernel with its arguments in memory: all that a thread needs to run a part of it. */
export interface Callable {
  readonly kernel: number;
  readonly block: number;
  readonly box: Box;
}

/** A share of a call. Its slice i lies at `start` + `pitch` · i, and runs `lag` behind the front. */
export interface Share {
  readonly call: Callable;
  readonly rows: Interval;
  readonly start: number;
  readonly pitch: number;
  readonly lag: number;
}

/** Where the work of a wave begins or ends: at `at` + `slope` · lag. */
export interface Edge {
  readonly at: number;
  readonly slope: number;
}

/** Calls that advance together between two edges, each taking a turn at every `stride`. */
export interface Wave {
  /** By rising lag. Waves that hold the same list share its words. */
  readonly shares: readonly Share[];
  readonly from: Edge;
  readonly to: Edge;
  readonly stride: number;
}

/** Work for one thread, in order. */
export type Task = readonly Wave[];

/** A wave that runs a call, or some of it, in one turn. */
export function atOnce(
  call: Callable,
  slices: Interval = [0, call.box[0].count],
  rows: Interval = [0, call.box[1].count],
): Wave {
  return {
    shares: [{ call, rows, start: 0, pitch: 1, lag: 0 }],
    from: { at: slices[0], slope: 0 },
    to: { at: slices[1], slope: 0 },
    stride: Math.max(1, slices[1]),
  };
}

export const WAVE_WORDS = [
  'firstShare',
  'lastShare',
  'from',
  'fromSlope',
  'to',
  'toSlope',
  'stride',
  'lastFront',
] as const;
export const SHARE_WORDS = [
  'kernel',
  'block',
  'count',
  'rowFrom',
  'rowTo',
  'start',
  'pitch',
  'lag',
] as const;

/** Tasks in the form that the runner reads: where each starts and the last ends, their waves, and the shares. */
export function jobWords(tasks: readonly Task[]): number[] {
  const words = [tasks.length + 1];
  for (const task of tasks) words.push(words[words.length - 1] + WAVE_WORDS.length * task.length);
  const firstShare = words[tasks.length];
  const shareWords: number[] = [];
  const places = new Map<readonly Share[], [number, number]>();
  for (const task of tasks) {
    for (const { shares, from, to, stride } of task) {
      let place = places.get(shares);
      if (!place) {
        const first = firstShare + shareWords.length;
        for (const { call, rows, start, pitch, lag } of shares)
          shareWords.push(
            call.kernel,
            call.block,
            call.box[0].count,
            rows[0],
            rows[1],
            start,
            pitch,
            lag,
          );
        places.set(shares, (place = [first, firstShare + shareWords.length]));
      }
      const lastFront = to.at + (to.slope + 1) * shares[shares.length - 1].lag;
      words.push(place[0], place[1], from.at, from.slope, to.at, to.slope, stride, lastFront);
    }
  }
  return words.concat(shareWords);
}
