import { wrapAngle } from '@anisogrid/basics/internal';
import { checkInteger, checkKeys } from '../problem/checks.js';
import type { Method, Problem, Smoother } from '../types.js';
import type { Optimality } from '../plan/optimality.js';
import { chooseCycle } from './choices.js';
import type { Cycle, Level } from './cycle.js';
import { cycleSymbol, type CycleSymbol, type Propagation } from './error-propagation.js';
import { findPeak, type Peak } from './search.js';
import { genericVector, norm, scaled } from './spectral-radius.js';
import { verdictOf } from './verdict.js';
import { workOfLevels, workOfLikeLevels } from './work.js';

/** How far to take the analysis. */
export interface PredictOptions {
  /** The grids on which to analyse the method's V-, W- or F-cycle, for `cycleFactor`. */
  levels?: number;
}

/** What runs on one grid. */
export interface AnalysedLevel {
  transfer: string;
  dilation: number[];
  smoother: Smoother;
  /** That of the first sweep. */
  weight: number;
  /** By sweep, before and after the correction alike; the last entry repeats. */
  weights: number[];
  sweeps: { before: number; after: number };
  /** For the `line` smoother: the axes along which its lines run. */
  lineAxes?: number[];
  /** Set where the planner has made a V-cycle visit the next level twice. */
  visitsTwice?: boolean;
  /** Where the next level adds a share of its right-hand side over its diagonal to its solution. */
  sharpening?: number;
}

/** What local Fourier analysis says about a method, on an infinite grid. */
export interface Prediction extends Optimality {
  /** The most that one sweep leaves of the frequencies that the coarse grid cannot hold; a mean over its weights. */
  smoothingFactor: number;
  /** The asymptotic error reduction per cycle, with an exact coarse solve. */
  twoGridFactor: number;
  /** With `levels`: the same for the whole cycle on that many grids. */
  cycleFactor?: number;
  /** With `levels`: what runs on each grid but the last. */
  levels?: AnalysedLevel[];
  /** The main frequency of the error that decays slowest, from −π to π per axis. */
  worstFrequency: number[];
  /** The cost of a V-cycle, or with `levels` of that cycle, in products with the fine matrix. */
  workPerCycle: number;
  /** That cost per factor of 10, at the rate of `cycleFactor` or else of two grids. Infinity if the cycle does not converge. */
  workPerDigit: number;
  /** The order 2q that `optimal` refers to. A stencil's is that of its symbol's zero. */
  order: number;
  /** The method that was analysed, named or chosen. */
  method: AnalysedLevel & {
    cycle: 'V' | 'W' | 'F';
    coarse: 'rediscretize' | 'galerkin';
    /** With `cg` the cycle is symmetric. The factors are still those of the cycle alone. */
    accelerator: 'none' | 'cg';
  };
}

const POWER_STEPS = 200;
const MOST_LEVELS = 12;

/** The harmonic that holds the most energy after many cycles. */
function slowestHarmonic({ frequencies, cycle }: Propagation): number[] {
  let error = genericVector(frequencies.length);
  const energies = frequencies.map(() => 0);
  for (let step = 0; step < POWER_STEPS; step++) {
    cycle(error);
    const length = norm(error);
    if (!(length > 0 && length < Infinity)) break;
    error = scaled(error, 1 / length);
    // A sum over the steps, since a pair of eigenvalues makes the energy swing between harmonics.
    for (const at of energies.keys())
      energies[at] += error.real[at] ** 2 + error.imaginary[at] ** 2;
  }
  return frequencies[energies.indexOf(Math.max(...energies))];
}

function describeLevel(level: Level): AnalysedLevel {
  const { scheme, smoother, weights, sweeps, lineAxes, visitsTwice, sharpening } = level;
  return {
    transfer: scheme.name,
    dilation: [...scheme.dilation],
    smoother,
    weight: weights[0],
    weights: [...weights],
    sweeps,
    ...(smoother === 'line' && { lineAxes: [...lineAxes] }),
    ...(visitsTwice && { visitsTwice }),
    ...(sharpening ? { sharpening } : {}),
  };
}

/** The number of grids that the options ask for. */
export function gridsOf(options: PredictOptions): number {
  const { levels = 2 } = checkKeys('the options', options, ['levels']);
  return checkInteger('levels', levels, 2, MOST_LEVELS);
}

/** The slowest error of a cycle, and what a digit costs at its rate. */
export function rateOf(
  cycle: Cycle,
  { levels }: PredictOptions,
): { symbol: CycleSymbol; peak: Peak; workPerCycle: number; workPerDigit: number } {
  const symbol = cycleSymbol(cycle);
  const peak = findPeak(symbol, (parts) => parts.cycle);
  const workPerCycle = levels === undefined ? workOfLikeLevels(cycle) : workOfLevels(cycle);
  // Below rounding, a smaller factor gains no more digits.
  const digits = -Math.log10(Math.max(peak.radius, Number.EPSILON));
  const workPerDigit = digits > 1e-9 ? workPerCycle / digits : Infinity;
  return { symbol, peak, workPerCycle, workPerDigit };
}

/**
 * Predicts how a method converges on a problem with constant coefficients, without solving. What is
 * not named is what `solve` would run. Boundaries play no part.
 *
 * @example
 * predict({ shape: [255, 255] }, { transfers: 'bilinear', smoother: 'jacobi', sweeps: 1 });
 * // smoothingFactor 0.6, twoGridFactor 0.36
 */
export function predict(
  problem: Partial<Problem>,
  method: Method = {},
  options: PredictOptions = {},
): Prediction {
  const cycle = chooseCycle(problem, method, gridsOf(options));
  const { levels, coarse, accelerator, center } = cycle;
  const [{ operator, weights }] = levels;
  const { symbol, peak, workPerCycle, workPerDigit } = rateOf(cycle, options);
  const twoGrids = levels.length > 1 ? cycleSymbol({ ...cycle, levels: [levels[0]] }) : symbol;
  const smoothing = findPeak(twoGrids, ({ sweeps, keepHigh }) => (error) => {
    sweeps(error);
    keepHigh(error);
  });
  const { radius: twoGridFactor } =
    twoGrids === symbol ? peak : findPeak(twoGrids, (parts) => parts.cycle);
  return {
    smoothingFactor: smoothing.radius ** (1 / weights.length),
    twoGridFactor,
    ...(options.levels !== undefined && {
      cycleFactor: peak.radius,
      levels: levels.map(describeLevel),
    }),
    worstFrequency: slowestHarmonic(symbol.at(peak.frequency)!).map(
      (angle, axis) => Number(wrapAngle(angle + center[axis]).toFixed(6)) || 0,
    ),
    ...verdictOf(cycle, twoGridFactor),
    workPerCycle,
    workPerDigit,
    order: operator.order,
    method: { ...describeLevel(levels[0]), cycle: cycle.shape, coarse, accelerator },
  };
}
