import {
  AXES,
  coefficientAt,
  everywhere,
  type Scheduler,
  type Stencil,
} from '@anisogrid/grid/internal';
import {
  constant,
  defineKernel,
  type Expression,
  ifPositive,
  max,
  multiply,
  one,
  type Precision,
  subtract,
  sum,
  total,
  zero,
} from '@anisogrid/simd/internal';
import { type AxisShares, RATIOS } from '../plan/adaptive.js';

// Some slices tell as much as all of them.
const SAMPLED_SLICES = 32;

/** Totals: the open points, and per axis those at which it is strong, overwhelming and weak. */
const countAxes = defineKernel(
  'anisotropy',
  ({ stencil: { couplings, radius } }: { stencil: Stencil }) => {
    const live = AXES.filter((axis) => radius[axis] > 0);
    const along = AXES.map((axis) =>
      max(
        sum(
          couplings
            .filter(({ offset }) => offset[axis] !== 0)
            .map(({ conductance }) => coefficientAt(conductance)),
        ),
        zero,
      ),
    );
    const exceeds = (a: Expression, ratio: number, b: Expression, then: Expression): Expression =>
      ifPositive(subtract(a, multiply(constant(ratio), b)), then);
    const counts = AXES.flatMap((axis) => {
      const others = live.filter((other) => other !== axis).map((other) => along[other]);
      const rest = others.reduce(max, zero);
      // A point with no other links is a dead end among closed cells, and no sign of anisotropy.
      const hasOthers = ifPositive(rest, one);
      return [
        exceeds(along[axis], RATIOS.strong, rest, hasOthers),
        exceeds(along[axis], RATIOS.overwhelming, rest, hasOthers),
        others.reduce((all, other) => exceeds(other, RATIOS.weak, along[axis], all), one),
      ];
    });
    return [ifPositive(sum(along), one), ...counts].map(total);
  },
);

/** A function that measures the axes of a stencil with the values that it then holds. */
export function axisMeter(
  stencil: Stencil,
  precision: Precision,
  scheduler: Scheduler,
): () => AxisShares[] {
  const { grid } = stencil;
  const boxes = grid.boxes(Math.floor(grid.shape[0] / SAMPLED_SLICES) | 1);
  const stage = everywhere(grid, countAxes({ stencil }), { precision, runsOnce: true }, boxes);
  const run = scheduler.schedule([stage]);
  return () => {
    run();
    const [open, ...counts] = scheduler.takeTotals(stage);
    return AXES.map((axis) => {
      const [strong, overwhelming, weak] = counts
        .slice(3 * axis)
        .map((count) => count / Math.max(1, open));
      return { strong, overwhelming, weak };
    });
  };
}
