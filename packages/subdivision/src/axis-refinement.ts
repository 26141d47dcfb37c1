import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { continuation } from './ends.js';
import { checkResultSize, resample, subdivide, type Lattice, type Range } from './lattice.js';
import type { ControlData, Ends, Samples } from './samples.js';
import { maskTaps } from './scheme.js';
import type { Scheme } from './sources.js';

/** The ends that can be treated anew in each step. */
export type PlainEnds = Exclude<Ends, 'keep'>;

/** The checked settings of a refinement. `shift` is τ, and `degree` that of extrapolation. */
export interface Refinement<Kind extends Ends = Ends> {
  steps: number;
  ends: readonly Kind[];
  degree: number;
  shift: readonly number[];
}

/** What rounded masks and their shifts may be off by. */
export const ROUNDING = 1e-7;

/** The fine indices that are kept, for `length` coarse points from index 0. */
function keptRange(
  scheme: Scheme,
  axis: number,
  ends: PlainEnds,
  length: number,
  shift: number,
): Range {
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
  return resample(
    lattice,
    axis,
    { first, length: last - first + 1 },
    continuation(ends, length, degree),
  );
}

/** Refines by a scalar mask with one positive factor per axis. */
export function refineAlongAxes(
  scheme: Scheme,
  data: ControlData,
  { steps, ends, degree, shift }: Refinement<PlainEnds>,
): Samples {
  const { dilation } = scheme;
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
