import { stridesOf } from './lattice.js';

/** The phase of the cells that fluid fills. */
export const PORE = 1;

/** The connected sets of pores, numbered from 1. */
export interface Clusters {
  /** Per cell, its cluster, or 0 for a solid. */
  readonly labels: Int32Array;
  /** Per cluster, a bit for each axis whose low side it touches; and likewise the high side. */
  readonly low: readonly number[];
  readonly high: readonly number[];
  /** Per cluster, a bit for each axis along which it leads from end to end, or round a period. */
  readonly spans: readonly number[];
}

export function findClusters(
  shape: readonly number[],
  phases: Uint8Array,
  isPeriodic: boolean,
): Clusters {
  const strides = stridesOf(shape);
  const [labels, queue] = [0, 1].map(() => new Int32Array(phases.length));
  // Per cell and axis, the seams that the search has crossed on its way there.
  const turns = new Int16Array(isPeriodic ? 3 * phases.length : 0);
  const [low, high, spans] = [[0], [0], [0]];
  for (let seed = 0; seed < phases.length; seed++) {
    if (phases[seed] !== PORE || labels[seed] !== 0) continue;
    const label = (labels[seed] = spans.length);
    let [lows, highs, windings, end] = [0, 0, 0, 1];
    queue[0] = seed;
    for (let next = 0; next < end; next++) {
      const cell = queue[next];
      for (let axis = 0, rest = cell; axis < 3; axis++) {
        const stride = strides[axis];
        const index = (rest / stride) | 0;
        rest -= index * stride;
        for (let sign = -1; sign < 2; sign += 2) {
          const isAtEnd = index === (sign < 0 ? 0 : shape[axis] - 1);
          if (isAtEnd && sign < 0) lows |= 1 << axis;
          else if (isAtEnd) highs |= 1 << axis;
          if (isAtEnd && !isPeriodic) continue;
          const other = cell + sign * stride * (isAtEnd ? 1 - shape[axis] : 1);
          if (phases[other] !== PORE) continue;
          const isNew = labels[other] === 0;
          if (isNew) labels[(queue[end++] = other)] = label;
          for (let k = 0; isPeriodic && k < 3; k++) {
            const turn = turns[3 * cell + k] + (isAtEnd && k === axis ? sign : 0);
            if (isNew) turns[3 * other + k] = turn;
            else if ((turns[3 * other + k] - turn) & 0xffff) windings |= 1 << k;
          }
        }
      }
    }
    low.push(lows);
    high.push(highs);
    spans.push(isPeriodic ? windings : lows & highs);
  }
  return { labels, low, high, spans };
}
