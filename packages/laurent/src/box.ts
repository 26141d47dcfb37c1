import {
  describeValue,
  greatestCommonDivisor,
  InputError,
  magnitude,
  positions,
  product,
  type Nested,
} from '@anisogrid/basics/internal';
import type Fraction from 'fraction.js';
import { toRational, type RationalLike } from './rational.js';

/** Coefficients on a box of exponents, row-major, as integers over one denominator. */
export interface CoefficientBox {
  /** The lowest exponent of each variable. */
  readonly firstIndex: readonly number[];
  /** The number of exponents of each variable. */
  readonly shape: readonly number[];
  readonly numerators: readonly bigint[];
  readonly denominator: bigint;
}

/** The monomial coefficient·z^exponent. */
export interface Term<Coefficient = Fraction> {
  readonly exponent: readonly number[];
  readonly coefficient: Coefficient;
}

const LARGEST_BOX = 2 ** 22;
const LARGEST_POWER_WORK = 1e8;

/** Refuses a box that is too large to store. */
export function checkSize(shape: readonly number[]): void {
  if (product(shape) > LARGEST_BOX) {
    throw new InputError(
      `A polynomial of ${shape.join('×')} coefficients is past the limit of ${LARGEST_BOX}.`,
    );
  }
}

/** Refuses a power that would take more than some seconds to expand. */
export function checkPower(base: CoefficientBox, exponent: number): void {
  const terms = base.numerators.filter((numerator) => numerator !== 0n);
  const sum = terms.reduce((total, numerator) => total + magnitude(numerator), 0n);
  const bits = exponent * ((sum * base.denominator).toString(2).length - 1);
  const size = product(base.shape.map((length) => (length - 1) * exponent + 1));
  const steps = terms.length === 1 ? bits : size * exponent * terms.length;
  if (steps * (1 + bits / 1024) > LARGEST_POWER_WORK) {
    throw new InputError(`The power ${exponent} of this polynomial is too large to expand.`);
  }
}

/** Zero numerators for a box. */
export function zeros(shape: readonly number[]): bigint[] {
  checkSize(shape);
  return new Array<bigint>(product(shape)).fill(0n);
}

/** The same polynomial in lowest terms on the smallest box, so that equal ones have equal data. */
export function normalize(box: CoefficientBox): CoefficientBox {
  const { shape, numerators } = box;
  const low = [...shape];
  const high = shape.map(() => -1);
  let divisor = magnitude(box.denominator);
  for (let position = 0; position < numerators.length; position++) {
    if (numerators[position] === 0n) continue;
    if (divisor !== 1n) divisor = greatestCommonDivisor(numerators[position], divisor);
    for (let axis = shape.length - 1, rest = position; axis >= 0; axis--) {
      const index = rest % shape[axis];
      if (index < low[axis]) low[axis] = index;
      if (index > high[axis]) high[axis] = index;
      rest = (rest - index) / shape[axis];
    }
  }
  if (high[0] < 0) {
    const origin = shape.map(() => 0);
    return { firstIndex: origin, shape: origin, numerators: [], denominator: 1n };
  }
  if (box.denominator < 0n) divisor = -divisor;
  const tight = low.map((first, axis) => high[axis] - first + 1);
  return {
    firstIndex: low.map((first, axis) => first + box.firstIndex[axis]),
    shape: tight,
    numerators: positions(tight, shape, low).map((position) => numerators[position] / divisor),
    denominator: box.denominator / divisor,
  };
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** The shape and the row-major entries of a rectangular nested list. */
export function flatten(mask: Nested<RationalLike>): { shape: number[]; entries: Fraction[] } {
  if (!isList(mask)) {
    throw new InputError(`A mask must be a list of numbers, got ${describeValue(mask)}.`);
  }
  const shape: number[] = [];
  for (let list: unknown = mask; isList(list) && shape.length <= 32; list = list[0]) {
    shape.push(list.length);
  }
  if (shape.includes(0)) throw new InputError('The mask is empty.');
  const entries: Fraction[] = [];
  const visit = (value: unknown, axis: number, place: string): void => {
    if (axis === shape.length) {
      entries.push(toRational(value as RationalLike, place));
    } else if (isList(value) && value.length === shape[axis]) {
      for (let index = 0; index < value.length; index++) {
        visit(value[index], axis + 1, `${place}[${index}]`);
      }
    } else {
      const found = isList(value) ? `a list of ${value.length}` : describeValue(value);
      throw new InputError(`${place} must be a list of ${shape[axis]} entries, got ${found}.`);
    }
  };
  visit(mask, 0, 'mask');
  return { shape, entries };
}
