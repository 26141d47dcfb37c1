import { exponentAt, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { dot, type Tap } from './operator.js';
import type { Color } from './relaxation.js';
import { zeroVector, type Vector } from './spectral-radius.js';

/**
 * The waves exp(i(θ + ξ)·x) that a cycle mixes. If every colour, and the coarse grid, repeats after
 * `period` points, these are the shifts ξ that are multiples of 2π/period.
 */
export interface Harmonics {
  period: number[];
  /** Per shift, those multiples. */
  indices: number[][];
  shifts: number[][];
}

/** Keeping one colour's points and zeroing the rest, as it acts on the harmonics. */
interface Projection {
  /** For each harmonic, the first of those that agree with it on the colour, up to a phase. */
  group: Int32Array;
  groupSize: number;
  /** exp(iξ·point). */
  phase: Vector;
}

// A deep cycle needs fewer samples of its small box of frequencies, and so can afford more harmonics.
const [MOST_HARMONICS, MOST_ON_MORE_GRIDS] = [1024, 4096];
const LARGEST_TABLE = 2 ** 22;

/** The least period that is a multiple of all of these. */
export function periodOf(periods: readonly (readonly number[])[]): number[] {
  return periods[0].map((_, axis) =>
    periods.reduce((common, period) => {
      let multiple = common;
      while (multiple % period[axis] !== 0) multiple += common;
      return multiple;
    }, 1),
  );
}

/** The harmonics that a cycle on so many grids mixes, if it repeats after `period` points. */
export function harmonicsOf(period: number[], grids: number): Harmonics {
  const limit = grids > 2 ? MOST_ON_MORE_GRIDS : MOST_HARMONICS;
  if (product(period) > limit) {
    throw new InputError(
      `${grids > 2 ? `On ${grids} levels, this` : 'This'} smoother and dilation repeat every ${period.join('×')} points, and so mix ` +
        `${product(period)} frequencies; the limit is ${limit}.`,
    );
  }
  const box = { firstIndex: period.map(() => 0), shape: period };
  const indices = Array.from({ length: product(period) }, (_, at) => exponentAt(box, at));
  const shifts = indices.map((index) => index.map((k, axis) => (2 * Math.PI * k) / period[axis]));
  return { period, indices, shifts };
}

const positionIn = (period: readonly number[], index: readonly number[]): number =>
  index.reduce((outer, part, axis) => outer * period[axis] + (part % period[axis]), 0);

/** For each harmonic of a grid, the one of the next coarser grid that it turns into. */
export const aliasesOf = ({ indices }: Harmonics, coarse: Harmonics): Int32Array =>
  Int32Array.from(indices, (index) => positionIn(coarse.period, index));

/** The projection onto a colour. */
export function projectionOf({ period, indices, shifts }: Harmonics, color: Color): Projection {
  const aliasing = period.map((length, axis) => length / color.period[axis]);
  const group = Int32Array.from(indices, (index, position) => {
    const alias = index.map((part, axis) =>
      color.checkered ? part + aliasing[axis] : part % aliasing[axis],
    );
    return Math.min(position, positionIn(period, alias));
  });
  const angles = shifts.map((shift) => dot(shift, color.point));
  return {
    group,
    groupSize: color.checkered ? 2 : product(color.period),
    phase: { real: angles.map(Math.cos), imaginary: angles.map(Math.sin) },
  };
}

/** Returns the symbol Σ tap·exp(−i(θ + ξ)·offset) at all harmonics, as a function of θ. */
export function symbolOf(
  { shifts }: Harmonics,
  taps: readonly Tap[],
): (frequency: readonly number[]) => Vector {
  if (taps.length * shifts.length > LARGEST_TABLE) {
    throw new InputError(
      `${taps.length} entries at ${shifts.length} frequencies are too many to analyse; ` +
        `their product may be ${LARGEST_TABLE} at most.`,
    );
  }
  const tables = taps.map(({ offset }) => ({
    cosines: Float64Array.from(shifts, (shift) => Math.cos(dot(shift, offset))),
    sines: Float64Array.from(shifts, (shift) => Math.sin(dot(shift, offset))),
  }));
  return (frequency) => {
    const symbol = zeroVector(shifts.length);
    taps.forEach((tap, index) => {
      const angle = dot(tap.offset, frequency);
      const real = tap.real * Math.cos(angle) + tap.imaginary * Math.sin(angle);
      const imaginary = tap.imaginary * Math.cos(angle) - tap.real * Math.sin(angle);
      const { cosines, sines } = tables[index];
      for (let harmonic = 0; harmonic < shifts.length; harmonic++) {
        symbol.real[harmonic] += real * cosines[harmonic] + imaginary * sines[harmonic];
        symbol.imaginary[harmonic] += imaginary * cosines[harmonic] - real * sines[harmonic];
      }
    });
    return symbol;
  };
}

/** error ← error − left·Π(right·error), with products entry by entry. `sums` is scratch space. */
export function correct(
  error: Vector,
  left: Vector,
  { group, groupSize, phase }: Projection,
  right: Vector,
  sums: Vector,
): void {
  const { real: errorReal, imaginary: errorImaginary } = error;
  const { real: sumReal, imaginary: sumImaginary } = sums;
  const { real: cosines, imaginary: sines } = phase;
  const share = 1 / groupSize;
  for (let at = 0; at < group.length; at++) {
    const real = right.real[at] * errorReal[at] - right.imaginary[at] * errorImaginary[at];
    const imaginary = right.real[at] * errorImaginary[at] + right.imaginary[at] * errorReal[at];
    const first = group[at];
    if (first === at) sumReal[at] = sumImaginary[at] = 0;
    sumReal[first] += cosines[at] * real - sines[at] * imaginary;
    sumImaginary[first] += cosines[at] * imaginary + sines[at] * real;
  }
  for (let at = 0; at < group.length; at++) {
    const first = group[at];
    const real = share * (cosines[at] * sumReal[first] + sines[at] * sumImaginary[first]);
    const imaginary = share * (cosines[at] * sumImaginary[first] - sines[at] * sumReal[first]);
    errorReal[at] -= left.real[at] * real - left.imaginary[at] * imaginary;
    errorImaginary[at] -= left.real[at] * imaginary + left.imaginary[at] * real;
  }
}
