import { product, wrapAngle } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { maskTaps } from '@anisogrid/subdivision';
import { VISITS } from '../plan/settings.js';
import { isSmooth } from '../plan/stage.js';
import type { Cycle, Level } from './cycle.js';
import {
  aliasesOf,
  correct,
  harmonicsOf,
  periodOf,
  projectionOf,
  symbolOf,
  type Harmonics,
} from './harmonics.js';
import { dot, type ConstantOperator } from './operator.js';
import { sweepOf, type Pass } from './relaxation.js';
import { scaled, zeroVector, type LinearMap, type Vector } from './spectral-radius.js';

/**
 * What the parts of a cycle do to an error made of one frequency's harmonics. Amplitudes are scaled
 * by the root of the symbol, so that lengths are energy norms and stay near 1 at low frequencies.
 */
export interface Propagation {
  /** The harmonics' frequencies, from −π to π. */
  frequencies: number[][];
  /** One sweep of the finest level's smoother with each of its weights. */
  sweeps: LinearMap;
  /** The ideal coarse correction, which removes the frequencies that the next grid can hold. */
  keepHigh: LinearMap;
  /** The whole cycle. */
  cycle: LinearMap;
}

/** A cycle in Fourier space. */
export interface CycleSymbol extends Harmonics {
  /** Whether opposite frequencies behave alike, as they do for a real stencil. */
  isReal: boolean;
  /** How many times narrower the coarsest grid makes the features than the second one does. */
  zoom: number;
  /** Null where the operator is singular. */
  at(frequency: readonly number[]): Propagation | null;
}

/** One grid's harmonics at one frequency, and its operator's symbol at each. */
interface Waves {
  frequency: readonly number[];
  values: number[];
}

/** One level at one frequency. */
interface LevelMaps {
  below: Waves;
  relax(error: Vector, count: number, isAfter: boolean): void;
  /** The coarse correction, given what the coarse grid's cycles leave of its error. */
  correct(error: Vector, leftBelow?: LinearMap): void;
}

const frequenciesOf = ({ shifts }: Harmonics, frequency: readonly number[]): number[][] =>
  shifts.map((shift) => shift.map((part, axis) => wrapAngle(frequency[axis] + part)));

function positiveSymbol(operator: ConstantOperator, frequency: readonly number[]): number {
  const value = operator.symbol(frequency);
  if (value >= 0) return value;
  throw new InputError(
    'The operator is not positive definite: its symbol is negative at the frequency ' +
      `(${frequency.map((angle) => angle.toFixed(3)).join(', ')}).`,
  );
}

/** Prepares a level's sweeps, u ← u + (relaxed/weight + rest)⁻¹·r by colours, for all frequencies. */
function smootherSymbol(
  { weights, smoother }: Level,
  passes: Pass[],
  harmonics: Harmonics,
  isSymmetric: boolean,
): (waves: Waves) => LevelMaps['relax'] {
  const size = harmonics.shifts.length;
  const symbols = passes.map(({ relaxed, rest }) =>
    [relaxed, rest].map((to) => symbolOf(harmonics, to)),
  );
  const steps = passes.flatMap(({ colors }, pass) =>
    colors.map((color) => ({ pass, color: projectionOf(harmonics, color) })),
  );
  const backward = smoother === 'symmetric-gauss-seidel' ? steps : steps.toReversed();
  const scratch = zeroVector(size);
  return ({ frequency, values }) => {
    const roots = zeroVector(size);
    values.forEach((value, at) => (roots.real[at] = Math.sqrt(value)));
    const parts = symbols.map((pair) => pair.map((symbol) => symbol(frequency)));
    const inverses = weights.map((weight) =>
      parts.map(([relaxed, rest]) => {
        const inverse = zeroVector(size);
        for (let at = 0; at < size; at++) {
          const real = relaxed.real[at] / weight + rest.real[at];
          const imaginary = relaxed.imaginary[at] / weight + rest.imaginary[at];
          const scale = roots.real[at] / (real * real + imaginary * imaginary);
          inverse.real[at] = scale * real;
          inverse.imaginary[at] = -scale * imaginary;
        }
        return inverse;
      }),
    );
    return (error, count, isAfter) => {
      const runsBackward = isAfter && isSymmetric;
      for (let sweep = 0; sweep < count; sweep++) {
        const place = Math.min(runsBackward ? count - 1 - sweep : sweep, weights.length - 1);
        for (const { pass, color } of runsBackward ? backward : steps) {
          correct(error, roots, color, inverses[place][pass], scratch);
        }
      }
    };
  };
}

/** Prepares I − P·(I − E)·A_c⁻¹·R·A for all frequencies, where the coarse grid's cycles leave E. */
function correctionSymbol(
  { operator, scheme, origin, sharpening = 0 }: Level,
  fine: Harmonics,
  coarse: Harmonics,
  isGalerkin: boolean,
): (waves: Waves) => Pick<LevelMaps, 'below' | 'correct'> {
  const { dilation } = scheme;
  const determinant = product(dilation);
  const aliases = aliasesOf(fine, coarse);
  const angles = fine.shifts.map((shift) => dot(shift, origin));
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  const maskAt = symbolOf(
    fine,
    maskTaps(scheme).map(({ offset, weight }) => ({
      offset,
      real: weight / determinant,
      imaginary: 0,
    })),
  );
  const rediscretized = isGalerkin ? null : operator.rediscretize(dilation);
  const centre = rediscretized?.taps.find(({ offset }) => offset.every((part) => part === 0));
  const extra = centre ? sharpening / centre.real : 0;
  return ({ frequency, values }) => {
    const mask = maskAt(frequency);
    const coarseFrequency = frequency.map((angle, axis) => angle * dilation[axis]);
    const coarseValues = frequenciesOf(coarse, coarseFrequency).map((harmonic) =>
      rediscretized ? positiveSymbol(rediscretized, harmonic) : 0,
    );
    // A sum of positive terms keeps its accuracy at low frequencies, where the coarse stencil cancels.
    if (isGalerkin) {
      aliases.forEach((alias, at) => {
        coarseValues[alias] += (mask.real[at] ** 2 + mask.imaginary[at] ** 2) * values[at];
      });
    }
    // With both grids scaled by their energy, restriction is the adjoint of this prolongation.
    const { real, imaginary } = zeroVector(values.length);
    aliases.forEach((alias, at) => {
      // Where the coarse symbol vanishes there is nothing to solve for, and no correction.
      const scale = Math.sqrt(values[at] / (coarseValues[alias] || Infinity));
      real[at] = scale * (mask.real[at] * cosines[at] + mask.imaginary[at] * sines[at]);
      imaginary[at] = scale * (mask.imaginary[at] * cosines[at] - mask.real[at] * sines[at]);
    });
    const change = zeroVector(coarseValues.length);
    return {
      below: { frequency: coarseFrequency, values: coarseValues },
      correct(error, leftBelow) {
        for (let at = 0; at < coarseValues.length; at++) change.real[at] = change.imaginary[at] = 0;
        for (let at = 0; at < aliases.length; at++) {
          const to = aliases[at];
          change.real[to] += real[at] * error.real[at] + imaginary[at] * error.imaginary[at];
          change.imaginary[to] += real[at] * error.imaginary[at] - imaginary[at] * error.real[at];
        }
        const left = leftBelow && scaled(change, 1);
        for (let at = 0; extra > 0 && at < coarseValues.length; at++) {
          change.real[at] *= 1 + extra * coarseValues[at];
          change.imaginary[at] *= 1 + extra * coarseValues[at];
        }
        if (left) {
          leftBelow(left);
          for (let at = 0; at < coarseValues.length; at++) {
            change.real[at] -= left.real[at];
            change.imaginary[at] -= left.imaginary[at];
          }
        }
        for (let at = 0; at < aliases.length; at++) {
          const from = aliases[at];
          error.real[at] -= real[at] * change.real[from] - imaginary[at] * change.imaginary[from];
          error.imaginary[at] -=
            real[at] * change.imaginary[from] + imaginary[at] * change.real[from];
        }
      },
    };
  };
}

/** The cycles by which a level solves the next one, unless that is the last. */
export const visitsOf = (
  { visitsTwice }: Level,
  shape: Cycle['shape'],
): readonly Cycle['shape'][] => (visitsTwice ? [shape, shape] : VISITS[shape]);

/** Prepares the cycle's error propagation S^after·(I − P·(I − E)·A_c⁻¹·R·A)·S^before, level by level. */
export function cycleSymbol({ levels, shape, coarse, accelerator, descent }: Cycle): CycleSymbol {
  const passes = levels.map(sweepOf);
  const [{ operator, scheme, weights }] = levels;
  let period = levels.reduceRight(
    (below, { scheme: { dilation } }, depth) =>
      periodOf([
        below.map((length, axis) => length * dilation[axis]),
        ...passes[depth].flatMap(({ colors }) => colors.map((color) => color.period)),
      ]),
    scheme.dilation.map(() => 1),
  );
  const harmonics = [harmonicsOf(period, levels.length + 1)];
  const symbols = levels.map((level, depth) => {
    period = period.map((length, axis) => length / level.scheme.dilation[axis]);
    harmonics.push(harmonicsOf(period, levels.length + 1));
    const [fine, below] = harmonics.slice(depth);
    return {
      smoother: smootherSymbol(level, passes[depth], fine, accelerator === 'cg'),
      correction: correctionSymbol(level, fine, below, coarse === 'galerkin'),
    };
  });

  const at = (frequency: readonly number[]): Propagation | null => {
    const frequencies = frequenciesOf(harmonics[0], frequency);
    const values = frequencies.map((harmonic) => positiveSymbol(operator, harmonic));
    if (values.includes(0)) return null;
    const maps: LevelMaps[] = [];
    for (const { smoother, correction } of symbols) {
      const waves = maps.at(-1)?.below ?? { frequency, values };
      maps.push({ relax: smoother(waves), ...correction(waves) });
    }
    const run = (error: Vector, depth: number, own: Cycle['shape']): void => {
      const { sweeps } = levels[depth];
      const leftBelow: LinearMap = (coarseError) =>
        visitsOf(levels[depth], own).forEach((visit) => run(coarseError, depth + 1, visit));
      maps[depth].relax(error, sweeps.before, false);
      maps[depth].correct(error, depth + 1 < levels.length ? leftBelow : undefined);
      maps[depth].relax(error, sweeps.after, true);
    };
    return {
      frequencies,
      sweeps: (error) => maps[0].relax(error, weights.length, false),
      keepHigh(error) {
        frequencies.forEach((harmonic, at) => {
          if (isSmooth(harmonic, descent.finest.zeros, scheme.dilation))
            error.real[at] = error.imaginary[at] = 0;
        });
      },
      cycle: (error) => run(error, 0, shape),
    };
  };
  const reach = scheme.dilation.map((_, axis) =>
    product(levels.slice(1).map((level) => level.scheme.dilation[axis])),
  );
  const isReal = !operator.isComplex && operator.taps.every(({ imaginary }) => imaginary === 0);
  return { ...harmonics[0], isReal, zoom: Math.max(...reach), at };
}
