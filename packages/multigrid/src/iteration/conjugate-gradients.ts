import {
  applied,
  everywhere,
  fill,
  type Scheduler,
  type Stencil,
  type Vector,
} from '@anisogrid/grid/internal';
import {
  add,
  defineKernel,
  load,
  multiply,
  store,
  total,
  type View,
} from '@anisogrid/simd/internal';
import { beginnings, type Iteration, normOf, type Preconditioner } from './iteration.js';
import { dot, loads, overUnknowns, trueResidual, type Unknowns } from './measures.js';

/** Totals: z·r, p·r, z·Az, p·Az and z·z, where p is the last direction. */
const productsKernel = defineKernel(
  'products',
  ({
    operator,
    z,
    r,
    direction,
  }: { operator: Stencil } & Record<'z' | 'r' | 'direction', Vector>) => {
    const az = z.map((_, part) => applied(operator, z, part));
    const [zs, rs, ps] = [z, r, direction].map(loads);
    return [dot(zs, rs), dot(ps, rs), dot(zs, az), dot(ps, az), dot(zs, zs)].map(total);
  },
);

/** p = z + beta·p, and x += alpha·p. Totals: ‖x‖². */
const advanceKernel = defineKernel(
  'advance',
  ({
    x,
    z,
    direction,
    alpha,
    beta,
    unit,
    inverseUnit,
  }: Record<'x' | 'z' | 'direction', Vector> &
    Record<'alpha' | 'beta' | 'unit' | 'inverseUnit', View>) => {
    const p = z.map((view, part) => add(load(view), multiply(load(beta), load(direction[part]))));
    const next = x.map((view, part) =>
      add(load(view), multiply(multiply(load(alpha), load(inverseUnit)), p[part])),
    );
    const scaled = next.map((value) => multiply(value, load(unit)));
    return [
      ...direction.map((view, part) => store(view, p[part])),
      ...x.map((view, part) => store(view, next[part])),
      total(dot(scaled, scaled)),
    ];
  },
);

/**
 * Conjugate gradients on the true residual. Each direction is made conjugate to the last one
 * explicitly, which tolerates a cycle that is rounded to float32 and needs no float64 vector but x
 * and b. `operator` is A in the cycle's precision.
 */
export function conjugateGradients(
  scheduler: Scheduler,
  unknowns: Unknowns,
  { z, r, descent, rest }: Preconditioner,
  operator: Stencil,
): Iteration & { setExtraCorrection(correct: (() => void) | null): void } {
  const { x, unit, inverseUnit } = unknowns;
  const { grid } = operator;
  const { precision } = z[0];
  const direction = z.map(() => grid.pointField(precision));
  const [alpha, beta] = [grid.scalar(0), grid.scalar(0)];

  const products = everywhere(grid, productsKernel({ operator, z, r, direction }), { precision });
  const advance = overUnknowns(
    unknowns,
    advanceKernel({ x, z, direction, alpha, beta, unit, inverseUnit }),
  );
  const residual = trueResidual(unknowns, r);
  const clear = direction.map((view) => fill(grid, view, 0));
  const { sizeOfB, start } = beginnings(scheduler, unknowns, r, residual, [...clear, ...descent]);
  const runCycle = scheduler.schedule([...rest, products]);
  const runProducts = scheduler.schedule([products]);
  const runAdvance = scheduler.schedule([advance, residual, ...descent]);

  let totals: number[] | null = null;
  let curvature = Infinity;
  let sizeOfX = 0;
  let extraCorrection: (() => void) | null = null;
  let isCorrected = false;
  const precondition = (): number[] => {
    if (!totals) {
      runCycle();
      [totals, isCorrected] = [scheduler.takeTotals(products), false];
    }
    if (extraCorrection && !isCorrected) {
      extraCorrection();
      runProducts();
      [totals, isCorrected] = [scheduler.takeTotals(products), true];
    }
    return totals;
  };

  const iteration = {
    breakdown: null as Iteration['breakdown'],
    sizeOfB,
    start: (isZero?: boolean): number => {
      [totals, curvature, sizeOfX, iteration.breakdown] = [null, Infinity, 0, null];
      return start(isZero);
    },
    step: (): number => {
      const [zr, pr, zAz, pAz] = precondition();
      // Where rounding leaves nothing of the conjugate direction, the recurrence starts afresh.
      const remaining = zAz - (pAz * pAz) / curvature;
      const weight = remaining > 1e-5 * zAz ? -pAz / curvature : 0;
      curvature = weight === 0 ? zAz : remaining;
      iteration.breakdown =
        zAz < 0 || remaining < -1e-2 * zAz ? 'operator' : zr > 0 && zAz > 0 ? null : 'cycle';
      const length = curvature > 0 ? (zr + weight * pr) / curvature : 0;
      if (!(curvature > 0)) curvature = Infinity;
      grid.setScalar(alpha, length);
      grid.setScalar(beta, weight);
      totals = null;
      runAdvance();
      sizeOfX = normOf(scheduler, advance);
      return normOf(scheduler, residual);
    },
    // A correction of 0 for a residual that is not 0 has underflowed, and says nothing.
    estimateError: (): number => Math.sqrt(precondition()[4] || Infinity) / sizeOfX,
    sizeOfX: (): number => sizeOfX,
    setExtraCorrection: (correct: (() => void) | null): void => {
      // A direction from another preconditioner would slow all later steps, so it is forgotten.
      if (correct && !extraCorrection) curvature = Infinity;
      extraCorrection = correct;
    },
  };
  return iteration;
}
