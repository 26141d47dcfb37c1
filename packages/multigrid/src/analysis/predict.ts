import { product } from '@anisogrid/basics/internal';
import { LaurentPolynomial } from '@anisogrid/laurent';
import { maskTaps } from '@anisogrid/subdivision';
import type { Method, Problem, Smoother } from '../types.js';
import { chooseCycle, type TwoGridCycle } from './choices.js';
import { cycleSymbol, wrapAngle, type Propagation } from './error-propagation.js';
import { checkOptimality, type Optimality } from './optimality.js';
import { sweepOf } from './relaxation.js';
import { findPeak } from './search.js';
import { genericVector, norm, scaled } from './spectral-radius.js';

/** What local Fourier analysis says about a method, on an infinite grid. */
export interface Prediction extends Optimality {
  /** The most that one sweep leaves of the frequencies that the coarse grid cannot hold. */
  smoothingFactor: number;
  /** The asymptotic error reduction per cycle, with an exact coarse solve. */
  twoGridFactor: number;
  /** The main frequency of the error that decays slowest, from −π to π per axis. */
  worstFrequency: number[];
  /** The cost of a V-cycle, in products with the fine matrix. */
  workPerCycle: number;
  /** That cost per factor of 10, at the two-grid rate. Infinity if the cycle does not converge. */
  workPerDigit: number;
  /** The order 2q that `optimal` refers to. A stencil's is that of its symbol's zero. */
  order: number;
  /** The method that was analysed, named or chosen. */
  method: {
    transfer: string;
    dilation: number[];
    smoother: Smoother;
    weight: number;
    sweeps: { before: number; after: number };
    coarse: 'rediscretize' | 'galerkin';
    /** With `cg` the cycle is symmetric. The factors are still those of the cycle alone. */
    accelerator: 'none' | 'cg';
  };
}

const POWER_STEPS = 200;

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

/** The number of entries that PᵀAP can have in a row. */
function galerkinEntries({ operator, scheme }: TwoGridCycle): number {
  const [mask, stencil] = [maskTaps(scheme), operator.taps].map((taps) =>
    LaurentPolynomial.fromTerms(
      taps.map(({ offset }) => ({ exponent: offset, coefficient: 1n })),
      operator.axes,
    ),
  );
  const { dilation } = scheme;
  const full = mask.multiply(stencil).multiply(mask.dilate(dilation.map(() => -1)));
  return full.polyphase(dilation, new Array(operator.axes).fill(0)).terms().length;
}

/** Counts multiplications by matrix entries, as if every level coarsened like the finest. */
function workOf(cycle: TwoGridCycle): number {
  const { operator, scheme, sweeps, coarse } = cycle;
  const determinant = product(scheme.dilation);
  const products = (sweeps.before + sweeps.after) * sweepOf(cycle).length + 1;
  const transfers = (2 * maskTaps(scheme).length) / determinant;
  const fineEntries = operator.taps.length;
  const coarseEntries = coarse === 'galerkin' ? galerkinEntries(cycle) : fineEntries;
  const coarseLevels = (products * coarseEntries + transfers) / (determinant - 1);
  return (products * fineEntries + transfers + coarseLevels) / fineEntries;
}

function predictCycle(cycle: TwoGridCycle): Prediction {
  const { operator, scheme, smoother, weight, sweeps, coarse, accelerator } = cycle;
  const symbol = cycleSymbol(cycle);
  const smoothing = findPeak(symbol, ({ sweep, keepHigh }) => (error) => {
    sweep(error);
    keepHigh(error);
  });
  const { radius, frequency } = findPeak(symbol, (parts) => parts.cycle);
  const workPerCycle = workOf(cycle);
  // Below rounding, a smaller factor gains no more digits.
  const digits = -Math.log10(Math.max(radius, Number.EPSILON));
  const dilation = [...scheme.dilation];
  return {
    smoothingFactor: smoothing.radius,
    twoGridFactor: radius,
    worstFrequency: slowestHarmonic(symbol.at(frequency)!).map(
      (angle, axis) => Number(wrapAngle(angle + cycle.center[axis]).toFixed(6)) || 0,
    ),
    ...checkOptimality(scheme, operator.order),
    workPerCycle,
    workPerDigit: digits > 1e-9 ? workPerCycle / digits : Infinity,
    order: operator.order,
    method: { transfer: scheme.name, dilation, smoother, weight, sweeps, coarse, accelerator },
  };
}

/**
 * Predicts how a method converges on a problem with constant coefficients, without solving. The shape
 * only sets the spacing: boundaries play no part. Of a method given by level, the finest is analysed.
 *
 * @example
 * predict({ shape: [255, 255] }, { transfers: 'bilinear', smoother: 'jacobi', sweeps: 1 });
 * // smoothingFactor 0.6, twoGridFactor 0.36
 */
export function predict(problem: Partial<Problem>, method: Method = {}): Prediction {
  return predictCycle(chooseCycle(problem, method));
}
