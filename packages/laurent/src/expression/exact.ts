import { checkLimit, describeValue, InputError } from '@anisogrid/basics/internal';
import Fraction from 'fraction.js';
import { exactRational, toNumber, toRational } from '../rational.js';
import { limits } from './limits.js';

/** A number, and what its spelling says of its precision. */
export interface Entry {
  value: Fraction;
  /** How far the number that was meant may lie from `value`; 0 for integers and fractions. */
  roundoff: number;
  /** The part of `roundoff` that irrational roots have caused. Without it, `value` is just what the text says. */
  rootError?: number;
  /** The decimal as written, until arithmetic changes it. */
  written?: string;
  /** The entry in terms of its parameters, if it has any. `value` then means nothing. */
  formula?: string;
}

/** Entries in row-major order. A lone number has no axes. */
export interface ExactArray {
  shape: number[];
  entries: Entry[];
  /** Whether a list stands upright, as MATLAB's `[1; 2; 1]` does. */
  upright?: boolean;
  /** Whether a factor or a divisor was written beside the list. */
  scaled?: boolean;
}

const largest = 10n ** BigInt(limits.digits);

type ErrorOf = (entry: Entry) => number;

/** An entry whose errors follow from those of its operands. */
function checked(value: Fraction, spread: (errorOf: ErrorOf) => number): Entry {
  if (value.n > largest || value.d > largest) {
    throw new InputError(`a number has more digits than the limit of ${limits.digits}`);
  }
  return {
    value,
    roundoff: spread(({ roundoff }) => roundoff),
    rootError: spread(({ rootError = 0 }) => rootError),
  };
}

/** An entry that depends on parameters. */
export function formulaEntry(formula: string): Entry {
  checkLimit(formula.length, limits.digits, 'characters in the formula of an entry');
  return { value: new Fraction(0), roundoff: 0, formula };
}

/** An entry as text, exactly unless it was rounded. */
export function textOf({ value, roundoff, written, formula }: Entry): string {
  return formula ?? written ?? (roundoff > 0 ? String(toNumber(value)) : value.toFraction());
}

/** The text of an operand, in brackets if it holds one of the signs. */
function operand(entry: Entry, signs: RegExp): string {
  const text = textOf(entry);
  return signs.test(text) ? `(${text})` : text;
}

const sums = /^-| /;
const operators = /[^\w.]/;

function sizeOf({ value }: Entry): number {
  return Math.abs(toNumber(value));
}

/** Reads a plain decimal, or a quotient of two. */
export function parseEntry(text: string): Entry {
  if (text.includes('/')) return text.split('/').map(parseEntry).reduce(divide);
  const [, decimals = '', power = '0'] = /(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(
    text.slice(0, 2 * limits.digits),
  )!;
  checkLimit(
    text.length + Math.abs(Number(power)),
    limits.digits,
    `digits in ${describeValue(text)}`,
  );
  const value = toRational(text);
  // NumPy prints the integer 4 as `4.`, and spreadsheets as `4.0`.
  if (value.d === 1n) return { value, roundoff: 0 };
  return {
    value,
    roundoff: 0.5 * 10 ** (Number(power) - decimals.length),
    written: text.replace(/^\+/, ''),
  };
}

/** The entry with the other sign. */
export function negate(entry: Entry): Entry {
  const { value, written, formula } = entry;
  if (formula) return formulaEntry(`-${operand(entry, sums)}`);
  return { ...entry, value: value.neg(), written: written && `-${written}`.replace(/^--/, '') };
}

/** The sum of two entries. */
export function add(left: Entry, right: Entry): Entry {
  if (left.formula || right.formula) {
    return formulaEntry(`${textOf(left)} + ${textOf(right)}`.replaceAll('+ -', '- '));
  }
  return checked(left.value.add(right.value), (errorOf) => errorOf(left) + errorOf(right));
}

/** The product of two entries. */
export function multiply(left: Entry, right: Entry): Entry {
  if (left.formula || right.formula) {
    return formulaEntry(`${operand(left, / /)}*${operand(right, sums)}`);
  }
  return checked(left.value.mul(right.value), (errorOf) => {
    const [first, second] = [errorOf(left), errorOf(right)];
    return (first && first * (sizeOf(right) + second)) + (second && second * sizeOf(left));
  });
}

/** The quotient of two entries. */
export function divide(left: Entry, right: Entry): Entry {
  if (!right.formula && right.value.n === 0n) throw new InputError('division by zero');
  if (left.formula || right.formula) {
    return formulaEntry(`${operand(left, / /)}/${operand(right, operators)}`);
  }
  const spread = (errorOf: ErrorOf): number =>
    errorOf(right) && errorOf(right) / sizeOf(right) ** 2;
  return multiply(left, checked(right.value.inverse(), spread));
}

/** The square root: exact where that is a fraction, and otherwise to the precision of a float. */
export function squareRoot(entry: Entry): Entry {
  if (entry.formula) throw new InputError('a parameter cannot stand under a square root');
  const root = Math.sqrt(toNumber(entry.value));
  if (!Number.isFinite(root)) throw new InputError('this square root is not a real number');
  const short = toRational(root);
  const isExact = short.mul(short).equals(entry.value);
  return checked(isExact ? short : exactRational(root), (errorOf) => {
    const inherited =
      errorOf(entry) && Math.min(errorOf(entry) / (2 * root), Math.sqrt(errorOf(entry)));
    return inherited + (isExact ? 0 : root * Number.EPSILON);
  });
}

/** A whole power, or half of one. */
export function raise(base: Entry, exponent: Entry): Entry {
  const { s, n, d } = exponent.value;
  if (exponent.formula || (base.formula && d === 1n)) {
    return formulaEntry(`${operand(base, operators)}^${operand(exponent, operators)}`);
  }
  if (d > 2n || n > 1024n)
    throw new InputError('a power must be a whole number or a half, up to 1024');
  let power: Entry = { value: new Fraction(1), roundoff: 0 };
  for (let count = 0n; count < n; count++) power = multiply(power, base);
  if (d === 2n) power = squareRoot(power);
  return s < 0n ? divide({ value: new Fraction(1), roundoff: 0 }, power) : power;
}

/** Applies an operation between a number and each entry, or between equal arrays. */
export function combine(
  left: ExactArray,
  right: ExactArray,
  operation: (left: Entry, right: Entry) => Entry,
): ExactArray {
  const [leftIsArray, rightIsArray] = [left.shape.length > 0, right.shape.length > 0];
  if (
    leftIsArray &&
    rightIsArray &&
    (String(left.shape) !== String(right.shape) || !left.upright !== !right.upright)
  ) {
    throw new InputError('these two arrays differ in shape');
  }
  const frame = leftIsArray ? left : right;
  const entries = frame.entries.map((_, index) =>
    operation(left.entries[leftIsArray ? index : 0], right.entries[rightIsArray ? index : 0]),
  );
  return { ...frame, entries };
}

/** The tensor product of two arrays. */
export function outer(left: ExactArray, right: ExactArray): ExactArray {
  checkLimit(left.entries.length * right.entries.length, limits.entries, 'entries');
  checkLimit(left.shape.length + right.shape.length, limits.axes, 'axes');
  const entries = left.entries.flatMap((factor) =>
    right.entries.map((entry) => multiply(factor, entry)),
  );
  return { shape: [...left.shape, ...right.shape], entries };
}

/** MATLAB's `'`. */
export function transpose(array: ExactArray): ExactArray {
  if (array.shape.length < 2) return { ...array, upright: !array.upright };
  if (array.shape.length > 2) throw new InputError('only a list or a matrix can be transposed');
  const [rows, columns] = array.shape;
  const entries = array.entries.map(
    (_, index) => array.entries[(index % rows) * columns + Math.floor(index / rows)],
  );
  return { shape: [columns, rows], entries };
}

/** Arrays of one shape, along a new first axis. */
export function stack(parts: readonly ExactArray[]): ExactArray {
  if (parts.length === 0) throw new InputError('the list is empty');
  const describe = ({ shape }: ExactArray): string =>
    shape.length ? `has ${shape.join('×')} entries` : 'is a number';
  const odd = parts.findIndex(({ shape }) => String(shape) !== String(parts[0].shape));
  if (odd >= 0) {
    throw new InputError(
      `part ${odd + 1} of the list ${describe(parts[odd])}, but part 1 ${describe(parts[0])}`,
    );
  }
  checkLimit(parts.length * parts[0].entries.length, limits.entries, 'entries');
  checkLimit(parts[0].shape.length + 1, limits.axes, 'axes');
  return {
    shape: [parts.length, ...parts[0].shape],
    entries: parts.flatMap(({ entries }) => entries),
  };
}
