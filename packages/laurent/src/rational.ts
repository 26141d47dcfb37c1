import { describeValue, InputError, ratioToNumber, withJson } from '@anisogrid/basics/internal';
import Fraction from 'fraction.js';

/** Anything that `toRational` reads. */
export type RationalLike = number | bigint | string | Fraction;

const LARGEST_DECIMAL_EXPONENT = 5000;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
// A float has 53 bits, so a fraction of at most 40 bits is seldom matched by chance.
const SHORT = 1n << 40n;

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
  return withJson(new Fraction(BigInt(value), 1n << doublings));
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
  if (isFraction(value)) return withJson(new Fraction(value.s * value.n, value.d));
  if (typeof value === 'bigint') return withJson(new Fraction(value, 1n));
  let rational: Fraction | undefined;
  if (typeof value === 'string') rational = parseRational(value);
  if (typeof value === 'number') rational = intendedRational(value);
  if (rational) return withJson(rational);
  throw new InputError(
    `${place} must be a finite number or a fraction such as "1/4", got ${describeValue(value)}.`,
  );
}

/** The nearest float. Unlike `valueOf()`, it is right when both parts overflow a float. */
export function toNumber(value: Fraction): number {
  return ratioToNumber(value.s * value.n, value.d);
}
