import { greatestCommonDivisor, InputError, positions } from '@anisogrid/basics/internal';
import { zeros } from './box.js';
import { checkSameVariables, LaurentPolynomial } from './polynomial.js';

/** The q with dividend = q·divisor, or null if no Laurent polynomial is. */
export function divide(
  dividend: LaurentPolynomial,
  divisor: LaurentPolynomial,
): LaurentPolynomial | null {
  checkSameVariables(dividend, divisor);
  if (divisor.isZero) throw new InputError('Division by the zero polynomial.');
  if (dividend.isZero) return dividend;
  const shape = dividend.shape.map((length, axis) => length - divisor.shape[axis] + 1);
  if (shape.some((length) => length < 1)) return null;

  // Once the divisor's integers share no factor, the quotient has integers too (Gauss's lemma).
  const content = divisor.numerators.reduce(greatestCommonDivisor, 0n);
  const terms = positions(divisor.shape, dividend.shape)
    .map((position, index) => ({ position, value: divisor.numerators[index] / content }))
    .filter(({ value }) => value !== 0n);
  const leading = terms[0];
  const remainder = [...dividend.numerators];
  const numerators = zeros(shape);
  for (const [index, start] of positions(shape, dividend.shape).entries()) {
    const top = remainder[start + leading.position];
    if (top === 0n) continue;
    if (top % leading.value !== 0n) return null;
    const quotient = top / leading.value;
    for (const { position, value } of terms) remainder[start + position] -= quotient * value;
    numerators[index] = quotient * divisor.denominator;
  }
  if (remainder.some((value) => value !== 0n)) return null;
  const firstIndex = dividend.firstIndex.map((low, axis) => low - divisor.firstIndex[axis]);
  const denominator = dividend.denominator * content;
  return new LaurentPolynomial({ firstIndex, shape, numerators, denominator });
}
