import { describeValue, exponentAt, product } from '@anisogrid/basics/internal';
import { InputError, toNumber } from '@anisogrid/laurent';
import { checkResultSize, resample, subdivide, type Lattice, type Range } from './lattice.js';
import { parameterShift, reproductionDegree } from './reproduction.js';
import { maskTaps, toScheme } from './scheme.js';
import type { Scheme, SchemeSource } from './sources.js';

/**
 * What lies past the ends of an axis. `open` extrapolates, and keeps the points between the first and
 * last control points. `closed` wraps around. `valid` keeps only the points that need nothing past the
 * ends. `zero` takes zeros there, and keeps every point that the data reach.
 */
export type Ends = 'open' | 'closed' | 'valid' | 'zero';

/** Row-major values. Axes past the scheme's are carried along, like the coordinates of a point. */
export interface ControlData {
  shape: readonly number[];
  values: ArrayLike<number>;
}

/** How to refine. */
export interface RefineOptions {
  /** The default is 1. */
  steps?: number;
  /** For all axes, or per axis. The default is `open`. */
  ends?: Ends | readonly Ends[];
  /** The degree of extrapolation at open ends. The default is the reproduction degree, from 1 to 7. */
  extrapolation?: number;
}

/** Values on a grid. Along each of the scheme's axes, entry i has the parameter origin + i·spacing. */
export interface Samples {
  shape: number[];
  values: Float64Array;
  origin: number[];
  spacing: number[];
}

const ENDS: readonly Ends[] = ['open', 'closed', 'valid', 'zero'];
const MOST_STEPS = 64;
// Extrapolation of a higher degree magnifies noise near the ends more than twentyfold.
const DEFAULT_EXTRAPOLATION_LIMIT = 7;
const LARGEST_EXTRAPOLATION = 31;
const ROUNDING = 1e-7;

/** Refuses anything but a whole number from 0 to `most`. */
export function checkCount(name: string, value: number, most = MOST_STEPS): void {
  if (Number.isInteger(value) && value >= 0 && value <= most) return;
  throw new InputError(`${name} must be a whole number from 0 to ${most}, got ${value}.`);
}

function checkData({ shape, values }: ControlData, axes: number): void {
  if (!Array.isArray(shape) || !shape.every((length) => Number.isInteger(length) && length > 0)) {
    throw new InputError(
      `The shape must list positive whole numbers, got ${JSON.stringify(shape)}.`,
    );
  }
  if (shape.length < axes) {
    throw new InputError(`The scheme has ${axes} axes, but the data have only ${shape.length}.`);
  }
  if (values?.length !== product(shape)) {
    throw new InputError(
      `The shape ${shape.join('×')} needs ${product(shape)} values, got ${values?.length}.`,
    );
  }
  for (let position = 0; position < values.length; position++) {
    if (Number.isFinite(values[position])) continue;
    const index = exponentAt({ shape, firstIndex: shape.map(() => 0) }, position);
    throw new InputError(
      `The value at [${index.join(', ')}] must be finite, got ${describeValue(values[position])}.`,
    );
  }
}

function endsPerAxis(ends: Ends | readonly Ends[], axes: number): Ends[] {
  const list: Ends[] = Array.isArray(ends) ? ends : new Array(axes).fill(ends);
  if (list.length === axes && list.every((kind) => ENDS.includes(kind))) return list;
  throw new InputError(
    `The ends must be one of ${ENDS.join(', ')}, or a list with one for each of the scheme's ` +
      `${axes} axes; got ${JSON.stringify(ends)}.`,
  );
}

/** The fine indices that are kept, for `length` coarse points from index 0. */
function keptRange(scheme: Scheme, axis: number, ends: Ends, length: number, shift: number): Range {
  const factor = scheme.dilation[axis];
  const low = scheme.symbol.firstIndex[axis];
  const high = low + scheme.symbol.shape[axis] - 1;
  const span = factor * (length - 1);
  const [first, last] = {
    open: [Math.ceil(shift - ROUNDING), Math.floor(span + shift + ROUNDING)],
    closed: [0, span + factor - 1],
    valid: [high - factor + 1, span + factor - 1 + low],
    zero: [low, span + high],
  }[ends];
  if (last < first) {
    throw new InputError(
      `Axis ${axis} is down to ${length} of its points, too few to refine with ${ends} ends.`,
    );
  }
  return { first, length: last - first + 1 };
}

/** The weights that continue the polynomial through the points nearest to an end. */
function extrapolate(
  index: number,
  length: number,
  degree: number,
): { index: number; weight: number }[] {
  if (index >= 0 && index < length) return [{ index, weight: 1 }];
  const nodes = Array.from({ length: Math.min(degree + 1, length) }, (_, step) =>
    index < 0 ? step : length - 1 - step,
  );
  return nodes.map((node) => {
    const others = nodes.filter((other) => other !== node);
    const basis = (at: number): number => product(others.map((other) => at - other));
    return { index: node, weight: basis(index) / basis(node) };
  });
}

/** Adds the points past the ends of one axis that the kept fine points draw on. */
function extend(
  lattice: Lattice,
  scheme: Scheme,
  axis: number,
  kept: Range,
  ends: Ends,
  degree: number,
): Lattice {
  if (ends === 'valid' || ends === 'zero') return lattice;
  const { firstIndex, shape } = scheme.symbol;
  const factor = scheme.dilation[axis];
  const first = Math.ceil((kept.first - firstIndex[axis] - shape[axis] + 1) / factor);
  const last = Math.floor((kept.first + kept.length - 1 - firstIndex[axis]) / factor);
  const { length } = lattice.ranges[axis];
  return resample(lattice, axis, { first, length: last - first + 1 }, (index) =>
    ends === 'closed'
      ? [{ index: ((index % length) + length) % length, weight: 1 }]
      : extrapolate(index, length, degree),
  );
}

/**
 * Applies (Sc)(α) = Σ_β p(α − Mβ)·c(β) to a sequence, a curve (shape [n, 2] or [n, 3]), a grid or a
 * control net (shape [n₀, n₁, 3]). Parameters count the control points from 0.
 */
export function refine(
  source: SchemeSource,
  data: ControlData,
  options: RefineOptions = {},
): Samples {
  const scheme = toScheme(source);
  const { dilation, symbol } = scheme;
  const { steps = 1 } = options;
  const ends = endsPerAxis(options.ends ?? 'open', dilation.length);
  const reproduced = reproductionDegree(scheme, { tolerance: ROUNDING });
  const degree =
    options.extrapolation ?? Math.min(Math.max(reproduced, 1), DEFAULT_EXTRAPOLATION_LIMIT);
  checkCount('The number of steps', steps);
  checkCount('The degree of extrapolation', degree, LARGEST_EXTRAPOLATION);
  checkData(data, dilation.length);
  const shift =
    (reproduced >= 0 ? parameterShift(scheme)?.map(toNumber) : undefined) ??
    symbol.firstIndex.map((low, axis) => low + (symbol.shape[axis] - 1) / 2);

  // All steps are laid out first, so that a result past the limit costs nothing.
  const carried = data.shape.slice(dilation.length);
  const [origin, spacing] = [dilation.map(() => 0), dilation.map(() => 1)];
  const layout: Range[][] = [];
  let shape = data.shape.slice(0, dilation.length);
  for (let step = 0; step < steps; step++) {
    const kept = shape.map((length, axis) =>
      keptRange(scheme, axis, ends[axis], length, shift[axis]),
    );
    shape = kept.map(({ length }) => length);
    checkResultSize([...shape, ...carried]);
    kept.forEach(({ first }, axis) => {
      spacing[axis] /= dilation[axis];
      origin[axis] += (first - shift[axis]) * spacing[axis];
    });
    layout.push(kept);
  }

  const taps = maskTaps(scheme);
  let lengths = data.shape.slice(0, dilation.length);
  let values: Float64Array = Float64Array.from(data.values);
  for (const kept of layout) {
    const ranges = lengths.map((length) => ({ first: 0, length }));
    const extended = kept.reduce<Lattice>(
      (lattice, range, axis) => extend(lattice, scheme, axis, range, ends[axis], degree),
      { ranges, components: product(carried), values },
    );
    ({ values } = subdivide(taps, dilation, extended, kept));
    lengths = kept.map(({ length }) => length);
  }
  return { shape: [...shape, ...carried], values, origin, spacing };
}
