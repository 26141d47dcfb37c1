import type { Step, Vector } from '@anisogrid/grid/internal';
import type { SmootherChoice } from '../plan/level-plan.js';
import { smootherNamed } from '../smoothers/names.js';
import type { Level, SmoothedLevel } from './level.js';

/** The planned smoother on one level. Equal sweeps are the same steps, and so are bound once. */
export function createSmoothing(
  level: Level,
  scratch: Vector,
  { name, weights, lineAxes }: SmootherChoice,
): Pick<SmoothedLevel, 'sweep'> & { setUp: readonly Step[] } {
  const sweeper = smootherNamed(name).create({ ...level, scratch, lineAxes });
  const described: Step[][] = [];
  return {
    setUp: sweeper.setUp ?? [],
    sweep: (order, position) => {
      const weight = weights[Math.min(position, weights.length - 1)];
      const key = 4 * weights.indexOf(weight) + 2 * Number(order.backward) + Number(order.fromZero);
      return (described[key] ??= sweeper.sweep(order, weight));
    },
  };
}
