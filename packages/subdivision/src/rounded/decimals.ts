import { toNumber, type Fraction } from '@anisogrid/laurent';
import { toMatrixScheme } from '../matrix-scheme.js';
import { parameterNames } from '../parameters.js';
import { toGeneralScheme } from '../scheme.js';
import { isMatrixSource, type AnySource } from '../sources.js';

/** What the way in which a mask was written says of its precision. */
export interface MaskPrecision {
  /** The unit of the last digit, or 0 if the mask has no decimals. */
  digit: number;
  /** Whether every entry is too plain to be a rounding, as 0.06, 3/256 and 1/3 are. */
  isPlain: boolean;
  /** If the true mask is known to be irrational: how far an entry may be from it. */
  roundoff?: number;
}

// A root in a formula is written out to the precision of a float.
const FULL_FLOAT = /\.\d{12}/;
const FLOAT_ERROR = 1e-14;

function hasEntry(value: unknown, test: (entry: number | string) => boolean): boolean {
  if (typeof value === 'number' || typeof value === 'string') return test(value);
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  return isList && Array.from(value as ArrayLike<unknown>).some((part) => hasEntry(part, test));
}

function entriesOf(source: AnySource): unknown {
  if (typeof source !== 'object') return [];
  return 'mask' in source ? source.mask : 'matrixMask' in source ? source.matrixMask : [];
}

/** The text of a scheme that was given by its symbol. */
function symbolTextOf(source: AnySource): string | undefined {
  if (typeof source !== 'object' || 'mask' in source || !('symbol' in source)) return undefined;
  return typeof source.symbol === 'string' ? source.symbol : undefined;
}

/** Whether a mask or a symbol without parameters was given in decimals, which may be rounded. */
function hasDecimals(source: AnySource): boolean {
  const isDecimal = (entry: number | string): boolean =>
    typeof entry === 'number'
      ? !Number.isInteger(entry)
      : /[.e]/i.test(entry) && !entry.includes('/');
  const isInSymbol = /\.\d/.test(symbolTextOf(source) ?? '');
  return (
    (isInSymbol || hasEntry(entriesOf(source), isDecimal)) && parameterNames(source).length === 0
  );
}

/** The error of the entries of a mask with parameters, if its formulas hold irrational numbers. */
function formulaError(source: AnySource): number | undefined {
  const hasFloats = hasEntry(
    entriesOf(source),
    (to) => typeof to === 'string' && FULL_FLOAT.test(to),
  );
  return hasFloats && parameterNames(source).length > 0 ? FLOAT_ERROR : undefined;
}

/** Whether a number that came as a decimal is too plain to be a rounding: 0.06, 3/256, 1/3. */
function isPlain({ d }: Fraction): boolean {
  const isDecimal = 10n ** 30n % d === 0n;
  return d <= 2000n || 2n ** 30n % d === 0n || (!isDecimal && d <= 10n ** 8n);
}

/** The unit of the last digit, for a table with fixed decimals or fixed significant digits. */
function lastDigit(entries: number[]): number {
  const written = entries.map((entry) => {
    const [digits, exponent] = Math.abs(entry).toExponential().split('e');
    return { count: digits.replace('.', '').length, exponent: Number(exponent) };
  });
  const finest = Math.min(...written.map(({ count, exponent }) => exponent - count + 1));
  const count = Math.min(16, Math.max(...written.map((entry) => entry.count)));
  // An entry such as 1 or 0.5 says nothing about the digits of the others.
  const exponents = written.filter((entry) => entry.count > 1).map((entry) => entry.exponent);
  return 10 ** Math.max(finest, Math.max(...exponents) - count + 1);
}

/** Judges a mask by its digits. Names, fractions, formulas and `Scheme` objects have none. */
export function maskPrecision(source: AnySource): MaskPrecision {
  const entries = toMatrixScheme(source)
    .symbols.flat()
    .flatMap((symbol) => symbol.terms().map(({ coefficient }) => coefficient));
  const named = isMatrixSource(source) ? undefined : toGeneralScheme(source).roundoff;
  return {
    digit: hasDecimals(source) ? lastDigit(entries.map(toNumber)) : 0,
    // Multiplying out a symbol lengthens decimals that were plain.
    isPlain: symbolTextOf(source) !== undefined || entries.every(isPlain),
    roundoff: named ?? formulaError(source),
  };
}
