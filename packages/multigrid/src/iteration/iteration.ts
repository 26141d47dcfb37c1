import type { Scheduler, Stage, Step, Vector } from '@anisogrid/grid/internal';
import { add, defineKernel, load, multiply, store, total } from '@anisogrid/simd/internal';
import type { Cycle } from './cycle.js';
import {
  dot,
  loads,
  overUnknowns,
  residualAtZero,
  trueResidual,
  type Unknowns,
} from './measures.js';
import { Trend } from './trend.js';

/** A change in x: its size relative to x, and the change itself as factor·shape if that is at hand. */
export interface Correction {
  readonly size: number;
  readonly shape?: Vector;
  readonly factor?: number;
}

/** A way to improve x. Every norm is scaled by the unknowns' unit. */
export interface Iteration {
  /** ‖b‖. The iteration has to be started after this. */
  sizeOfB(): number;
  /** Begins at the present x, and returns ‖b − Ax‖. Knowing that x is zero saves reading it and A. */
  start(isZero?: boolean): number;
  /** Improves x once, and returns ‖b − Ax‖. */
  step(): number;
  /** The sizes of the corrections since the start, relative to x, where errors are estimated. */
  readonly corrections: Trend;
  /** What those steps have taken off the energy of the error, where that is known. */
  readonly gains: Trend;
  /** The corrections still to come. With `looksAhead`, a cycle may be spent on finding them. */
  remaining(looksAhead: boolean): Correction;
  /** ‖x‖ after the last step, where errors are estimated. */
  sizeOfX(): number;
  /** Set once a step has found the operator or the cycle not to be positive. */
  readonly breakdown: 'operator' | 'cycle' | null;
}

/** A cycle that approximates z = A⁻¹r. */
export interface Preconditioner extends Cycle {
  readonly z: Vector;
  readonly r: Vector;
}

export const normOf = (scheduler: Scheduler, stage: Stage): number =>
  Math.sqrt(scheduler.takeTotals(stage)[0]);

/** How an iteration begins: with `residual`, or its like for x = 0, and then `following`. */
export function beginnings(
  scheduler: Scheduler,
  unknowns: Unknowns,
  r: Vector,
  residual: Stage,
  following: readonly Step[],
): Pick<Iteration, 'sizeOfB' | 'start'> {
  const normAfter = (first: Stage, rest: readonly Step[]): (() => number) => {
    const run = scheduler.schedule([first, ...rest]);
    return () => {
      run();
      return normOf(scheduler, first);
    };
  };
  const atZero = residualAtZero(unknowns, r);
  const [fromZero, fromX] = [normAfter(atZero, following), normAfter(residual, following)];
  return { sizeOfB: normAfter(atZero, []), start: (isZero) => (isZero ? fromZero() : fromX()) };
}

const correctKernel = defineKernel(
  'correct',
  ({
    x,
    z,
    unit,
    inverseUnit,
    measured,
  }: Pick<Unknowns, 'x' | 'unit' | 'inverseUnit'> & { z: Vector; measured: boolean }) => {
    const next = x.map((view, part) => add(load(view), multiply(load(z[part]), load(inverseUnit))));
    const scaled = next.map((value) => multiply(value, load(unit)));
    const norms = measured ? [total(dot(loads(z), loads(z))), total(dot(scaled, scaled))] : [];
    return [...x.map((view, part) => store(view, next[part])), ...norms];
  },
);

/** x += z. With `measured`, its totals are ‖z‖² and ‖x‖². */
export function correct(unknowns: Unknowns, z: Vector, measured: boolean): Stage {
  const { x, unit, inverseUnit } = unknowns;
  return overUnknowns(unknowns, correctKernel({ x, z, unit, inverseUnit, measured }));
}

/** One cycle per step. The finest level is one pass per step: up, correct, residual and down again. */
export function stationaryIteration(
  scheduler: Scheduler,
  unknowns: Unknowns,
  { z, r, descent, rest }: Preconditioner,
  estimatesError: boolean,
): Iteration {
  const residual = trueResidual(unknowns, r);
  const correction = correct(unknowns, z, estimatesError);
  const { sizeOfB, start } = beginnings(scheduler, unknowns, r, residual, descent);
  const step = scheduler.schedule([...rest, correction, residual, ...descent]);
  let lastSize = Infinity;
  let error = Infinity;
  let sizeOfX = 0;
  const corrections = new Trend();
  return {
    corrections,
    gains: new Trend(),
    breakdown: null,
    sizeOfB,
    start: (isZero) => {
      lastSize = error = Infinity;
      corrections.clear();
      return start(isZero);
    },
    step: () => {
      step();
      if (estimatesError) {
        // The corrections still to come form a geometric series.
        const [size, own] = scheduler.takeTotals(correction).map(Math.sqrt);
        sizeOfX = own;
        error = size / sizeOfX / (1 - Math.min(0.99, size / lastSize));
        lastSize = size;
        corrections.record(size / sizeOfX);
      }
      return normOf(scheduler, residual);
    },
    remaining: () => ({ size: error }),
    sizeOfX: () => sizeOfX,
  };
}
