import { describeValue, exponentAt, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';

/**
 * What lies past the ends of an axis. `open` extrapolates, and keeps the points between the first and
 * last control points. `closed` wraps around. `valid` keeps only the points that need nothing past the
 * ends. `zero` takes zeros there, and keeps every point that the data reach. `keep` mirrors the data
 * through each end point, so that a curve starts and ends exactly there.
 */
export type Ends = 'open' | 'closed' | 'valid' | 'zero' | 'keep';

/**
 * Row-major values. Axes past the scheme's are carried along, like the coordinates of a point. For a
 * matrix mask, the first of those holds the vector that the matrices act on.
 */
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
  /** Whether a closed axis whose last point repeats its first loses that point. The default is no. */
  dropRepeated?: boolean;
}

/** Values on a grid. Along each of the scheme's axes, entry i has the parameter origin + i·spacing. */
export interface Samples {
  shape: number[];
  values: Float64Array;
  origin: number[];
  spacing: number[];
  /**
   * The parameters of every point, one per axis of the scheme, where `origin` and `spacing` miss them
   * by less than a spacing: on the staggered rows of a dilation matrix, and at kept ends.
   */
  positions?: Float64Array;
  /** The closed axes along which the last control point repeats the first, if there are any. */
  repeated?: number[];
}

const ENDS: readonly Ends[] = ['open', 'closed', 'valid', 'zero', 'keep'];
const MOST_STEPS = 64;

/** Refuses anything but a whole number from 0 to `most`. */
export function checkCount(name: string, value: number, most = MOST_STEPS): void {
  if (Number.isInteger(value) && value >= 0 && value <= most) return;
  throw new InputError(`${name} must be a whole number from 0 to ${most}, got ${value}.`);
}

/** Refuses data that do not fill their shape, or are not finite. */
export function checkData({ shape, values }: ControlData, axes: number): void {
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

/** The checked ends, one per axis. */
export function endsPerAxis(ends: Ends | readonly Ends[], axes: number): Ends[] {
  const list: Ends[] = Array.isArray(ends) ? ends : new Array(axes).fill(ends);
  if (list.length === axes && list.every((kind) => ENDS.includes(kind))) return list;
  throw new InputError(
    `The ends must be one of ${ENDS.join(', ')}, or a list with one for each of the scheme's ` +
      `${axes} axes; got ${JSON.stringify(ends)}.`,
  );
}
