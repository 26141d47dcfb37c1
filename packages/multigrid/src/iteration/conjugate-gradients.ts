import {
  applied,
  everywhere,
  fill,
  type Routine,
  type Scheduler,
  type Stage,
  type Stencil,
  type Vector,
} from '@anisogrid/grid/internal';
import {
  add,
  defineKernel,
  type Kernel,
  load,
  multiply,
  store,
  total,
  type View,
} from '@anisogrid/simd/internal';
import { type Interior, withoutLeak } from './interior.js';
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

/** The bound work of an iteration, and the stages whose totals it needs. */
interface Passes extends Pick<Iteration, 'sizeOfB' | 'start'> {
  readonly residual: Stage;
  readonly products: Stage;
  readonly runCycle: Routine;
  readonly runAdvance: Routine;
}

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
  interior: Interior | null,
): Iteration {
  const { x, unit, inverseUnit } = unknowns;
  const { grid } = operator;
  const { precision } = z[0];
  const direction = z.map(() => grid.pointField(precision));
  const [alpha, beta] = [grid.scalar(0), grid.scalar(0)];

  const advance = overUnknowns(
    unknowns,
    advanceKernel({ x, z, direction, alpha, beta, unit, inverseUnit }),
  );
  const clear = direction.map((view) => fill(grid, view, 0));
  const productsOf = (stencil: Stencil): Kernel =>
    productsKernel({ operator: stencil, z, r, direction });
  const passesWith = (residual: Stage, products: Stage): Passes => ({
    ...beginnings(scheduler, unknowns, r, residual, [...clear, ...descent]),
    residual,
    products,
    runCycle: scheduler.schedule([...rest, products]),
    runAdvance: scheduler.schedule([advance, residual, ...descent]),
  });
  const full = passesWith(
    trueResidual(unknowns, r),
    everywhere(grid, productsOf(operator), { precision }),
  );
  const lean =
    interior &&
    passesWith(
      trueResidual(unknowns, r, interior),
      interior.stage(productsOf(withoutLeak(operator)), productsOf(operator), precision),
    );

  let passes = full;
  let totals: number[] | null = null;
  let curvature = Infinity;
  let sizeOfX = 0;
  let length = 0;
  const [corrections, gains] = [new Trend(), new Trend()];
  const precondition = (): number[] => {
    if (!totals) {
      passes.runCycle();
      totals = scheduler.takeTotals(passes.products);
    }
    return totals;
  };

  const iteration = {
    breakdown: null as Iteration['breakdown'],
    sizeOfB: full.sizeOfB,
    corrections,
    gains,
    start: (isZero?: boolean): number => {
      [totals, curvature, iteration.breakdown] = [null, Infinity, null];
      corrections.clear();
      gains.clear();
      passes = lean && interior.isClear(unknowns.b) ? lean : full;
      return passes.start(isZero);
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
      passes.runAdvance();
      const [xx, pp] = scheduler.takeTotals(advance);
      sizeOfX = Math.sqrt(xx);
      // A short step proves nothing while the cycle asks for more. Nor does a 0, which has underflowed.
      corrections.record(Math.sqrt(Math.max(zz, length * length * pp) || Infinity) / sizeOfX);
      gains.record(length * (zr + weight * pr));
      return normOf(scheduler, passes.residual);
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
