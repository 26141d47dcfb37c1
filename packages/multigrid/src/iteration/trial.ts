// An estimate of the error rests on the cycle: what that cannot see, it cannot estimate. The cycles see every
// error of a network of resistors. On any other matrix, they are first tried on an error that is known.
import { product } from '@anisogrid/basics/internal';
import { fill, runOnce, share } from '@anisogrid/grid/internal';
import type { Step } from '../krylov/conjugate-gradients.js';
import { LEAST_ERROR } from '../krylov/stopping.js';
import { SLOW_DIGIT } from '../plan/grid-or-graph.js';
import { refuseIndefinite } from '../problem/matrix.js';
import type { System } from '../system/system.js';
import { assign, sizesOf } from '../system/vectors.js';
import type { Engine, Unknowns } from './engine.js';

// A random error has about 1/√n of each mode. This share of that is missed once in a hundred times.
const FAINTEST_MODE = 0.01;
// An error that is more than so many times the cycle's correction is hidden from it.
const MOST_HIDDEN = 20;

/** Xorshift, so that the same matrix gets the same verdict. */
function noise(count: number): Float64Array {
  const values = new Float64Array(count);
  for (let k = 0, state = 2463534242 | 0; k < count; k++) {
    state ^= state << 13;
    state ^= state >>> 17;
    values[k] = (state ^= state << 5) / 2 ** 31;
  }
  return values;
}

/**
 * Solves Ax = 0 from a random x, which is thus its own error. Returns 0 if the corrections kept up with it.
 * If not, it returns the largest ratio of that error to its residual, or Infinity if it has not vanished in
 * `limit` iterations. Without a limit, it gives up as soon as the cycle proves blind or slow.
 */
export function tryOnKnownError(
  system: System,
  engine: Engine,
  { x: [x], b: [b] }: Unknowns,
  limit?: number,
): number {
  const { frame, weights, isFree } = system;
  const { grid } = frame;
  const count = product(frame.region.shape);
  frame.load(x, noise(count));
  if (weights) assign(grid, x, [x, weights.view]);
  if (isFree) assign(grid, x, [x, isFree]);
  runOnce(share(grid, x), fill(grid, b, 0));
  const sizeOfError = errorMeter(system, x);
  const faintest = FAINTEST_MODE / Math.sqrt(count);
  if (engine.start() === 0) return sizeOfError() <= faintest ? 0 : Infinity;
  const steps: Step[] = [];
  for (let lookAt = faintest; steps.length < (limit ?? Infinity);) {
    const step = engine.step();
    const { size, residual, breakdown } = step;
    if (breakdown === 'operator' && residual > 1e-12 * engine.roundingScale()) refuseIndefinite();
    const isSlow = !(size < 10 ** (1 - steps.push(step) / SLOW_DIGIT));
    if (!(size < 1e6) || (isSlow && limit === undefined)) break;
    // A look costs a pass, and may cost conjugate gradients its direction.
    if (size > lookAt) continue;
    const settled = engine.settle() ?? residual;
    const error = sizeOfError();
    if (error <= faintest) return amplificationOf(steps, error);
    const isHidden = limit === undefined && error > MOST_HIDDEN * size;
    if (isHidden || settled <= 8 * Number.EPSILON * engine.roundingScale()) break;
    lookAt = size / 3;
  }
  return Infinity;
}

/** The error after each step was at most the sum of the later steps, and what they have left. */
function amplificationOf(steps: readonly Step[], left: number): number {
  let [error, isBlind, ratio] = [left, false, 0];
  for (const { size, residual } of steps.toReversed()) {
    isBlind ||= error > MOST_HIDDEN * size && error > LEAST_ERROR;
    if (residual > 0) ratio = Math.max(ratio, error / residual);
    error += size;
  }
  return isBlind ? ratio : 0;
}

/** The largest entry of x, less the mean of each part that floats. */
function errorMeter({ frame: { grid }, parts }: System, x: Unknowns['x'][number]): () => number {
  if (!parts?.anyFloats) return () => sizesOf(grid, [x]).most;
  const level = grid.field('f64');
  runOnce(fill(grid, level, 1));
  const sizes = parts.sums(level).net;
  return () => {
    assign(grid, level, [x]);
    parts.add(
      level,
      parts.sums(x).net.map((sum, part) => (parts.floats[part] ? -sum / sizes[part] : 0)),
    );
    return sizesOf(grid, [level]).most;
  };
}

/** An engine whose steps are taken for no smaller than the error that their residual could hide. */
export function wary(engine: Engine, amplification: number): Engine {
  const isKnown = amplification < Infinity;
  return {
    ...engine,
    step() {
      const step = engine.step();
      return isKnown
        ? { ...step, size: Math.max(step.size, MOST_HIDDEN * amplification * step.residual) }
        : step;
    },
    hiddenError: () => (isKnown ? engine.hiddenError() : Infinity),
    doubt: isKnown
      ? undefined
      : 'The matrix is not that of a diffusion, and a trial did not remove a known error from it, so nothing vouches for u. ' +
        'It may be singular or nearly so, or need a higher maxIterations or a direct solver.',
  };
}
