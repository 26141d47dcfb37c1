import type { Step, Vector } from '@anisogrid/grid/internal';
import type { SmootherChoice } from '../plan/level-plan.js';
import { smootherNamed } from '../smoothers/names.js';
import type { Level, SmoothedLevel } from './level.js';

/** The planned smoother on one level. Equal sweeps are the same steps, and so are bound once. */
export function createSmoothing(
  level: Level,
  scratch: Vector,
  { name, weights, lineAxes }: SmootherChoice,
): Pick<SmoothedLevel, 'sweep'> & { setUp: Step[] } {
  const distinct = [...new Set(weights)];
  const sweepers = distinct.map((weight) =>
    smootherNamed(name).create({ ...level, scratch, lineAxes }, weight),
  );
  const described: Step[][] = [];
  return {
    setUp: sweepers.flatMap(({ setUp = [] }) => setUp),
    sweep: (order, position) => {
      const k = distinct.indexOf(weights[Math.min(position, weights.length - 1)]);
      return (described[4 * k + 2 * Number(order.backward) + Number(order.fromZero)] ??=
        sweepers[k].sweep(order));
    },
  };
}
