// The checker's own arithmetic. Nothing in this folder imports from outside it, so that a fault in
// the search cannot also be a fault in the check.

/** Rows of integers. */
export type Rows = bigint[][];

/** A matrix of integers over one positive denominator. */
export interface Matrix {
  rows: Rows;
  denominator: bigint;
}

/** A fraction with a positive denominator. */
export interface Ratio {
  numerator: bigint;
  denominator: bigint;
}

/** A check that yields, now and then, so that its caller can pause. */
export type Check<Result = void> = Generator<number, Result, void>;

/** The reason why a certificate is not valid. */
export class Rejection extends Error {}

/** Rejects the certificate unless the condition holds. */
export function demand(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Rejection(reason);
}

/** Reads a list, of the given length if there is one. */
export function readList(value: unknown, name: string, length?: number): unknown[] {
  demand(Array.isArray(value), `${name} must be a list.`);
  demand(length === undefined || value.length === length, `${name} must have ${length} entries.`);
  return Array.from(value);
}

/** Reads an integer from `first` to `last`. */
export function readIndex(value: unknown, name: string, first: number, last: number): number {
  if (Number.isInteger(value) && Number(value) >= first && Number(value) <= last) {
    return Number(value);
  }
  throw new Rejection(`${name} must be an integer from ${first} to ${last}.`);
}

/** Reads an integer of any size. */
export function readInteger(value: unknown, name: string): bigint {
  if (Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d+$/.test(value))) {
    return BigInt(value as number | string);
  }
  throw new Rejection(`${name} must hold only integers.`);
}

/** Reads a list of so many integers. */
export function readIntegers(value: unknown, name: string, length: number): bigint[] {
  return readList(value, name, length).map((entry) => readInteger(entry, name));
}

/** Reads a row-major list of integers as a matrix. */
export function readRows(value: unknown, name: string, height: number, width: number): Rows {
  const entries = readIntegers(value, name, height * width);
  return Array.from({ length: height }, (_, row) => entries.slice(row * width, (row + 1) * width));
}

/** Reads "p" or "p/q". */
export function readRatio(value: unknown, name: string): Ratio {
  const text = typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : '';
  const parts = /^(-?\d+)(?:\/([1-9]\d*))?$/.exec(text);
  demand(parts, `${name} must be a fraction as text, such as "3/5".`);
  return { numerator: BigInt(parts[1]), denominator: BigInt(parts[2] ?? 1) };
}

/** The absolute value. */
export const absolute = (value: bigint): bigint => (value < 0n ? -value : value);

/** The sum of the absolute values. */
export const absoluteSum = (values: bigint[]): bigint =>
  values.reduce((sum, value) => sum + absolute(value), 0n);

/** The largest absolute row sum, which is a matrix norm. */
export const rowSumNorm = (rows: Rows): bigint =>
  rows.map(absoluteSum).reduce((largest, sum) => (sum > largest ? sum : largest));

/** The least b with |value| < 2^b. */
export const bitLength = (value: bigint): number =>
  value === 0n ? 0 : absolute(value).toString(2).length;

/** The non-negative greatest common divisor. */
export function commonDivisor(first: bigint, second: bigint): bigint {
  while (second !== 0n) [first, second] = [second, first % second];
  return absolute(first);
}

/** The least integer whose square is at least the value. */
export function ceilingRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  let root = 1n << BigInt((bitLength(value) + 1) >> 1);
  for (let next; (next = (root + value / root) >> 1n) < root;) root = next;
  return root * root < value ? root + 1n : root;
}

/** The matrix in lowest terms. */
export function reduced(rows: Rows, denominator: bigint): Matrix {
  let divisor = denominator;
  for (const row of rows) {
    for (const entry of row) if (divisor !== 1n) divisor = commonDivisor(entry, divisor);
  }
  if (divisor === 1n) return { rows, denominator };
  return {
    rows: rows.map((row) => row.map((entry) => entry / divisor)),
    denominator: denominator / divisor,
  };
}

/** The inner product. */
export function dot(first: bigint[], second: bigint[]): bigint {
  let sum = 0n;
  for (let index = 0; index < first.length; index++) {
    if (first[index] !== 0n && second[index] !== 0n) sum += first[index] * second[index];
  }
  return sum;
}

/** The transpose. */
export const transpose = (rows: Rows): Rows =>
  rows[0].map((_, column) => rows.map((row) => row[column]));

/** The matrix product. */
export function multiply(left: Rows, right: Rows): Rows {
  const columns = transpose(right);
  return left.map((row) => columns.map((column) => dot(row, column)));
}
