import type { Vector } from '@anisogrid/grid/internal';
import type { Precision, View } from '@anisogrid/simd/internal';
import type { Iteration } from '../krylov/iteration.js';
import type { System } from '../system/system.js';
import type { LevelSummary } from '../types.js';

/** x and b in float64. Norms and corrections are scaled by `unit`, a power of two that makes them suit float32. */
export interface Unknowns {
  readonly x: Vector;
  readonly b: Vector;
  readonly unit: View;
  readonly inverseUnit: View;
}

/** The levels of a system, and the iteration around them. */
export interface Engine extends Iteration {
  readonly precision: Precision;
  summariseLevels(): LevelSummary[];
  /** Takes the new values of a system that has been refilled. False if it needs another engine. */
  refill(system: System): boolean;
  /** The real part of the last step, as factor·vector. x must be settled. It may take scratch. */
  lastStep(): { vector: View; factor: number };
  /** Lets `work` overwrite one of its vectors, if it has one to spare. */
  lend?<T>(work: (vector: View) => T): T;
  /** Moves the real part of x from zero to a coarse guess, if its iteration does not begin with one anyway. */
  guess?(): void;
  /** The largest error that the cycle may be blind to, as far as one can be found. */
  hiddenError(): number;
  /** Why that error has no bound, if it has none. */
  readonly doubt?: string;
  /** x = one cycle on the real part of b, from zero. Null if the cycle is not linear. */
  readonly cycle: (() => void) | null;
}
