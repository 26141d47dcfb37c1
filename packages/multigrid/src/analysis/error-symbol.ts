import { exponentAt, positions, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Method, Problem } from '../types.js';
import { chooseCycle } from './choices.js';
import { cycleSymbol } from './error-propagation.js';
import { norm, spectralRadius, zeroVector } from './spectral-radius.js';

/**
 * The two-grid cycle by frequency, row-major. Along an axis of n entries, entry i belongs to the
 * frequency −π + 2π(i + ½)/n. Where the operator is singular the entries are NaN.
 */
export interface ErrorSymbol {
  shape: number[];
  /** The spectral radius on the harmonics that mix with the frequency. It peaks at `twoGridFactor`. */
  spectralRadius: Float64Array;
  /** What one cycle leaves of that frequency alone, in the energy norm. */
  amplification: Float64Array;
}

const DEFAULT_RESOLUTION = [512, 192, 24];
const MOST_SAMPLES = 2 ** 20;

/** Samples the error's symbol, with at least `resolution` frequencies per axis. */
export function errorSymbol(
  problem: Partial<Problem>,
  method: Method = {},
  resolution?: number,
): ErrorSymbol {
  const cycle = chooseCycle(problem, method);
  const symbol = cycleSymbol(cycle);
  const { period, shifts } = symbol;
  const least = resolution ?? DEFAULT_RESOLUTION[period.length - 1];
  if (!Number.isInteger(least) || least < 1 || least ** period.length > MOST_SAMPLES) {
    throw new InputError(
      `The resolution must be a positive whole number that gives at most ${MOST_SAMPLES} ` +
        `samples, got ${least}.`,
    );
  }
  // An even count keeps the samples off the origin; one tile of them holds every set of harmonics.
  const tile = period.map((length) => 2 * Math.ceil(least / (2 * length)));
  const shape = tile.map((count, axis) => count * period[axis]);
  const radii = new Float64Array(product(shape)).fill(NaN);
  const amplification = radii.slice();
  for (let position = 0; position < product(tile); position++) {
    const index = exponentAt({ firstIndex: tile.map(() => 0), shape: tile }, position);
    const parts = symbol.at(
      index.map((at, axis) => Math.PI * ((2 * at + 1) / shape[axis] - 1) - cycle.center[axis]),
    );
    if (!parts) continue;
    const radius = spectralRadius(parts.cycle, shifts.length);
    positions(period, shape, index, tile).forEach((target, harmonic) => {
      const wave = zeroVector(shifts.length);
      wave.real[harmonic] = 1;
      parts.cycle(wave);
      radii[target] = radius;
      amplification[target] = norm(wave);
    });
  }
  return { shape, spectralRadius: radii, amplification };
}
