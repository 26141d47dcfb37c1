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
import {
  beginnings,
  type Correction,
  type Iteration,
  normOf,
  type Preconditioner,
} from './iteration.js';
import { dot, loads, overUnknowns, trueResidual, type Unknowns } from './measures.js';
import { Trend } from './trend.js';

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

/** p = z + beta·p, and x += alpha·p. Totals: ‖x‖² and ‖p‖². */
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
      total(dot(p, p)),
    ];
  },
);

/**
 * Conjugate gradients on the true residual. Each direction is made conjugate to the last one
 * explicitly, which tolerates a cycle that is unsymmetric or rounded to float32, and needs no float64
 * vector but x and b. `operator` is A in the cycle's precision.
 */
export function conjugateGradients(
  scheduler: Scheduler,
  unknowns: Unknowns,
  { z, r, descent, rest }: Preconditioner,
  operator: Stencil,
): Iteration {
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
  const runAdvance = scheduler.schedule([advance, residual, ...descent]);

  let totals: number[] | null = null;
  let curvature = Infinity;
  let sizeOfX = 0;
  let length = 0;
  const [corrections, gains] = [new Trend(), new Trend()];
  const precondition = (): number[] => {
    if (!totals) {
      runCycle();
      totals = scheduler.takeTotals(products);
    }
    return totals;
  };

  const iteration = {
    breakdown: null as Iteration['breakdown'],
    sizeOfB,
    corrections,
    gains,
    start: (isZero?: boolean): number => {
      [totals, curvature, iteration.breakdown] = [null, Infinity, null];
      corrections.clear();
      gains.clear();
      return start(isZero);
    },
    step: (): number => {
      const [zr, pr, zAz, pAz, zz] = precondition();
      // Where rounding leaves nothing of the conjugate direction, the recurrence starts afresh.
      const remaining = zAz - (pAz * pAz) / curvature;
      const weight = remaining > 1e-5 * zAz ? -pAz / curvature : 0;
      curvature = weight === 0 ? zAz : remaining;
      iteration.breakdown =
        zAz < 0 || remaining < -1e-2 * zAz ? 'operator' : zr > 0 && zAz > 0 ? null : 'cycle';
      length = curvature > 0 ? (zr + weight * pr) / curvature : 0;
      if (!(curvature > 0)) curvature = Infinity;
      grid.setScalar(alpha, length);
      grid.setScalar(beta, weight);
      totals = null;
      runAdvance();
      const [xx, pp] = scheduler.takeTotals(advance);
      sizeOfX = Math.sqrt(xx);
      // A short step proves nothing while the cycle asks for more. Nor does a 0, which has underflowed.
      corrections.record(Math.sqrt(Math.max(zz, length * length * pp) || Infinity) / sizeOfX);
      gains.record(length * (zr + weight * pr));
      return normOf(scheduler, residual);
    },
    remaining: (looksAhead: boolean): Correction => {
      const { last, tail } = corrections;
      if (looksAhead && last < Infinity)
        return { size: Math.sqrt(precondition()[4] || Infinity) / sizeOfX, shape: z };
      return { size: last * tail, shape: direction, factor: Math.max(1, length) * tail };
    },
    sizeOfX: (): number => sizeOfX,
  };
  return iteration;
}
