import type { Precision, Triple } from '@anisogrid/simd/internal';
import { perAxis, type Stencil } from '@anisogrid/toeplitz/internal';
import type { SweepCounts } from '../problem/method.js';
import type { Smoother } from '../types.js';
import { chooseLevel } from './adaptive.js';
import type { Plan, PlannedTransfer } from './plan.js';
import { poissonWeights } from './poisson-weights.js';

export interface SmootherChoice {
  readonly name: Smoother;
  /** By sweep; the last entry repeats. Backward sweeps take them in reverse. */
  readonly weights: readonly number[];
  /** For `line`: the axes of memory, in the order of a forward sweep. */
  readonly lineAxes: readonly number[];
}

/** What happens on one level above the coarsest, in the order of memory. */
export interface LevelPlan {
  readonly dilation: Triple;
  /** The fine index of the first coarse point. */
  readonly origin: Triple;
  /** Null for interpolation that follows the operator. */
  readonly scheme: PlannedTransfer | null;
  readonly smoother: SmootherChoice;
  readonly sweeps: SweepCounts;
  /** Set if a V-cycle is to visit the next level twice all the same. */
  readonly visitsTwice: boolean;
}

/** Fills in what the plan has left to the level's operator. Null for the coarsest level. */
export function planLevel(
  plan: Plan,
  depth: number,
  stencil: Stencil,
  precision: Precision,
  finestPoints: number,
): LevelPlan | null {
  const { settings, named, transfers, order } = plan;
  const scheme = transfers?.at(depth) ?? null;
  const measured = transfers ? null : chooseLevel(stencil, precision, finestPoints);
  const dilation = scheme?.dilation ?? measured?.dilation;
  if (!dilation) return null;

  const chosen = settings.smoother ? null : measured;
  const everyAxis = [0, 1, 2]
    .map((axis) => order.indexOf(axis))
    .filter((axis) => stencil.grid.shape[axis] > 1);
  const lineAxes = chosen?.lineAxes ?? everyAxis;
  const name = settings.smoother ?? (lineAxes.length > 0 ? 'line' : 'red-black');
  const tuned = settings.hasTunedSweeps ? poissonWeights(dilation, depth) : null;
  const own = tuned
    ? { before: 0, after: tuned.length }
    : chosen && !named.sweeps
      ? { before: chosen.weights.length, after: chosen.weights.length }
      : null;
  const weights = tuned ?? (own && named.weight === undefined ? chosen?.weights : null);
  return {
    dilation,
    origin: perAxis((axis) => (scheme ? dilation[axis] - 1 : 0)),
    scheme,
    smoother: { name, lineAxes, weights: weights ?? [settings.weight] },
    sweeps: own ?? settings.sweeps[Math.min(depth, settings.sweeps.length - 1)],
    visitsTwice: (chosen?.visitsTwice ?? false) && !named.cycle,
  };
}
