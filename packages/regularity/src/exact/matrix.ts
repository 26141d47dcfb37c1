import {
  lowestTerms,
  magnitude,
  overCommonDenominator,
  ratioToNumber,
  type Scaled,
  withJson,
} from '@anisogrid/basics/internal';
import { Fraction } from '@anisogrid/laurent';

export { lowestTerms, type Scaled };

/** A square matrix, row-major. */
export interface ExactMatrix extends Scaled {
  size: number;
}

/** The integers from 0 to length − 1. */
export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** log₂|value|, to within 1, for a nonzero integer. */
export function bitCount(value: bigint): number {
  const float = Math.abs(Number(value));
  return float < Infinity ? Math.floor(Math.log2(float)) + 1 : magnitude(value).toString(2).length;
}

/** The largest absolute value. */
export const largestMagnitude = (values: readonly bigint[]): bigint =>
  values.reduce((largest, value) => (magnitude(value) > largest ? magnitude(value) : largest), 0n);

/** From rows of fractions. */
export function fromFractions(rows: readonly (readonly Fraction[])[]): ExactMatrix {
  return { size: rows.length, ...overCommonDenominator(rows.flat()) };
}

/** To rows of fractions. */
export function toFractions({ size, numerators, denominator }: ExactMatrix): Fraction[][] {
  return range(size).map((row) =>
    numerators
      .slice(row * size, (row + 1) * size)
      .map((to) => withJson(new Fraction(to, denominator))),
  );
}

/** The numbers divided by 2^exponent, to the precision of floats. */
export function toFloats({ numerators, denominator }: Scaled, exponent = 0): Float64Array {
  if (Math.abs(exponent) < 200 && denominator <= Number.MAX_SAFE_INTEGER) {
    const divisor = Number(denominator) * 2 ** exponent;
    const quick = new Float64Array(numerators.length);
    numerators.forEach((numerator, index) => (quick[index] = Number(numerator) / divisor));
    return quick;
  }
  const up = BigInt(Math.max(0, -exponent));
  const divisor = denominator << BigInt(Math.max(0, exponent));
  const floats = new Float64Array(numerators.length);
  numerators.forEach((numerator, index) => {
    if (numerator !== 0n) floats[index] = ratioToNumber(numerator << up, divisor);
  });
  return floats;
}

/** The product of row-major integer matrices, of which the right one has `inner` rows. */
export function multiplyIntegers(left: bigint[], right: bigint[], inner: number): bigint[] {
  const [height, width] = [left.length / inner, right.length / inner];
  const result = new Array<bigint>(height * width).fill(0n);
  for (let i = 0; i < height; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = left[i * inner + k];
      if (factor === 0n) continue;
      for (let j = 0; j < width; j++) {
        const entry = right[k * width + j];
        if (entry !== 0n) result[i * width + j] += factor * entry;
      }
    }
  }
  return result;
}

/** left·right. */
export function multiplyExactly(left: ExactMatrix, right: ExactMatrix): ExactMatrix {
  const numerators = multiplyIntegers(left.numerators, right.numerators, left.size);
  return { size: left.size, ...lowestTerms(numerators, left.denominator * right.denominator) };
}

/** Whether no entry of any matrix is negative. */
export const isNonnegative = (family: readonly Scaled[]): boolean =>
  family.every(({ numerators }) => numerators.every((entry) => entry >= 0n));

/** The largest absolute row sum. */
export function largestRowSum({ size, numerators, denominator }: ExactMatrix): Fraction {
  const sums = range(size).map((row) =>
    numerators.slice(row * size, (row + 1) * size).reduce((sum, to) => sum + magnitude(to), 0n),
  );
  return new Fraction(largestMagnitude(sums), denominator);
}

/** R·A·R⁻¹ for an upper triangular integer matrix R. The result is not in lowest terms. */
export function conjugateExactly(matrix: ExactMatrix, basis: bigint[]): ExactMatrix {
  const { size } = matrix;
  const determinant = range(size).reduce((total, index) => total * basis[index * (size + 1)], 1n);
  const numerators = multiplyIntegers(basis, matrix.numerators, size);
  for (let row = 0; row < size * size; row += size) {
    for (let j = 0; j < size; j++) {
      let rest = numerators[row + j] * determinant;
      for (let k = 0; k < j; k++) rest -= numerators[row + k] * basis[k * size + j];
      numerators[row + j] = rest / basis[j * (size + 1)];
    }
  }
  return { size, numerators, denominator: matrix.denominator * determinant };
}

/** The places of the matrices that are not zero and not, up to sign, repeats. All in lowest terms. */
export function distinctIndices(family: readonly ExactMatrix[]): number[] {
  const kept: number[] = [];
  family.forEach(({ numerators, denominator }, index) => {
    const repeats = (other: ExactMatrix): boolean =>
      other.denominator === denominator &&
      (numerators.every((entry, at) => entry === other.numerators[at]) ||
        numerators.every((entry, at) => entry === -other.numerators[at]));
    const isZero = numerators.every((entry) => entry === 0n);
    if (!isZero && !kept.some((place) => repeats(family[place]))) kept.push(index);
  });
  return kept;
}

/** The convergents of the continued fraction of a float, while their denominators stay small. */
export function convergents(value: number, largestDenominator: number): Fraction[] {
  const found: Fraction[] = [];
  let [top, bottom, lastTop, lastBottom] = [1, 0, 0, 1];
  for (let rest = value; Number.isFinite(rest); rest = 1 / (rest - Math.round(rest))) {
    const whole = Math.round(rest);
    [top, lastTop] = [whole * top + lastTop, top];
    [bottom, lastBottom] = [whole * bottom + lastBottom, bottom];
    if (Math.abs(bottom) > largestDenominator || !Number.isSafeInteger(top)) break;
    found.push(new Fraction(BigInt(top * Math.sign(bottom)), BigInt(Math.abs(bottom))));
  }
  return found;
}
