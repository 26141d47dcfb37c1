import {
  applied,
  everywhere,
  fill,
  measure,
  type Routine,
  Scheduler,
  type Stage,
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
import { conjugateGradients } from '../krylov/conjugate-gradients.js';
import type { Iteration } from '../krylov/iteration.js';
import type { Preconditioner } from '../levels/grid-levels.js';
import type { Interior } from '../levels/interior.js';
import { inDouble } from '../system/vectors.js';

import {
  dot,
  type GridEquation,
  type GridIteration,
  largestOf,
  loads,
  residualNorm,
  starter,
  trueResidual,
  unitOf,
} from './residual.js';

/** Totals: z·r, p·r, z·Az and p·Az, where p is the last direction, and the largest entry of z. */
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
    return [...[dot(zs, rs), dot(ps, rs), dot(zs, az), dot(ps, az)].map(total), largestOf(zs)];
  },
);

/** p = z + beta·p, and x += alpha·p + gamma·(the old p). Totals: the largest entries of x and p. */
const advanceKernel = defineKernel(
  'advance',
  ({
    x,
    z,
    direction,
    alpha,
    beta,
    gamma,
  }: Record<'x' | 'z' | 'direction', Vector> & Record<'alpha' | 'beta' | 'gamma', View>) => {
    const p = z.map((view, part) => add(load(view), multiply(load(beta), load(direction[part]))));
    const next = x.map((view, part) =>
      add(
        load(view),
        add(multiply(load(alpha), p[part]), multiply(load(gamma), load(direction[part]))),
      ),
    );
    return [
      ...direction.map((view, part) => store(view, p[part])),
      ...x.map((view, part) => store(view, next[part])),
      largestOf(next),
      largestOf(p),
    ];
  },
);

/**
 * Conjugate gradients on a grid. The residual is computed from x in every step, so no float64 vector is
 * needed but x and b, and a step takes two passes. `operator` is A in the cycle's precision.
 */
export function acceleratedOnGrid(
  scheduler: Scheduler,
  equation: GridEquation,
  { z, r, descent, rest }: Preconditioner,
  operator: Stencil,
  interior: Interior | null,
): GridIteration {
  const { grid } = operator;
  const { precision } = z[0];
  const direction = z.map(() => grid.pointField(precision));
  const [alpha, beta, gamma] = [0, 0, 0].map((zero) => grid.scalar(zero));
  const advance = inDouble(
    grid,
    advanceKernel({ x: equation.x, z, direction, alpha, beta, gamma }),
  );
  const clear = direction.map((view) => fill(grid, view, 0));
  const passesOf = (own: GridEquation, stencil: Stencil): Passes => {
    const residual = trueResidual(own, r);
    const products = everywhere(grid, productsKernel({ operator: stencil, z, r, direction }), {
      precision,
    });
    return {
      start: starter(scheduler, equation, r, residual, [...clear, ...descent]),
      ...{ residual, products, equation: own },
      runCycle: scheduler.schedule([...rest, products]),
      runAdvance: scheduler.schedule([advance, residual, ...descent]),
    };
  };
  const full = passesOf(equation, operator);
  const lean =
    interior &&
    passesOf(
      {
        ...equation,
        stencil: interior.without(equation.stencil),
        b: equation.b.map((view) => interior.zeroed(view)),
      },
      interior.without(operator),
    );

  let passes = full;
  let products: number[] = [];
  let [curvature, length] = [0, 0];
  const step = conjugateGradients({
    precondition() {
      passes.runCycle();
      const [zr, , zAz, pAz] = (products = scheduler.takeTotals(passes.products));
      // Where rounding leaves nothing of the conjugate direction, the recurrence starts afresh.
      const left = 1 - (pAz / curvature) * (pAz / zAz);
      return { zr, zAp: left > 1e-5 || left < -1e-2 ? pAz : 0 };
    },
    turn(keep) {
      const [zr, pr, zAz, pAz] = products;
      grid.setScalar(beta, keep);
      // Products in float32 leave a little of the last direction undone, which no conjugate one can reach.
      grid.setScalar(gamma, keep && pr / curvature / unitOf(grid, equation));
      curvature = zAz + keep * pAz;
      return { curvature, slope: zr + keep * pr };
    },
    advance(given) {
      const unit = unitOf(grid, equation);
      grid.setScalar(alpha, (length = given) / unit);
      passes.runAdvance();
      const [sizeOfX, sizeOfP] = scheduler.takeTotals(advance);
      // A short step proves nothing while the cycle asks for more. Nor does a 0, which has underflowed.
      const size = Math.max(products[4], Math.abs(length) * sizeOfP) || Infinity;
      return { residual: residualNorm(scheduler, passes.residual), size, sizeOfX: unit * sizeOfX };
    },
  });
  return {
    step,
    start(isZero) {
      passes = lean && interior.isClear(equation.b) ? lean : full;
      return passes.start(isZero);
    },
    lend(work) {
      const found = work(r[0]);
      measure(trueResidual(passes.equation, r));
      return found;
    },
    lastStep: () => ({ vector: direction[0], factor: Math.max(1, length) }),
  };
}

/** The bound work of an iteration, and the stages whose totals it needs. */
interface Passes extends Pick<Iteration, 'start'> {
  readonly equation: GridEquation;
  readonly residual: Stage;
  readonly products: Stage;
  readonly runCycle: Routine;
  readonly runAdvance: Routine;
}
