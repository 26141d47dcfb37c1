import { InputError } from '@anisogrid/laurent';
import { maskTaps } from '@anisogrid/subdivision';
import type { TwoGridCycle } from './choices.js';
import { correct, harmonicsOf, projectionOf, symbolOf, type Harmonics } from './harmonics.js';
import type { ConstantOperator } from './operator.js';
import { sweepOf } from './relaxation.js';
import { zeroVector, type LinearMap, type Vector } from './spectral-radius.js';

/**
 * What the parts of a cycle do to an error made of one frequency's harmonics. Amplitudes are scaled
 * by the root of the symbol, so that lengths are energy norms and stay near 1 at low frequencies.
 */
export interface Propagation {
  /** The harmonics' frequencies, from −π to π. */
  frequencies: number[][];
  /** One sweep of the smoother. */
  sweep: LinearMap;
  /** The ideal coarse correction, which removes the frequencies that the coarse grid can hold. */
  keepHigh: LinearMap;
  /** The whole two-grid cycle. */
  cycle: LinearMap;
}

/** A cycle in Fourier space. */
export interface CycleSymbol extends Harmonics {
  /** Whether opposite frequencies behave alike, as they do for a real stencil. */
  isReal: boolean;
  /** Null where the operator is singular. */
  at(frequency: readonly number[]): Propagation | null;
}

/** The same angle, from −π to π. */
export function wrapAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}

function positiveSymbol(operator: ConstantOperator, frequency: readonly number[]): number {
  const value = operator.symbol(frequency);
  if (value >= 0) return value;
  throw new InputError(
    'The operator is not positive definite: its symbol is negative at the frequency ' +
      `(${frequency.map((angle) => angle.toFixed(3)).join(', ')}).`,
  );
}

/** The products factor(at)·symbol[at], or with the symbol's conjugate. */
function weighted(symbol: Vector, factor: (at: number) => number, conjugate: boolean): Vector {
  const result = zeroVector(symbol.real.length);
  for (let at = 0; at < symbol.real.length; at++) {
    const scale = factor(at);
    result.real[at] = scale * symbol.real[at];
    result.imaginary[at] = (conjugate ? -scale : scale) * symbol.imaginary[at];
  }
  return result;
}

function squaredModulus({ real, imaginary }: Vector, at: number): number {
  return real[at] ** 2 + imaginary[at] ** 2;
}

/** Prepares the cycle's error propagation S^after·(I − P·A_c⁻¹·R·A)·S^before for all frequencies. */
export function cycleSymbol(cycle: TwoGridCycle): CycleSymbol {
  const { operator, scheme, sweeps } = cycle;
  const { dilation } = scheme;
  const coarsePoints = { point: dilation.map((factor) => factor - 1), period: dilation };
  const sweep = sweepOf(cycle);
  const harmonics = harmonicsOf([coarsePoints, ...sweep.flatMap(({ colors }) => colors)]);
  const size = harmonics.shifts.length;
  const implicitSymbols = sweep.map(({ implicit }) => symbolOf(harmonics, implicit));
  const steps = sweep.flatMap(({ colors }, pass) =>
    colors.map((color) => ({ pass, color: projectionOf(harmonics, color) })),
  );
  const runsBackward = cycle.accelerator === 'cg' && cycle.smoother !== 'symmetric-gauss-seidel';
  const stepsAfter = runsBackward ? steps.toReversed() : steps;
  const coarseGrid = projectionOf(harmonics, coarsePoints);
  const mask = maskTaps(scheme).map(({ offset, weight }) => ({
    offset,
    real: weight,
    imaginary: 0,
  }));
  const maskAt = symbolOf(harmonics, mask);
  const rediscretized = cycle.coarse === 'rediscretize' ? operator.rediscretize(dilation) : null;
  const scratch = zeroVector(size);

  /** |det M| times the coarse symbol, for each group of harmonics that alias on the coarse grid. */
  const coarseSymbols = (frequencies: number[][], values: number[], transfer: Vector): number[] => {
    const symbols = new Array<number>(size).fill(0);
    coarseGrid.group.forEach((group, at) => {
      if (!rediscretized) {
        symbols[group] += (squaredModulus(transfer, at) * values[at]) / coarseGrid.groupSize;
      } else if (group === at) {
        const coarseFrequency = frequencies[at].map((angle, axis) => angle * dilation[axis]);
        symbols[group] = coarseGrid.groupSize * positiveSymbol(rediscretized, coarseFrequency);
      }
    });
    return symbols;
  };

  const at = (frequency: readonly number[]): Propagation | null => {
    const frequencies = harmonics.shifts.map((shift) =>
      shift.map((part, axis) => wrapAngle(frequency[axis] + part)),
    );
    const values = frequencies.map((harmonic) => positiveSymbol(operator, harmonic));
    if (values.includes(0)) return null;
    const roots = zeroVector(size);
    values.forEach((value, at) => (roots.real[at] = Math.sqrt(value)));

    const inverses = implicitSymbols.map((implicitAt) => {
      const implicit = implicitAt(frequency);
      return weighted(implicit, (at) => roots.real[at] / squaredModulus(implicit, at), true);
    });
    const relax = (error: Vector, order: typeof steps): void => {
      for (const { pass, color } of order) correct(error, roots, color, inverses[pass], scratch);
    };

    const transfer = maskAt(frequency);
    const coarse = coarseSymbols(frequencies, values, transfer);
    const prolongation = weighted(transfer, (at) => roots.real[at], false);
    // Where the coarse symbol vanishes there is nothing to solve for, and no correction.
    const divisor = (at: number): number => coarse[coarseGrid.group[at]] || Infinity;
    const restriction = weighted(transfer, (at) => roots.real[at] / divisor(at), true);
    return {
      frequencies,
      sweep: (error) => relax(error, steps),
      keepHigh(error) {
        frequencies.forEach((harmonic, at) => {
          if (harmonic.some((angle, axis) => Math.abs(angle) * dilation[axis] > Math.PI)) return;
          error.real[at] = error.imaginary[at] = 0;
        });
      },
      cycle(error) {
        for (let count = 0; count < sweeps.before; count++) relax(error, steps);
        correct(error, prolongation, coarseGrid, restriction, scratch);
        for (let count = 0; count < sweeps.after; count++) relax(error, stepsAfter);
      },
    };
  };
  return { ...harmonics, isReal: operator.taps.every(({ imaginary }) => imaginary === 0), at };
}
