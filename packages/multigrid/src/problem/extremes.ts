import type { Field, NumericArray } from '../types.js';

/** The range of a field's values. `least` is NaN if any value is. */
export interface Extremes {
  readonly least: number;
  readonly most: number;
  /** The least value that is not zero. */
  readonly leastNonzero: number;
}

const CHUNK = 4096;
let converted: Float64Array | undefined;

/** Widens `range`, which holds the three extremes, by values that must be float64 for this to be fast. */
function widen(range: Float64Array, values: Float64Array, from: number, to: number): void {
  let least = range[0];
  let most = range[1];
  let leastNonzero = range[2];
  for (let k = from | 0; k < to; k++) {
    const value = values[k];
    if (!(value >= least && value <= most)) {
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    // In a porous medium a branch on zero could not be predicted.
    const nonzero = value + Number(value === 0) * Number.MAX_VALUE;
    if (nonzero < leastNonzero) leastNonzero = nonzero;
  }
  range[0] = least;
  range[1] = most;
  range[2] = leastNonzero;
}

/** Zero, or NaN if a value is not finite. */
function nought(values: Float64Array, from: number, to: number): number {
  let even = 0;
  let odd = values[to - 1] * 0;
  for (let k = from | 0; k + 1 < to; k += 2) {
    even += values[k] * 0;
    odd += values[k + 1] * 0;
  }
  return even + odd;
}

function forEachChunk(
  values: NumericArray,
  visit: (chunk: Float64Array, from: number, to: number, first: number) => void,
): void {
  for (let from = 0; from < values.length; from += CHUNK) {
    const to = Math.min(values.length, from + CHUNK);
    if (values instanceof Float64Array) {
      visit(values, from, to, from);
    } else {
      (converted ??= new Float64Array(CHUNK)).set(
        'subarray' in values ? values.subarray(from, to) : values.slice(from, to),
      );
      visit(converted, 0, to - from, from);
    }
  }
}

/** Whether an array holds whole numbers of one or two bytes, as a scan does. */
export const holdsLabels = (values: NumericArray): boolean =>
  ArrayBuffer.isView(values) && values.BYTES_PER_ELEMENT <= 2;

export const LABELS = { least: -(2 ** 15), count: 3 * 2 ** 15 };

/** The different values of such an array, rising. */
export function labelsIn(values: NumericArray): Float64Array {
  const [{ least, count }, found]: [typeof LABELS, number[]] = [LABELS, []];
  const isPresent = new Uint8Array(count);
  for (let cell = 0; cell < values.length; cell++) isPresent[values[cell] - least] = 1;
  for (let at = isPresent.indexOf(1); at >= 0; at = isPresent.indexOf(1, at + 1))
    found.push(at + least);
  return Float64Array.from(found);
}

function scan(given: NumericArray): Extremes {
  const values = holdsLabels(given) && given.length > LABELS.count ? labelsIn(given) : given;
  const range = Float64Array.of(Infinity, -Infinity, Number.MAX_VALUE);
  forEachChunk(values, (chunk, from, to) => widen(range, chunk, from, to));
  const [least, most, leastNonzero] = range;
  return { least, most, leastNonzero: leastNonzero > most ? Infinity : leastNonzero };
}

const lastSeen = new WeakMap<object, Extremes>();
const unchanging = new WeakSet<object>();

/** Promises that an array will never change, so that it need be read only once. */
export const seal = (values: object): void => void unchanging.add(values);

export function extremesOf(field: Field): Extremes {
  if (typeof field === 'number')
    return { least: field, most: field, leastNonzero: field || Infinity };
  const extremes = (unchanging.has(field) && lastSeen.get(field)) || scan(field);
  lastSeen.set(field, extremes);
  return extremes;
}

/** The same for a field of a description, which was read as that was checked. */
export const checkedExtremesOf = (field: Field): Extremes =>
  (typeof field === 'object' && lastSeen.get(field)) || extremesOf(field);

const finite = new WeakSet<object>();

export function areFinite(values: NumericArray): boolean {
  const holdsIntegers = /^(Int|Uint)/.test(values.constructor.name);
  if (holdsIntegers || finite.has(values)) return true;
  let total = 0;
  forEachChunk(values, (chunk, from, to) => (total += nought(chunk, from, to)));
  if (total === 0 && unchanging.has(values)) finite.add(values);
  return total === 0;
}

function listNonzeros(
  values: Float64Array,
  from: number,
  to: number,
  first: number,
  found: number[],
): void {
  for (let k = from | 0; k < to; k++) if (values[k] !== 0) found.push(first + k - from);
}

const nonzeros = new WeakMap<object, readonly number[]>();

/** The positions at which a field of `size` values is not zero. */
export function nonzerosOf(values: Field, size: number): readonly number[] {
  if (typeof values === 'number') return [...new Array(values === 0 ? 0 : size).keys()];
  const known = nonzeros.get(values);
  if (known) return known;
  const found: number[] = [];
  forEachChunk(values, (chunk, from, to, first) => listNonzeros(chunk, from, to, first, found));
  if (unchanging.has(values)) nonzeros.set(values, found);
  return found;
}
