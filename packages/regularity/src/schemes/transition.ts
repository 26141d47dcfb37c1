import { exponentAt, overCommonDenominator, product } from '@anisogrid/basics/internal';
import { Fraction, InputError } from '@anisogrid/laurent';
import { dilationOf, type GeneralScheme, type MatrixScheme } from '@anisogrid/subdivision';
import { lowestTerms, range, type ExactMatrix } from '../exact/matrix.js';
import { checkFamilySize, LARGEST_SIZE } from '../limits.js';

/** A point of the integer grid. */
export type Point = number[];

/** The transition matrices T_γ[α, β] = a(Mα − β + γ), for α and β in Ω: blocks, for a matrix mask. */
export interface Transition {
  /** In lexicographic order. */
  omega: Point[];
  /** One per digit γ of the dilation. */
  family: ExactMatrix[];
}

const MOST_VARIABLES = 3;

/** Refuses a scheme that has no transition matrices, or too many. */
export function checkScheme(scheme: Pick<GeneralScheme, 'dilation'>): void {
  const dilation = dilationOf(scheme);
  if (dilation.variables > MOST_VARIABLES) {
    throw new InputError(
      `Regularity needs a mask in up to ${MOST_VARIABLES} variables, got ${dilation.variables}.`,
    );
  }
  if (dilation.factors?.includes(1)) {
    throw new InputError(
      `Regularity needs a dilation of at least 2 along every axis, got ${dilation}.`,
    );
  }
  checkFamilySize(dilation.cosets, 1, 'The transition family');
}

/** Every list of so many natural numbers that add up to `total`. */
export function multiIndices(variables: number, total: number): Point[] {
  if (variables === 1) return [[total]];
  return range(total + 1).flatMap((first) =>
    multiIndices(variables - 1, total - first).map((rest) => [first, ...rest]),
  );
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
export function transitionOn(scheme: GeneralScheme | MatrixScheme, start: Point[]): Transition {
  const dilation = dilationOf(scheme);
  const symbols = 'symbols' in scheme ? scheme.symbols : [[scheme.symbol]];
  const block = symbols.length;
  const { numerators: factors, denominator } = overCommonDenominator(
    symbols.flat().map((symbol) => new Fraction(1n, symbol.denominator)),
  );
  const taps = symbols.flat().flatMap((symbol, entry) =>
    symbol.numerators.flatMap((numerator, position) => {
      if (numerator === 0n) return [];
      const [i, j] = [Math.floor(entry / block), entry % block];
      return { numerator: numerator * factors[entry], offset: exponentAt(symbol, position), i, j };
    }),
  );
  const targetOf = (column: Point, offset: Point): { quotient: Point; coset: number } =>
    dilation.divide(column.map((index, axis) => index + offset[axis]));
  const found = new Map(start.map((point) => [`${point}`, point]));
  for (const column of found.values()) {
    for (const { offset } of taps) {
      const row = targetOf(column, offset).quotient;
      found.set(`${row}`, row);
      if (found.size * block > LARGEST_SIZE) {
        throw new InputError(
          `The mask is too large: its transition matrices would have over ${LARGEST_SIZE} rows.`,
        );
      }
    }
  }
  const omega = [...found.values()].sort((first, second) =>
    first.reduce((order, index, axis) => order || index - second[axis], 0),
  );
  const size = omega.length * block;
  checkFamilySize(dilation.cosets, size, 'The transition family');
  const placeOf = placesIn(omega);
  const entries = dilation.digits.map(() => new Array<bigint>(size * size).fill(0n));
  omega.forEach((point, column) => {
    for (const { numerator, offset, i, j } of taps) {
      const { quotient, coset } = targetOf(point, offset);
      entries[coset][(placeOf(quotient)! * block + i) * size + column * block + j] = numerator;
    }
  });
  return { omega, family: entries.map((to) => ({ size, ...lowestTerms(to, denominator) })) };
}

/** The matrices on the paper's Ω, which grows from the origin. */
export const transitionOf = (scheme: GeneralScheme | MatrixScheme): Transition =>
  transitionOn(scheme, [scheme.dilation.map(() => 0)]);
