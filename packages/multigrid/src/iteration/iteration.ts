import { add, load, multiply, store, total } from '@anisogrid/simd/internal';
import {
  everywhere,
  schedule,
  type Stage,
  type Step,
  totalsOf,
  type Vector,
} from '@anisogrid/toeplitz/internal';
import { dot, loads, residualAtZero, trueResidual, type Unknowns } from './measures.js';

/** A way to improve x. Every norm is scaled by the unknowns' unit. */
export interface Iteration {
  /** ‖b‖. The iteration has to be started after this. */
  sizeOfB(): number;
  /** Begins at the present x, and returns ‖b − Ax‖. Knowing that x is zero saves reading it and A. */
  start(isZero?: boolean): number;
  /** Improves x once, and returns ‖b − Ax‖. */
  step(): number;
  /** An estimate of the relative error in x. */
  estimateError(): number;
  /** ‖x‖, where errors are estimated. */
  sizeOfX(): number;
  /** Set once a step has found the operator or the cycle not to be positive. */
  readonly breakdown: 'operator' | 'cycle' | null;
}

/** A cycle that approximates z = A⁻¹r. */
export interface Preconditioner {
  readonly z: Vector;
  readonly r: Vector;
  readonly steps: readonly Step[];
}

/** The way down the finest level, which can share a pass with the residual, and all the rest. */
export function splitCycle(steps: readonly Step[]): [Step[], Step[]] {
  const turn = steps.findIndex((step) => typeof step === 'function');
  return [steps.slice(0, turn), steps.slice(turn)];
}

export const normOf = (stage: Stage): number => Math.sqrt(totalsOf(stage, 1)[0]);

/** How an iteration begins: with `residual`, or its like for x = 0, and then `following`. */
export function beginnings(
  unknowns: Unknowns,
  r: Vector,
  residual: Stage,
  following: readonly Step[],
): Pick<Iteration, 'sizeOfB' | 'start'> {
  const normAfter = (first: Stage, rest: readonly Step[]): (() => number) => {
    const run = schedule([first, ...rest]);
    return () => {
      run();
      return normOf(first);
    };
  };
  const atZero = residualAtZero(unknowns, r);
  const [fromZero, fromX] = [normAfter(atZero, following), normAfter(residual, following)];
  return { sizeOfB: normAfter(atZero, []), start: (isZero) => (isZero ? fromZero() : fromX()) };
}

/** x += z. With `measured`, its totals are ‖z‖² and ‖x‖². */
export function correct(
  { stencil, x, unit, inverseUnit }: Unknowns,
  z: Vector,
  measured: boolean,
): Stage {
  const options = { views: [...x, ...z, unit, inverseUnit], precision: 'f64', shares: x } as const;
  return everywhere(stencil.grid, `correct ${measured}`, options, () => {
    const next = x.map((view, part) => add(load(view), multiply(load(z[part]), load(inverseUnit))));
    const scaled = next.map((value) => multiply(value, load(unit)));
    const norms = measured ? [total(dot(loads(z), loads(z))), total(dot(scaled, scaled))] : [];
    return [...x.map((view, part) => store(view, next[part])), ...norms];
  });
}

/** One cycle per step. The finest level is one pass per step: up, correct, residual and down again. */
export function stationaryIteration(
  unknowns: Unknowns,
  { z, r, steps }: Preconditioner,
  estimatesError: boolean,
): Iteration {
  const [descent, rest] = splitCycle(steps);
  const residual = trueResidual(unknowns, r);
  const correction = correct(unknowns, z, estimatesError);
  const { sizeOfB, start } = beginnings(unknowns, r, residual, descent);
  const step = schedule([...rest, correction, residual, ...descent]);
  let lastSize = Infinity;
  let error = Infinity;
  let sizeOfX = 0;
  return {
    breakdown: null,
    sizeOfB,
    start: (isZero) => {
      lastSize = error = Infinity;
      return start(isZero);
    },
    step: () => {
      step();
      if (estimatesError) {
        // The corrections still to come form a geometric series.
        const [size, own] = totalsOf(correction, 2).map(Math.sqrt);
        sizeOfX = own;
        error = size / sizeOfX / (1 - Math.min(0.99, size / lastSize));
        lastSize = size;
      }
      return normOf(residual);
    },
    estimateError: () => error,
    sizeOfX: () => sizeOfX,
  };
}
