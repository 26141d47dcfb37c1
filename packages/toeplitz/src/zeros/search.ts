import { exponentAt, product, wrapAngle } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import {
  diagonalOf,
  radiusOf,
  sizeOf,
  tapered,
  valueAt,
  type DenseSymbol,
} from '../dense/symbol.js';
import { fastLength, sampled } from '../dense/transform.js';

/** A place where a symbol vanishes, or nearly so. */
export interface Zero {
  /** From −π to π per axis. */
  readonly frequency: readonly number[];
  /** The even order, from 2 to 8, to which the symbol vanishes there. */
  readonly order: number;
  /** The symbol there, over its mean. */
  readonly depth: number;
}

// A minimum above this share of the mean is left to the smoother.
const SHALLOW = 0.02;
const NOISE = 4e-15;
// More zeros than any mask could serve.
const MOST_STARTS = { narrow: 40, wide: 9 };
const LEAST_SAMPLES = [0, 256, 64, 16];
const SURVEYED = [0, 1024, 32, 8];
// Rounding hides the place of a zero of order 8 by less than this.
const BLUR = 0.1;

/** The largest difference along any axis. */
const distanceBetween = (first: readonly number[], second: readonly number[]): number =>
  Math.max(...first.map((angle, axis) => Math.abs(wrapAngle(angle - second[axis]))));

type Height = (frequency: readonly number[]) => number;

/** The frequencies of the samples that no neighbour lies below, lowest first. */
function lowSamples(symbol: DenseSymbol, counts: readonly number[], noise: number): number[][] {
  const values = sampled(symbol, counts);
  const box = { firstIndex: counts.map(() => 0), shape: counts };
  const around = { firstIndex: counts.map(() => -1), shape: counts.map(() => 3) };
  const steps = Array.from({ length: product(around.shape) }, (_, at) => exponentAt(around, at));
  const least = values.reduce((a, b) => Math.min(a, b));
  // A zero between two samples leaves them well above 0.
  const ceiling = Math.max(least + noise, 0.25 * diagonalOf(symbol));
  const found = [...values.keys()].filter((at) => {
    if (values[at] > ceiling) return false;
    const index = exponentAt(box, at);
    return steps.every((step) => {
      const beside = counts.reduce(
        (to, n, axis) => to * n + ((index[axis] + step[axis]) & (n - 1)),
        0,
      );
      return values[at] <= values[beside] + noise;
    });
  });
  const heightOf = (at: number): number => Math.max(values[at], least + noise);
  return found
    .sort((a, b) => heightOf(a) - heightOf(b))
    .map((at) => exponentAt(box, at).map((k, axis) => wrapAngle((2 * Math.PI * k) / counts[axis])));
}

/** A compass search, which takes no step that rounding alone could explain. */
function descend(
  height: Height,
  start: readonly number[],
  firstStep: number,
  noise: number,
): number[] {
  let [best, least] = [[...start], height(start)];
  for (let step = firstStep, tries = 0; step > 1e-9 && tries < 2000; tries++) {
    const before = least;
    for (const axis of start.keys()) {
      for (const change of [-step, step]) {
        const move = best.with(axis, best[axis] + change);
        const value = height(move);
        if (value < least - noise / 16) [best, least] = [move, value];
      }
    }
    if (least === before) step /= 4;
  }
  return best.map(wrapAngle);
}

/** Moves to a simple fraction of π that is as low, and to 0 along an axis that changes nothing. */
function snapped(height: Height, found: readonly number[], noise: number): number[] {
  const ceiling = height(found) + noise;
  let best = [...found];
  for (const axis of found.keys()) {
    const isLow = (angle: number): boolean => height(best.with(axis, angle)) <= ceiling;
    const fractions = [1, 2, 3, 4, 5, 6, 8].map(
      (parts) => (Math.round((best[axis] * parts) / Math.PI) * Math.PI) / parts,
    );
    const simple = [1, 2.2, -1.7].every((turn) => isLow(best[axis] + turn))
      ? 0
      : fractions.find((angle) => Math.abs(angle - best[axis]) < BLUR && isLow(angle));
    best = best.with(axis, wrapAngle(simple ?? best[axis]));
  }
  return best;
}

/** The order of a zero, from how the symbol grows on the way out to `reach`. */
export function orderAt(height: Height, frequency: readonly number[], reach = 0.5): number {
  const orders = frequency.map((angle, axis) => {
    const at = (step: number): number =>
      height(frequency.with(axis, angle + step)) + height(frequency.with(axis, angle - step));
    return Math.log2(at(reach) / at(reach / 2));
  });
  const even = orders.filter(Number.isFinite).map((order) => 2 * Math.ceil(order / 2 - 0.3));
  return Math.min(8, Math.max(2, ...even));
}

/**
 * Where a Hermitian symbol of 1 to 3 axes is least, and then every other place where it nearly vanishes:
 * the waves that the coarse grids must represent. A curve of zeros gives many. Refuses a negative symbol.
 * A series that was cut off needs its `grid`, and is then taken as that grid sees it.
 */
export function findZeros(given: DenseSymbol, grid?: readonly number[]): Zero[] {
  const symbol = grid ? tapered(given, grid) : given;
  // A wide symbol is surveyed as a smaller grid sees it.
  const surveyed = grid
    ? tapered(
        given,
        grid.map((length) => Math.min(length, SURVEYED[grid.length])),
      )
    : given;
  const size = sizeOf(symbol);
  const noise = NOISE * size;
  const height: Height = (frequency) => valueAt(symbol, frequency);
  const counts = radiusOf(surveyed).map((radius) =>
    radius === 0 ? 1 : fastLength(Math.max(LEAST_SAMPLES[symbol.shape.length], 4 * radius)),
  );
  const places: { frequency: number[]; value: number }[] = [];
  const isKnown = (frequency: readonly number[], value: number): boolean =>
    places.some((known) => {
      if (distanceBetween(known.frequency, frequency) > BLUR) return false;
      const middle = frequency.map((to, axis) => to + wrapAngle(known.frequency[axis] - to) / 2);
      return height(middle) <= Math.max(value, known.value) + noise;
    });
  let starts = 0;
  for (const sample of lowSamples(surveyed, counts, noise)) {
    const start = snapped(height, sample, noise);
    if (isKnown(start, height(start))) continue;
    if (++starts > MOST_STARTS[grid ? 'wide' : 'narrow']) break;
    // A real symbol is level at 0 and π, and each value of a wide one costs a pass.
    const isSettled = grid && !symbol.imaginary && start.every((to) => to === 0 || to === Math.PI);
    const lowest = isSettled ? start : descend(height, start, Math.PI / Math.max(...counts), noise);
    const found = snapped(height, lowest, noise);
    const value = height(found);
    // A real symbol is even.
    for (const frequency of symbol.imaginary ? [found] : [found, found.map((to) => wrapAngle(-to))])
      if (!isKnown(frequency, value)) places.push({ frequency, value });
  }

  const least = Math.min(...places.map(({ value }) => value));
  const lowest = places.find(({ value }) => value <= least + noise)!;
  if (!(size > 0) || least < -1e-12 * size) {
    const place = lowest.frequency.map((angle) => angle.toFixed(3)).join(', ');
    throw new InputError(
      `stencil is not positive definite: its symbol is ${least.toPrecision(3)} at the frequency (${place}).`,
    );
  }
  const mean = diagonalOf(symbol);
  const kept = [lowest, ...places.filter((to) => to !== lowest && to.value < SHALLOW * mean)];
  return kept.map(({ frequency, value }) => {
    const others = kept.filter((other) => other.frequency !== frequency);
    const gap = Math.min(...others.map((other) => distanceBetween(other.frequency, frequency)));
    const order = orderAt(height, frequency, Math.min(0.5, gap / 4));
    return { frequency, order, depth: Math.max(0, value) / mean };
  });
}
