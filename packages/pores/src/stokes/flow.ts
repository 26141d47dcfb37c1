// The iteration along one axis, and when to prove bounds on it.
import type { Demands } from '../sample/study.js';
import { dot } from '../sample/vectors.js';
import { lowerBound, upperBound } from './bounds.js';
import { minres } from './minres.js';
import { CorrectionSpace } from './space.js';
import type { Force, StokesSystem } from './system.js';

/** Where an iteration stands. The bounds on the power are the closest that have been proved. */
export interface Standing {
  readonly iterations: number;
  readonly residual: number;
  readonly bounds: readonly [number, number];
}

export interface Flow extends Standing {
  readonly status: 'converged' | 'rounding-limit' | 'max-iterations';
  /** A vector of the system, whose velocity has no divergence. */
  readonly x: number;
}

// The share of the accuracy that each bound may give away.
const ALLOWANCE = 0.1;
// The gap between the bounds over r·Mr, until it has been measured.
const FIRST_RATIO = 3.3;
// Below this relative residual, further steps change only the rounding.
const LEAST_RESIDUAL = 1e-15;
// MINRES in float32 is trusted for this much of a fall in r·Mr.
const TRUSTED_FALL = 1e-9;

export function* solveFlow(
  system: StokesSystem,
  force: Force,
  { accuracy, maxIterations }: Demands,
): Generator<Standing, Flow> {
  const terms = system.components.reduce((sum, { size }) => sum + size, 0);
  const rounding = Number.EPSILON * (1000 + terms);
  const goal = Math.max(accuracy, 4 * rounding);
  const x = system.vector();
  // MINRES and a proof take turns in one room, so MINRES begins anew after a proof that falls short.
  const release = system.memory.mark();
  const begin = (): { steps: Generator<number, void>; start: number } => {
    release();
    const steps = minres(new CorrectionSpace(system, x, force));
    return { steps, start: steps.next().value ?? 0 };
  };
  let { steps, start } = begin();
  const first = start;
  let bounds: [number, number] = [0, Infinity];
  for (let iterations = 0, error = first, ratio = FIRST_RATIO; ; iterations++) {
    const residual = Math.sqrt(error / first);
    const power = Math.abs(dot(force.values, system.values(x, force.component)));
    const isSpent = iterations >= maxIterations;
    const isRounded = residual < LEAST_RESIDUAL;
    if (isSpent || isRounded || ratio * error <= goal * power) {
      const allowance = ALLOWANCE * Math.max(goal * power, isSpent ? error : 0);
      release();
      const [upper, lower] = system.withScratch(() => [
        upperBound(system, x, force, allowance) * (1 + rounding),
        lowerBound(system, x, force, allowance) * (1 - rounding),
      ]);
      bounds = [Math.max(lower, bounds[0]), Math.min(upper, bounds[1])];
      const gap = upper - lower;
      if (gap <= goal * lower || isRounded || isSpent) {
        const isShort = gap > goal * lower && !isRounded;
        const reason = isShort ? 'max-iterations' : 'rounding-limit';
        const status = gap <= accuracy * lower ? 'converged' : reason;
        if (iterations > 0) yield { iterations, residual, bounds };
        return { status, iterations, residual, bounds, x };
      }
      ratio = (1.3 * gap) / error;
      ({ steps, start } = begin());
    } else if (error < TRUSTED_FALL * start) ({ steps, start } = begin());
    if (iterations > 0) yield { iterations, residual, bounds };
    error = steps.next().value ?? 0;
  }
}
