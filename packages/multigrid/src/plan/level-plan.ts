import { perAxis } from '@anisogrid/grid/internal';
import type { Triple } from '@anisogrid/simd/internal';
import type { SweepCounts } from '../problem/method.js';
import { type Smoother, smootherNamed } from '../smoothers/names.js';
import { chooseLevel, type LevelFacts } from './adaptive.js';
import { inMemoryOrder } from './axis-order.js';
import { chebyshevWeights } from './chebyshev-weights.js';
import { tooManyCoarsenings } from './coarsenings.js';
import type { Plan } from './plan.js';
import { poissonLevel } from './poisson-levels.js';
import type { PlannedTransfer } from './transfers.js';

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
  /** The factor on the coarse correction, if not 1. */
  readonly overshoot?: number;
  /** Set if a V-cycle is to visit the next level twice all the same. */
  readonly visitsTwice: boolean;
  /** The next level adds this share of its b over its diagonal to its solution. */
  readonly sharpening?: number;
  /** Cleared where nothing on the level needs a third vector. */
  readonly needsScratch: boolean;
}

// What a red-black cycle on constant coefficients takes if only its sweeps or its weight are named.
const POISSON = { weight: 1.16, sweeps: { before: 1, after: 2 } };
const SYMMETRIC_POISSON = { weight: 1.3, sweeps: 3 };

// Past this depth the calls of a W-cycle would cost more than its arithmetic.
const DEEPEST_REVISIT = 7;

/** The sides of coarse grids stiffen from level to level, and a second visit makes up for that. */
function crossLevel(
  { traits, transfers, order, named }: Plan,
  depth: number,
  scheme: PlannedTransfer,
): LevelPlan {
  const { dilation } = scheme;
  const stepOf = (axis: number): number =>
    (transfers ?? []).slice(0, depth).reduce((step, above) => step * above.dilation[axis], 1);
  const strengths = inMemoryOrder(order, traits.strengths ?? [], 0).map(
    (strength, axis) => (strength / stepOf(axis) ** 2) ** (traits.order / 2),
  );
  const weights = chebyshevWeights(
    traits.order,
    strengths,
    dilation.map((factor) => factor > 1),
  );
  return {
    dilation,
    origin: perAxis((axis) => dilation[axis] - 1),
    scheme,
    smoother: { name: 'jacobi', lineAxes: [], weights },
    sweeps: { before: weights.length, after: weights.length },
    visitsTwice: depth <= DEEPEST_REVISIT && !named.cycle,
    needsScratch: true,
  };
}

/**
 * The one place that says what runs on a level, for `solve` and `predict` alike. Null for the coarsest.
 * The level's operator is measured only if the plan has no transfers.
 */
export function planLevel(plan: Plan, depth: number, level: LevelFacts): LevelPlan | null {
  const { settings, named, traits, transfers, order, shape } = plan;
  const scheme = transfers?.at(depth) ?? null;
  const { coarsenings } = named;
  if (depth === coarsenings) return null;
  const points = shape.reduce((a, b) => a * b);
  const measured = transfers ? null : chooseLevel(level, points, coarsenings !== undefined);
  const dilation = scheme?.dilation ?? measured?.dilation;
  if (!dilation && coarsenings !== undefined) throw tooManyCoarsenings(coarsenings, depth);
  if (!dilation) return null;

  if (scheme && settings.keepsCross) return crossLevel(plan, depth, scheme);
  const chosen = named.smoother ? null : measured;
  const everyAxis = [0, 1, 2]
    .map((axis) => order.indexOf(axis))
    .filter((axis) => level.shape[axis] > 1);
  const suited = named.smoother ? undefined : plan.smoothing?.[depth];
  const lineAxes =
    chosen?.lineAxes ?? suited?.lineAxes.map((axis) => order.indexOf(axis)) ?? everyAxis;
  const name = named.smoother ?? ((chosen ?? suited)?.lineAxes.length ? 'line' : 'red-black');

  const isPlainPoisson =
    settings.interpolation === 'linear' && settings.accelerator === 'none' && !named.smoother;
  const isFree = !named.sweeps && named.weight === undefined;
  const tuned = isPlainPoisson && isFree ? poissonLevel(dilation, level.shape, depth) : null;
  // With all sweeps on the way up, a visit reads the level's operator once and forms no residual.
  const own = isFree ? chosen?.weights : null;
  const upward = named.isSymmetric ? null : (tuned?.weights ?? own);
  const isSymmetricPoisson =
    named.isSymmetric && settings.interpolation === 'linear' && !named.smoother && isFree;
  const usualCount = isSymmetricPoisson
    ? SYMMETRIC_POISSON.sweeps
    : (suited?.sweeps ?? (traits.order > 2 && !named.smoother ? 2 : 1));
  const each = chosen ? Math.ceil(chosen.weights.length / 2) : usualCount;
  const sweeps =
    named.sweeps?.[Math.min(depth, named.sweeps.length - 1)] ??
    (upward
      ? { before: 0, after: tuned?.sweeps ?? upward.length }
      : isPlainPoisson
        ? POISSON.sweeps
        : { before: each, after: each });
  const axes = shape.filter((length) => length > 1).length;
  const usualWeight = isPlainPoisson
    ? POISSON.weight
    : isSymmetricPoisson
      ? SYMMETRIC_POISSON.weight
      : (smootherNamed(name).usualWeight?.(axes) ?? 1);
  const weights = upward ?? own?.slice(0, each) ?? [named.weight ?? usualWeight];

  const isLean =
    settings.coarse === 'rediscretize' &&
    name === 'red-black' &&
    settings.cycle === 'V' &&
    settings.start === 'zero';
  return {
    dilation,
    origin: perAxis((axis) => (scheme ? dilation[axis] - 1 : 0)),
    scheme,
    smoother: { name, lineAxes, weights },
    sweeps,
    overshoot: isFree && settings.accelerator === 'cg' ? chosen?.overshoot : undefined,
    visitsTwice:
      (chosen?.visitsTwice ?? (suited?.visitsTwice === true && depth <= DEEPEST_REVISIT)) &&
      !named.cycle,
    sharpening: tuned?.sharpening,
    needsScratch: !isLean || sweeps.before > 0,
  };
}
