import { toScheme, type Scheme } from '@anisogrid/subdivision';
import type { Method, Problem, Transfer } from '../types.js';
import { chooseCycle } from './choices.js';
import type { Cycle } from './cycle.js';
import { splineName } from './coarse-operator.js';
import { cycleSymbol } from './error-propagation.js';
import type { ConstantOperator } from './operator.js';
import { predict, type PredictOptions, type Prediction } from './predict.js';
import { findPeak } from './search.js';

const WEIGHT_STEP = 0.25;
const LARGEST_WEIGHT = 8;
const WEIGHT_ACCURACY = 0.002;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Dilations worth trying on 1, 2 and 3 axes, a digit per axis. */
const DILATIONS = [
  '2 3 5',
  '22 21 12 31 13 23 32 33 25 52',
  '222 221 212 122 211 121 112 311 131 113',
];

/** The cycle that the solver runs once a weight is named, at the weight that it would give those sweeps. */
function withOneWeight(problem: Partial<Problem>, method: Method): Cycle {
  const cycle = chooseCycle(problem, method);
  if (cycle.levels[0].weights.length === 1) return cycle;
  const [{ sweeps }] = chooseCycle(problem, { ...method, weight: 1 }).levels;
  return chooseCycle(problem, { ...method, sweeps });
}

/** The relaxation weight with the smallest two-grid factor, to 0.002, and that factor. */
export function bestWeight(
  problem: Partial<Problem>,
  method: Method = {},
): { weight: number; twoGridFactor: number } {
  const cycle = withOneWeight(problem, method);
  const [level] = cycle.levels;
  let best = { weight: level.weights[0], twoGridFactor: Infinity };
  const factorAt = (weight: number): number => {
    const levels = [{ ...level, weights: [weight] }];
    const { radius } = findPeak(cycleSymbol({ ...cycle, levels }), (parts) => parts.cycle);
    if (radius < best.twoGridFactor) best = { weight, twoGridFactor: radius };
    return radius;
  };
  factorAt(best.weight);
  // Only Richardson's weight can pay past 2, where Σ|stencil| overstates the symbol.
  const end = level.smoother === 'richardson' ? LARGEST_WEIGHT : 2;
  for (let weight = WEIGHT_STEP; weight < end; weight += WEIGHT_STEP) {
    if (factorAt(weight) > 1 && weight > best.weight) break;
  }
  let [low, high] = [Math.max(0, best.weight - WEIGHT_STEP), best.weight + WEIGHT_STEP];
  // Golden sections. `high` is always the end nearer to `inner`, on whichever side that is.
  let inner = low + GOLDEN * (high - low);
  let innerFactor = factorAt(inner);
  while (Math.abs(high - low) > WEIGHT_ACCURACY) {
    const probe = low + high - inner;
    const probeFactor = factorAt(probe);
    if (probeFactor < innerFactor) [high, inner, innerFactor] = [inner, probe, probeFactor];
    else [low, high] = [high, probe];
  }
  return best;
}

function knownSchemes({ axes, order }: ConstantOperator, needsUniformDilation: boolean): string[] {
  const lowest = order / 2;
  const orders = axes === 3 ? [lowest] : [lowest, lowest + 1];
  const dilations = DILATIONS[axes - 1].split(' ').map((digits) => [...digits].map(Number));
  const names = dilations
    .filter((dilation) => !needsUniformDilation || new Set(dilation).size === 1)
    .flatMap((dilation) => {
      const family = axes === 1 ? 'dubuc-deslauriers' : 'interpolatory';
      // The interpolatory scheme of order 1 is the linear B-spline.
      const interpolatory = orders.filter((n) => n > 1).map((n) => `${family}:${dilation}:${n}`);
      return [splineName(dilation, order), ...interpolatory];
    });
  if (axes !== 2) return names;
  const paper = ['bilinear', 'bicubic-bspline', 'kobbelt'];
  if (!needsUniformDilation) {
    for (const n of [1, 2, 3]) paper.push(`interpolatory:2,3:${n}`);
    for (const n of [1, 2]) paper.push(`interpolatory:2,5:${n}`);
    for (const pair of ['2,0', '2,1', '3,0', '3,1', '3,2']) paper.push(`approximating:${pair}`);
  }
  return [...paper, ...names];
}

/**
 * The predictions for each of `schemes` with the rest of the method unchanged, by rising work per
 * digit. The default list has the paper's schemes, and splines and interpolatory schemes that suit
 * the problem's order for a range of dilations.
 */
export function rankSchemes(
  problem: Partial<Problem>,
  method: Method = {},
  schemes?: readonly Transfer[],
  options: PredictOptions = {},
): Prediction[] {
  // Naming a transfer changes what the planner chooses, so its choices are fixed first.
  const { levels, shape: cycle, coarse, accelerator } = withOneWeight(problem, method);
  const [{ operator, smoother, weights, sweeps: first }] = levels;
  const sweeps = method.sweeps ?? problem.method?.sweeps ?? first;
  const chosen = { smoother, weight: weights[0], sweeps, cycle, coarse, accelerator };
  const others = { ...problem, method: { ...problem.method, anisotropic: undefined } };
  const needsUniformDilation = operator.isStencil && coarse === 'rediscretize';
  return (schemes ?? withoutRepeats(knownSchemes(operator, needsUniformDilation)))
    .map((transfers) => predict(others, { ...chosen, transfers }, options))
    .sort((a, b) => a.workPerDigit - b.workPerDigit || a.twoGridFactor - b.twoGridFactor);
}

/** Keeps the first name of each mask. */
function withoutRepeats(names: readonly string[]): Scheme[] {
  const schemes = names.map((name) => toScheme(name));
  const isSame = (first: Scheme, second: Scheme): boolean =>
    String(first.dilation) === String(second.dilation) && first.symbol.equals(second.symbol);
  return schemes.filter(
    (scheme, index) => schemes.findIndex((other) => isSame(other, scheme)) === index,
  );
}
