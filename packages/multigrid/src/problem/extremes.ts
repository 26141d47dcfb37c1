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

function scan(values: NumericArray): Extremes {
  const range = Float64Array.of(Infinity, -Infinity, Number.MAX_VALUE);
  for (let from = 0; from < values.length; from += CHUNK) {
    const to = Math.min(values.length, from + CHUNK);
    if (values instanceof Float64Array) {
      widen(range, values, from, to);
    } else {
      (converted ??= new Float64Array(CHUNK)).set(
        'subarray' in values ? values.subarray(from, to) : values.slice(from, to),
      );
      widen(range, converted, 0, to - from);
    }
  }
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
