/** A sign, a numerator and a denominator, as fraction.js keeps them. */
interface Ratio {
  readonly s: bigint;
  readonly n: bigint;
  readonly d: bigint;
}

/** The absolute value of an integer. */
export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The non-negative greatest common divisor. */
export function greatestCommonDivisor(first: bigint, second: bigint): bigint {
  while (second !== 0n) {
    const remainder = first % second;
    first = second;
    second = remainder;
  }
  return magnitude(first);
}

/** The values as integers over their least common denominator. */
export function overCommonDenominator(values: readonly Ratio[]): {
  numerators: bigint[];
  denominator: bigint;
} {
  let denominator = 1n;
  for (const { d } of values) {
    if (denominator % d !== 0n) denominator *= d / greatestCommonDivisor(denominator, d);
  }
  return { numerators: values.map(({ s, n, d }) => s * n * (denominator / d)), denominator };
}

/** The float nearest to numerator/denominator (denominator > 0), however long the two are. */
export function ratioToNumber(numerator: bigint, denominator: bigint): number {
  const top = magnitude(numerator);
  if (top <= Number.MAX_SAFE_INTEGER && denominator <= Number.MAX_SAFE_INTEGER) {
    return Number(numerator) / Number(denominator);
  }
  const shift = 72 + 4 * (denominator.toString(16).length - top.toString(16).length);
  const dividend = shift > 0 ? top << BigInt(shift) : top;
  const divisor = shift > 0 ? denominator : denominator << BigInt(-shift);
  // The last bit records a remainder, so that a near tie rounds the right way.
  const quotient = (dividend / divisor) | (dividend % divisor === 0n ? 0n : 1n);
  // Two factors, since 2^-shift alone may leave the range of floats when the result does not.
  const half = Math.trunc(shift / 2);
  const result = Number(quotient) * 2 ** -half * 2 ** (half - shift);
  return numerator < 0n ? -result : result;
}

/** Integers over one positive denominator, which is many times faster than a fraction each. */
export interface Scaled {
  numerators: bigint[];
  denominator: bigint;
}

/** The same numbers in lowest terms. */
export function lowestTerms(numerators: bigint[], denominator: bigint): Scaled {
  let divisor = magnitude(denominator);
  for (let index = 0; index < numerators.length && divisor !== 1n; index++) {
    divisor = greatestCommonDivisor(numerators[index], divisor);
  }
  if (denominator < 0n) divisor = -divisor;
  if (divisor === 1n) return { numerators, denominator };
  return {
    numerators: numerators.map((numerator) => numerator / divisor),
    denominator: denominator / divisor,
  };
}
