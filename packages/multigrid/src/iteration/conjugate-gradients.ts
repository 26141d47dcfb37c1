import { add, load, multiply, store, total } from '@anisogrid/simd/internal';
import {
  applied,
  everywhere,
  fill,
  schedule,
  type Stencil,
  totalsOf,
} from '@anisogrid/toeplitz/internal';
import {
  beginnings,
  type Iteration,
  normOf,
  type Preconditioner,
  splitCycle,
} from './iteration.js';
import { dot, loads, trueResidual, type Unknowns } from './measures.js';

/**
 * Conjugate gradients on the true residual. Each direction is made conjugate to the last one
 * explicitly, which tolerates a cycle that is rounded to float32 and needs no float64 vector but x
 * and b. `operator` is A in the cycle's precision.
 */
export function conjugateGradients(
  unknowns: Unknowns,
  { z, r, steps }: Preconditioner,
  operator: Stencil,
): Iteration & { setExtraCorrection(correct: (() => void) | null): void } {
  const { x, unit, inverseUnit } = unknowns;
  const { grid } = operator;
  const { precision } = z[0];
  const direction = z.map(() => grid.field(precision, false));
  const [alpha, beta] = [grid.scalar(0), grid.scalar(0)];

  const productOptions = {
    views: [...z, ...r, ...direction, ...operator.views],
    precision,
    reach: operator.radius,
  };
  const products = everywhere(grid, `products ${operator.signature}`, productOptions, () => {
    const az = z.map((_, part) => applied(operator, z, part));
    const [zs, rs, ps] = [z, r, direction].map(loads);
    return [dot(zs, rs), dot(ps, rs), dot(zs, az), dot(ps, az), dot(zs, zs)].map(total);
  });
  const advanceOptions = {
    views: [...x, ...z, ...direction, alpha, beta, unit, inverseUnit],
    precision: 'f64',
    shares: x,
  } as const;
  const advance = everywhere(grid, 'advance', advanceOptions, () => {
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
  });

  const [descent, rest] = splitCycle(steps);
  const residual = trueResidual(unknowns, r);
  const clear = direction.map((view) => ({ ...fill(grid, view, 0), shares: [] }));
  const { sizeOfB, start } = beginnings(unknowns, r, residual, [...clear, ...descent]);
  const runCycle = schedule([...rest, products]);
  const runProducts = schedule([products]);
  const runAdvance = schedule([advance, residual, ...descent]);

  let totals: number[] | null = null;
  let curvature = Infinity;
  let sizeOfX = 0;
  let extraCorrection: (() => void) | null = null;
  let isCorrected = false;
  const precondition = (): number[] => {
    if (!totals) {
      runCycle();
      [totals, isCorrected] = [totalsOf(products, 5), false];
    }
    if (extraCorrection && !isCorrected) {
      extraCorrection();
      runProducts();
      [totals, isCorrected] = [totalsOf(products, 5), true];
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
      sizeOfX = normOf(advance);
      return normOf(residual);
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
