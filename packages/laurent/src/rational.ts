import Fraction from 'fraction.js';
import { describeValue, InputError } from './errors.js';

/** Anything that `toRational` reads. */
export type RationalLike = number | bigint | string | Fraction;

const LARGEST_DECIMAL_EXPONENT = 5000;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
// A float has 53 bits, so a fraction of at most 40 bits is seldom matched by chance.
const SHORT = 1n << 40n;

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
export function overCommonDenominator(values: readonly Fraction[]): {
  numerators: bigint[];
  denominator: bigint;
} {
  let denominator = 1n;
  for (const { d } of values) {
    if (denominator % d !== 0n) denominator *= d / greatestCommonDivisor(denominator, d);
  }
  return { numerators: values.map(({ s, n, d }) => s * n * (denominator / d)), denominator };
}

/** Whether the value is a fraction, from any copy of fraction.js. */
function isFraction(value: unknown): value is Fraction {
  if (typeof value !== 'object' || value === null) return false;
  const { s, n, d } = value as Partial<Fraction>;
  return typeof s === 'bigint' && typeof n === 'bigint' && typeof d === 'bigint' && d > 0n;
}

/** The binary value of a float, exactly: 0.1 is 3602879701896397/36028797018963968. */
export function exactRational(value: number): Fraction {
  if (!Number.isFinite(value)) throw new InputError(`Expected a finite number, got ${value}.`);
  let doublings = 0n;
  for (; !Number.isInteger(value); doublings++) value *= 2;
  return new Fraction(BigInt(value), 1n << doublings);
}

function parseDecimal(text: string): Fraction | undefined {
  const [, sign, whole = '', decimals = '', power = '0'] = DECIMAL.exec(text.trim()) ?? [];
  const exponent = Number(power) - decimals.length;
  if (whole + decimals === '' || Math.abs(exponent) > LARGEST_DECIMAL_EXPONENT) return undefined;
  const digits = BigInt(whole + decimals) * (sign === '-' ? -1n : 1n);
  const scale = 10n ** BigInt(Math.abs(exponent));
  return exponent < 0 ? new Fraction(digits, scale) : new Fraction(digits * scale, 1n);
}

function parseRational(text: string): Fraction | undefined {
  const [top = '', bottom = '1', ...rest] = text.replaceAll('−', '-').split('/');
  const numerator = parseDecimal(top);
  const denominator = parseDecimal(bottom);
  if (!numerator || !denominator || denominator.n === 0n || rest.length > 0) return undefined;
  return numerator.div(denominator);
}

/** The first convergent of the continued fraction that rounds to the float, if it is short. */
function shortFraction(value: number, exact: Fraction): Fraction | undefined {
  let [dividend, divisor] = [exact.n, exact.d];
  let [numerator, denominator, lastNumerator, lastDenominator] = [1n, 0n, 0n, 1n];
  while (divisor !== 0n) {
    const quotient = dividend / divisor;
    [dividend, divisor] = [divisor, dividend % divisor];
    [numerator, lastNumerator] = [quotient * numerator + lastNumerator, numerator];
    [denominator, lastDenominator] = [quotient * denominator + lastDenominator, denominator];
    if (numerator * denominator > SHORT) return undefined;
    if (Number(numerator) / Number(denominator) === Math.abs(value)) break;
  }
  return new Fraction(exact.s * numerator, denominator);
}

function intendedRational(value: number): Fraction | undefined {
  if (!Number.isFinite(value)) return undefined;
  const exact = exactRational(value);
  if (exact.d === 1n || exact.n < SHORT) return exact;
  return shortFraction(value, exact) ?? parseDecimal(String(value));
}

/**
 * Reads a rational. Text such as `-9/256`, `0.125` or `1e-3` is read exactly. A float becomes the
 * short fraction that rounds to it (`1 / 3` gives 1/3), or else its shortest decimal; either way
 * `toNumber` gives the float back. `place` names the value in the error.
 */
export function toRational(value: RationalLike, place = 'The value'): Fraction {
  if (value instanceof Fraction) return value;
  if (isFraction(value)) return new Fraction(value.s * value.n, value.d);
  if (typeof value === 'bigint') return new Fraction(value, 1n);
  let rational: Fraction | undefined;
  if (typeof value === 'string') rational = parseRational(value);
  if (typeof value === 'number') rational = intendedRational(value);
  if (rational) return rational;
  throw new InputError(
    `${place} must be a finite number or a fraction such as "1/4", got ${describeValue(value)}.`,
  );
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

/** The nearest float. Unlike `valueOf()`, it is right when both parts overflow a float. */
export function toNumber(value: Fraction): number {
  return ratioToNumber(value.s * value.n, value.d);
}
