import {
  Scheduler,
  type Stage,
  type Step as GridStep,
  type Vector,
} from '@anisogrid/grid/internal';
import { add, defineKernel, load, multiply, store, type View } from '@anisogrid/simd/internal';
import type { Step } from '../krylov/conjugate-gradients.js';
import type { Preconditioner } from '../levels/grid-levels.js';
import { inDouble } from '../system/vectors.js';
import {
  type GridEquation,
  type GridIteration,
  largestOf,
  loads,
  residualNorm,
  starter,
  trueResidual,
  unitOf,
} from './residual.js';

const correctKernel = defineKernel(
  'correct',
  ({ x, z, inverseUnit }: Record<'x' | 'z', Vector> & { inverseUnit: View }) => {
    const next = x.map((view, part) => add(load(view), multiply(load(z[part]), load(inverseUnit))));
    return [
      ...x.map((view, part) => store(view, next[part])),
      largestOf(loads(z)),
      largestOf(next),
    ];
  },
);

/** Returns the step that runs `cycle`, adds its z to x, and forms the residual for what is `following`. */
export function correctingStep(
  scheduler: Scheduler,
  equation: GridEquation,
  z: Vector,
  cycle: readonly GridStep[],
  residual: Stage,
  following: readonly GridStep[],
): () => Step {
  const { stencil, x, inverseUnit } = equation;
  const correction = inDouble(stencil.grid, correctKernel({ x, z, inverseUnit }));
  const run = scheduler.schedule([...cycle, correction, residual, ...following]);
  return () => {
    run();
    const [size, sizeOfX] = scheduler.takeTotals(correction);
    return {
      residual: residualNorm(scheduler, residual),
      size,
      sizeOfX: sizeOfX * unitOf(stencil.grid, equation),
    };
  };
}

/** One cycle per step. The finest level is one pass per step: up, correct, residual and down again. */
export function stationaryOnGrid(
  scheduler: Scheduler,
  equation: GridEquation,
  { z, r, ...steps }: Preconditioner,
  descentKeepsZ: boolean,
): GridIteration {
  const residual = trueResidual(equation, r);
  const { descent, rest } = descentKeepsZ
    ? steps
    : { descent: [], rest: [...steps.descent, ...steps.rest] };
  return {
    start: starter(scheduler, equation, r, residual, descent),
    step: correctingStep(scheduler, equation, z, rest, residual, descent),
    lastStep: () => ({ vector: z[0], factor: 1 }),
  };
}
