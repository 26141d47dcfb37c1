import type { Ranks } from '@anisogrid/simd/internal';
import { isSame } from '../problem/compare.js';
import { describeDiffusion } from '../problem/describe.js';
import type { Description } from '../problem/description.js';
import type { Schedules } from '../problem/schedules.js';

/** All that drives u at one time. */
export interface Drive {
  readonly description: Description;
  readonly rhsFactor: number;
}

/** The drive at a time on the way to the stop `end`. It is the same object while nothing changes. */
export type DriveAt = (time: number, end: number) => Drive;

export function driveOf(schedules: Schedules, ranks: Ranks): DriveAt {
  let last: (Drive & { numbers: number[] }) | undefined;
  return (time, end) => {
    const numbers = schedules.numbersAt(time, end);
    if (last && isSame(last.numbers, numbers)) return last;
    const { problem, rhsFactor } = schedules.withNumbers(numbers);
    return (last = {
      numbers,
      rhsFactor,
      description: describeDiffusion(problem, 'evolve', ranks),
    });
  };
}
