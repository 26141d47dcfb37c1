import { fill, runOnce, share, type Vector } from '@anisogrid/grid/internal';
import { combine } from '@anisogrid/simd/internal';
import { normalisingScale } from '../system/system.js';
import { normOf } from '../system/vectors.js';
import type { Means } from './means.js';

// A start that is this much worse than zero only costs iterations and digits.
export const USELESS_GUESS = 1e6;

// Where strong clusters lie apart, a coarse guess leaves far less than this. Elsewhere it is a staircase.
const GOOD_GUESS = 0.01;

/** Where an iteration starts. The norms are scaled by `unit`. */
export interface Start {
  readonly unit: number;
  readonly sizeOfB: number;
  readonly residual: number;
  /**
   * For each part of a vector and of the system, the constant that solves it, or NaN. An iteration would
   * chase a flow of 0 there, to which no error is small.
   */
  readonly resting: readonly Float64Array[] | null;
  /** Set if nothing flows anywhere, and x is exact. */
  readonly isSolved: boolean;
}

/** Moves x from zero to a better start, or returns false. */
export interface Guess {
  (x: Vector): boolean;
  /** The share of b that it may leave. */
  readonly limit?: number;
}

/** It gives strong clusters at the sides their values outright, where steps would have to work down to a flux that is a millionth of theirs. */
export const coarseGuess = (means: Means): Guess =>
  Object.assign(() => (means.engine.guess?.(), means.engine.guess !== undefined), {
    limit: GOOD_GUESS,
  });

/** The level of a part is what a cycle finds worst, so each starts at the constant that fits it best. */
function bestConstants({ system: { parts, leak }, unknowns: { b } }: Means): Guess | null {
  if (!parts || !leak) return null;
  return (x) => {
    const leaks = parts.sums(leak).net;
    x.forEach((view, part) => {
      const { net } = parts.sums(b[part]);
      parts.assign(
        view,
        net.map((feed, k) => (leaks[k] > 0 && !parts.floats[k] ? feed / leaks[k] : NaN)),
      );
    });
    return true;
  };
}

export function clearSolution({ system, unknowns }: Means): void {
  runOnce(...unknowns.x.map((view) => fill(system.frame.grid, view, 0)));
}

/** Starts the engine on the present b, from the first guess that is of use. x must be zero. `size` is the sum of b's magnitudes. */
export function startOn(means: Means, size: number, guesses: readonly Guess[] = []): Start {
  const { system, unknowns, engine } = means;
  const { frame, parts, leak } = system;
  const { grid } = frame;
  const { x, b } = unknowns;
  const unit = normalisingScale(size / Math.sqrt(grid.points));
  grid.setScalar(unknowns.unit, unit);
  grid.setScalar(unknowns.inverseUnit, 1 / unit);
  const resting = parts && leak && b.map((view) => parts.restingValues(view, leak));
  const flows = resting?.some((values) => values.some(Number.isNaN)) ?? true;
  const isSolved = combine(grid.ranks, [Number(flows)])[0] === 0;

  for (const move of [...guesses, bestConstants(means)]) {
    if (!move?.(x)) continue;
    resting?.forEach((values, part) => parts?.assign(x[part], values));
    runOnce(...x.map((view) => share(grid, view)));
    const sizeOfB = unit * normOf(grid, b, unit);
    const residual = engine.start();
    if (isSolved || residual < (move.limit ?? USELESS_GUESS) * sizeOfB)
      return { unit, sizeOfB, residual, resting, isSolved };
    clearSolution(means);
  }
  const sizeOfB = engine.start(true);
  return { unit, sizeOfB, residual: sizeOfB, resting, isSolved: sizeOfB === 0 };
}
