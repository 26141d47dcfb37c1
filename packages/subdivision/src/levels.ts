// After n steps the points lie on the lattice M⁻ⁿℤᵈ. A triangular basis sorts it into rows along the axes
// of the data, each perhaps offset from the last, so that a box of the data stays a box of indices.
import {
  exponentAt,
  greatestCommonDivisor,
  product,
  triangularBasis,
} from '@anisogrid/basics/internal';
import { InputError, type Dilation } from '@anisogrid/laurent';
import { checkResultSize, type Lattice, type Range } from './lattice.js';
import { tapsOf } from './scheme.js';
import type { MatrixScheme } from './sources.js';

const FINEST_UNIT = 2 ** 32;

/** One lattice M⁻ⁿℤᵈ. Lengths are whole multiples of a unit that all levels share. */
export interface Level {
  /** The images of the unit vectors under M⁻ⁿ. */
  images: number[][];
  basis: number[][];
  /** Index i holds the points whose coordinate is from i·spacing to i·spacing + stagger. */
  spacing: number[];
  stagger: number[];
}

/** A weight from one entry of a point's vector to one of the vector at `offset`, in units. */
export interface Link {
  offset: number[];
  from: number;
  to: number;
  weight: number;
}

/** Levels 0 to `steps`. The spacing of level 0 is the number of units between control points. */
export function levelsOf(dilation: Dilation, steps: number): Level[] {
  const units = dilation.cosets ** steps;
  if (units > FINEST_UNIT) {
    throw new InputError(
      `${steps} steps would make ${units} points of each one; the limit is ${FINEST_UNIT}. Take fewer steps.`,
    );
  }
  let images = dilation.matrix.map((row, i) => row.map((_, j) => (i === j ? units : 0)));
  return Array.from({ length: steps + 1 }, (_, step) => {
    if (step > 0) images = images.map((image) => dilation.applyInverse(image));
    const basis = triangularBasis(images);
    const spacing = basis.map((vector, axis) => vector[axis]);
    const stagger = spacing.map(
      (length, axis) =>
        length - Number(basis.map((vector) => BigInt(vector[axis])).reduce(greatestCommonDivisor)),
    );
    return { images, basis, spacing, stagger };
  });
}

/** M⁻ⁿ·vector, in units. */
export function imageOf({ images }: Level, vector: readonly number[]): number[] {
  return vector.map((_, axis) =>
    images.reduce((sum, image, j) => sum + image[axis] * vector[j], 0),
  );
}

/** The coordinates of the point with these indices, in units. */
function pointAt({ basis, spacing }: Level, indices: readonly number[]): number[] {
  const point = indices.map(() => 0);
  basis.forEach((vector, axis) => {
    const times = indices[axis] - Math.floor(point[axis] / spacing[axis]);
    for (let later = axis; later < point.length; later++) point[later] += times * vector[later];
  });
  return point;
}

/** The entries of a mask, as they act in the step that leads to this level. */
export function linksOf({ symbols }: MatrixScheme, level: Level): Link[] {
  return symbols.flatMap((row, from) =>
    row.flatMap((symbol, to) =>
      tapsOf(symbol).map(({ offset, weight }) => ({
        offset: imageOf(level, offset),
        from,
        to,
        weight,
      })),
    ),
  );
}

/** The least and the greatest offset along each axis. */
export function reachOf(links: readonly Link[]): [least: number, greatest: number][] {
  return links[0].offset.map((_, axis) => [
    links.reduce((least, { offset }) => Math.min(least, offset[axis]), Infinity),
    links.reduce((most, { offset }) => Math.max(most, offset[axis]), -Infinity),
  ]);
}

/** The indices that hold the coordinates from `low` to `high` along an axis; at least one. */
export function rangeOver(
  { spacing, stagger }: Level,
  axis: number,
  low: number,
  high: number,
): Range {
  const first = Math.ceil((low - stagger[axis]) / spacing[axis]) + 0;
  return { first, length: Math.max(1, Math.floor(high / spacing[axis]) - first + 1) };
}

/** A box of indices on a level, with the number of values at each point. */
export type Region = Omit<Lattice, 'values'> & { level: Level };

/**
 * Sends the values of each point along the links, to the same level or a finer one. Each entry of a
 * point's vector has `carried` values.
 */
export function spread(
  links: readonly Link[],
  coarse: Region & Lattice,
  fine: Region,
  carried: number,
): Region & Lattice {
  const shape = fine.ranges.map(({ length }) => length);
  checkResultSize([...shape, fine.components]);
  const values = new Float64Array(product(shape) * fine.components);
  const last = shape.length - 1;
  const source = coarse.values;
  const { length } = coarse.ranges[last];
  const stride = coarse.level.spacing[last] / fine.level.spacing[last];
  const rows = {
    firstIndex: coarse.ranges.map(({ first }) => first),
    shape: coarse.ranges.map((range, axis) => (axis === last ? 1 : range.length)),
  };
  for (let row = 0, count = product(rows.shape); row < count; row++) {
    const start = pointAt(coarse.level, exponentAt(rows, row));
    for (const { offset, from, to, weight } of links) {
      const indices = start.map(
        (at, axis) =>
          Math.floor((at + offset[axis]) / fine.level.spacing[axis]) - fine.ranges[axis].first,
      );
      if (indices.some((index, axis) => axis < last && (index < 0 || index >= shape[axis])))
        continue;
      const place = indices.reduce((outer, index, axis) => outer * shape[axis] + index);
      const end = Math.min(length, Math.ceil((shape[last] - indices[last]) / stride));
      for (let point = Math.max(0, Math.ceil(-indices[last] / stride)); point < end; point++) {
        const read = (row * length + point) * coarse.components + from * carried;
        const write = (place + point * stride) * fine.components + to * carried;
        for (let part = 0; part < carried; part++)
          values[write + part] += weight * source[read + part];
      }
    }
  }
  return { ...fine, values };
}

/** The parameters of a region's points, if `units` make 1 and `shift` is taken off. */
export function parametersOf(
  { level, ranges }: Region,
  units: number,
  shift: readonly number[],
): { origin: number[]; spacing: number[]; positions?: Float64Array } {
  const spacing = level.spacing.map((length) => length / units);
  const origin = ranges.map(({ first }, axis) => first * spacing[axis] - shift[axis]);
  if (level.stagger.every((length) => length === 0)) return { origin, spacing };
  const box = {
    firstIndex: ranges.map(({ first }) => first),
    shape: ranges.map(({ length }) => length),
  };
  const positions = new Float64Array(product(box.shape) * ranges.length);
  for (let place = 0; place * ranges.length < positions.length; place++) {
    pointAt(level, exponentAt(box, place)).forEach((at, axis) => {
      positions[place * ranges.length + axis] = at / units - shift[axis];
    });
  }
  return { origin, spacing, positions };
}
