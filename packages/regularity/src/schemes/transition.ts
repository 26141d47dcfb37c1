import { exponentAt, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Scheme } from '@anisogrid/subdivision';
import { lowestTerms, range, type ExactMatrix } from '../exact/matrix.js';
import { checkFamilySize, LARGEST_SIZE } from '../limits.js';

/** A point of the integer grid. */
export type Point = number[];

/** The transition matrices T_γ[α, β] = a(Mα − β + γ), for α and β in Ω. */
export interface Transition {
  /** In lexicographic order. */
  omega: Point[];
  /** One per digit γ, in lexicographic order. */
  family: ExactMatrix[];
}

/** Refuses a scheme that has no transition matrices, or too many. */
export function checkScheme({ dilation }: Scheme): void {
  if (dilation.length > 2) {
    throw new InputError(
      `Regularity needs a mask in one or two variables, got ${dilation.length}.`,
    );
  }
  if (dilation.includes(1)) {
    throw new InputError(
      `Regularity needs a dilation of at least 2 along every axis, got ${dilation.join(',')}.`,
    );
  }
  checkFamilySize(product(dilation), 1, 'The transition family');
}

/** The points γ with 0 ≤ γᵢ < mᵢ. */
export function digitsOf(dilation: readonly number[]): Point[] {
  const box = { firstIndex: dilation.map(() => 0), shape: dilation };
  return range(product(dilation)).map((position) => exponentAt(box, position));
}

/** The point moved along an axis. */
export const moved = (point: Point, axis: number, steps: number): Point =>
  point.with(axis, point[axis] + steps);

/** Looks up places in a list of points. */
export function placesIn(points: Point[]): (point: Point) => number | undefined {
  const places = new Map(points.map((point, place) => [`${point}`, place]));
  return (point) => places.get(`${point}`);
}

/** The matrices on the smallest Ω that holds `start` and outside which no column has an entry. */
export function transitionOn({ symbol, dilation }: Scheme, start: Point[]): Transition {
  const taps = symbol.numerators.flatMap((numerator, position) =>
    numerator === 0n ? [] : { numerator, offset: exponentAt(symbol, position) },
  );
  const rowFor = (column: Point, offset: Point): Point =>
    column.map((index, axis) => Math.floor((index + offset[axis]) / dilation[axis]));
  const found = new Map(start.map((point) => [`${point}`, point]));
  for (const column of found.values()) {
    for (const { offset } of taps) {
      const row = rowFor(column, offset);
      found.set(`${row}`, row);
      if (found.size > LARGEST_SIZE) {
        throw new InputError(
          `The mask is too large: its transition matrices would have over ${LARGEST_SIZE} rows.`,
        );
      }
    }
  }
  const omega = [...found.values()].sort((a, b) => a[0] - b[0] || a.at(-1)! - b.at(-1)!);
  const size = omega.length;
  checkFamilySize(product(dilation), size, 'The transition family');
  const placeOf = placesIn(omega);
  const entries = digitsOf(dilation).map(() => new Array<bigint>(size * size).fill(0n));
  omega.forEach((column, j) => {
    for (const { numerator, offset } of taps) {
      const row = rowFor(column, offset);
      const digit = dilation.reduce(
        (place, factor, axis) => place * factor + column[axis] + offset[axis] - factor * row[axis],
        0,
      );
      entries[digit][placeOf(row)! * size + j] = numerator;
    }
  });
  return { omega, family: entries.map((to) => ({ size, ...lowestTerms(to, symbol.denominator) })) };
}

/** The matrices on the paper's Ω, which grows from the origin. */
export const transitionOf = (scheme: Scheme): Transition =>
  transitionOn(scheme, [scheme.dilation.map(() => 0)]);
