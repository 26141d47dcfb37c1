import {
  fractionOf,
  logarithmicTicks,
  rootTicks,
  roundTicks,
  widened,
  type Axis,
  type Range,
  type Tick,
} from './axes.js';
import { blueToRed, colourAt, FIXED, kindColours, KINDS, OPEN, type Colour } from './colours.js';
import { checkGrid, InputError, rangeOf, type Grid } from './grid.js';

/** How values become colours. */
export interface ScaleOptions {
  /**
   * `log` shows the top 8 decades at most. `diverging` is white at 0. `root` is for magnitudes with a
   * few peaks: it takes the root that brings their median near the middle. Default `linear`.
   */
  scale?: 'linear' | 'log' | 'diverging' | 'root';
  /** The values at the two ends. Default: those of the data. */
  range?: readonly [number, number];
}

/** A scale, fitted to some values. */
export interface ColourScale {
  range: readonly [number, number];
  /** Red, green and blue, from 0 to 255. What is not finite is grey. */
  colourOf(value: number): readonly [number, number, number];
  /** About `count` round values inside the range, for contours or ticks. */
  levels(count: number): number[];
}

/** What the pictures of this package also need of a scale. */
export interface FittedScale extends ColourScale {
  /** From 0 to 1 over the range; NaN for a value that has no colour. */
  fractionOf(value: number): number;
  ramp?: readonly Colour[];
  axis(tickCount: number): Axis;
}

// Below this a flux is the solver's rounding, which would take up most of the scale.
const mostDecades = 8;

function logarithmicRange(values: ArrayLike<number>): Range {
  let [low, high] = [Infinity, 0];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!(value > 0 && value < Infinity)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (high === 0) return [0, 0];
  return [Math.max(Math.log10(low), Math.log10(high) - mostDecades), Math.log10(high)];
}

const MEDIAN_FRACTION = 0.45;
// A higher root would bring out the rounding.
const LEAST_POWER = 1 / 6;
const BINS_PER_DECADE = 32;

/** The power that moves the median of the values above rounding to `MEDIAN_FRACTION` of the range. */
function powerFor(values: ArrayLike<number>, range: Range): number {
  const counts = new Float64Array(mostDecades * BINS_PER_DECADE);
  for (let index = 0; index < values.length; index++) {
    const bin = Math.floor(
      -Math.log10(Math.min(1, fractionOf(values[index], range))) * BINS_PER_DECADE,
    );
    if (bin < counts.length) counts[Math.abs(bin)]++;
  }
  let left = counts.reduce((sum, count) => sum + count) / 2;
  const decades = (counts.findIndex((count) => (left -= count) <= 0) + 0.5) / BINS_PER_DECADE;
  return Math.min(1, Math.max(LEAST_POWER, -Math.log10(MEDIAN_FRACTION) / decades));
}

/** From 0, or the low end of a given range, to the largest value. */
function rootScale(values: ArrayLike<number>, options: ScaleOptions): FittedScale {
  const range = options.range
    ? rangeFor(values, options)
    : ([0, Math.max(0, rangeOf(values)[1]) || 1] as const);
  const power = powerFor(values, range);
  const fraction = (value: number): number =>
    Number.isFinite(value) ? Math.min(1, Math.max(0, fractionOf(value, range))) ** power : NaN;
  const ticks = (count: number): Tick[] => rootTicks(range, count, fraction);
  return {
    range,
    fractionOf: fraction,
    colourOf: (value) => colourAt(fraction(value)),
    axis: (count) => ({
      range: [0, 1],
      ticks: ticks(count).map(({ value, label }) => ({ value: fraction(value), label })),
    }),
    levels: (count) =>
      ticks(count).flatMap(({ value }) => (value > range[0] && value < range[1] ? value : [])),
  };
}

function rangeFor(values: ArrayLike<number>, { scale, range }: ScaleOptions): Range {
  if (range) {
    if (!(range[0] < range[1] && range.every(Number.isFinite) && (scale !== 'log' || range[0] > 0)))
      throw new InputError(
        `the range of a ${scale ?? 'linear'} scale cannot run from ${range[0]} to ${range[1]}`,
      );
    return scale === 'log' ? [Math.log10(range[0]), Math.log10(range[1])] : range;
  }
  if (scale === 'log') return logarithmicRange(values);
  const [low, high] = rangeOf(values);
  return scale === 'diverging' ? [Math.min(low, -high), Math.max(-low, high)] : [low, high];
}

export function fitScale(values: ArrayLike<number>, options: ScaleOptions = {}): FittedScale {
  const { scale = 'linear' } = options;
  if (scale === 'root') return rootScale(values, options);
  if (!['linear', 'log', 'diverging'].includes(scale))
    throw new InputError(`a scale is linear, log, diverging or root, not ${scale}`);
  const isLogarithmic = scale === 'log';
  const range = widened(rangeFor(values, options));
  const ramp = scale === 'diverging' ? blueToRed : undefined;
  const toValue = (position: number): number => (isLogarithmic ? 10 ** position : position);
  const fraction = (value: number): number => {
    if (!Number.isFinite(value)) return NaN;
    return Math.min(1, Math.max(0, fractionOf(isLogarithmic ? Math.log10(value) : value, range)));
  };
  const axis = (count: number): Axis => ({
    range,
    ticks: (isLogarithmic ? logarithmicTicks : roundTicks)(range, count),
  });
  return {
    range: [toValue(range[0]), toValue(range[1])],
    ramp,
    axis,
    fractionOf: fraction,
    colourOf: (value) => colourAt(fraction(value), ramp),
    levels: (count) =>
      axis(count)
        .ticks.filter(({ value }) => Math.abs(fractionOf(value, range) - 0.5) < 0.499)
        .map(({ value }) => toValue(value)),
  };
}

/** Fits a scale to the finite values. On a `log` scale 0 has the lowest colour, and less is grey. */
export function colourScale(values: ArrayLike<number>, options?: ScaleOptions): ColourScale {
  return fitScale(values, options);
}

const opaque = new Uint8ClampedArray(4).fill(255);
const opaqueWord = new Int32Array(opaque.buffer);

/** The four bytes of a pixel as one number, in this machine's byte order. */
function wordOf(colour: Colour): number {
  opaque.set(colour);
  return opaqueWord[0];
}

// Neighbouring entries then differ by less than one of the 256 steps of a channel.
const TABLE_STEPS = 1024;

/** A page colours every cell at each stroke of a brush, so a fitted scale is read from a table. */
function wordsOf(colours: ColourScale | FittedScale): (value: number) => number {
  if (!('fractionOf' in colours)) return (value) => wordOf(colours.colourOf(value));
  const table = new Int32Array(TABLE_STEPS + 1).map((_, step) =>
    wordOf(colourAt(step / TABLE_STEPS, colours.ramp)),
  );
  const missing = wordOf(colourAt(NaN));
  return (value) => {
    const fraction = colours.fractionOf(value);
    return fraction >= 0 ? table[(fraction * TABLE_STEPS + 0.5) | 0] : missing;
  };
}

/** A field of two axes as the red, green, blue and alpha of one pixel per cell, for `ImageData`. */
export function fieldPixels(
  field: Grid,
  options: { colours?: ColourScale; kinds?: ArrayLike<number> } = {},
): Uint8ClampedArray<ArrayBuffer> {
  const { shape, data } = field;
  checkGrid(field, shape.length === 2, 'a field of 2 axes');
  const { kinds, colours = colourScale(data) } = options;
  const pixels = new Uint8ClampedArray(4 * data.length);
  const words = new Int32Array(pixels.buffer);
  const wordAt = wordsOf(colours);
  const kindWords = KINDS.map((name) => (name === 'open' ? 0 : wordOf(kindColours[name])));
  for (let cell = 0; cell < data.length; cell++) {
    const kind = kinds?.[cell] ?? OPEN;
    const isBetweenHatches =
      kind === FIXED && (Math.floor(cell / shape[1]) + (cell % shape[1])) % 2 === 1;
    words[cell] = kind === OPEN || isBetweenHatches ? wordAt(data[cell]) : kindWords[kind];
  }
  return pixels;
}
