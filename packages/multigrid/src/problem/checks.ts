import { describeValue, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Ranks } from '@anisogrid/simd/internal';
import type { Field, NumericArray } from '../types.js';
import { type Extremes, extremesOf, areFinite } from './extremes.js';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !ArrayBuffer.isView(value);

export { product };

export const formatShape = (shape: readonly number[]): string => shape.join('×');

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, k) => k);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + Number(a[i - 1] !== b[j - 1]));
    }
    row = next;
  }
  return row[b.length];
}

function suggestion(word: unknown, known: readonly string[]): string {
  const list = `Expected one of: ${known.join(', ')}.`;
  if (typeof word !== 'string' || word.length > 40) return list;
  const given = word.toLowerCase();
  const distance = (candidate: string): number =>
    given.length > 2 && candidate.startsWith(given)
      ? 0
      : editDistance(given, candidate.toLowerCase());
  const nearest = known.reduce((best, next) => (distance(next) < distance(best) ? next : best));
  return distance(nearest) <= Math.max(1, given.length / 3) ? `Did you mean "${nearest}"?` : list;
}

/** An object that has no keys but the known ones. */
export function checkKeys(
  name: string,
  value: unknown,
  known: readonly string[],
): Record<string, unknown> {
  if (!isRecord(value))
    throw new InputError(`${name} must be an object, got ${describeValue(value)}.`);
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new InputError(
      `Unknown key ${describeValue(unknown)} in ${name}. ${suggestion(unknown, known)}`,
    );
  }
  return value;
}

/** A list of objects with known keys, each with its place for messages. */
export function checkEntries(
  name: string,
  list: unknown,
  known: readonly string[],
  example: string,
): { place: string; given: Record<string, unknown> }[] {
  if (!Array.isArray(list)) throw new InputError(`${name} must be a list, such as [${example}].`);
  return list.map((entry: unknown, index) => {
    const place = `${name}[${index}]`;
    return { place, given: checkKeys(place, entry, known) };
  });
}

/** The names of such entries, which must differ. One that has none is called by its kind and number. */
export function checkNames(kind: string, entries: ReturnType<typeof checkEntries>): string[] {
  const seen = new Set<string>();
  return entries.map(({ place, given: { name: own } }, index) => {
    const name = own === undefined ? `${kind} ${index}` : own;
    if (typeof name !== 'string')
      throw new InputError(`${place}.name must be text, got ${describeValue(name)}.`);
    if (seen.has(name)) throw new InputError(`Two ${kind}s are named ${JSON.stringify(name)}.`);
    seen.add(name);
    return name;
  });
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice !== undefined) return choice;
  throw new InputError(`Unknown ${name} ${describeValue(value)}. ${suggestion(value, choices)}`);
}

export function checkInteger(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most)
    return value;
  throw new InputError(
    `${name} must be a whole number from ${least} to ${most}, got ${describeValue(value)}.`,
  );
}

export type Sign = 'finite' | 'nonnegative' | 'positive';

const LEAST: Record<Sign, number> = {
  finite: -Number.MAX_VALUE,
  nonnegative: 0,
  positive: Number.MIN_VALUE,
};
const DEMAND: Record<Sign, string> = {
  finite: 'a finite number',
  nonnegative: 'finite and not negative',
  positive: 'finite and above 0',
};

export function checkNumber(name: string, value: unknown, sign: Sign): number {
  if (typeof value === 'number' && value >= LEAST[sign] && value < Infinity) return value;
  throw new InputError(`${name} must be ${DEMAND[sign]}, got ${describeValue(value)}.`);
}

/** The part of a grid or side that an array covers: all of it, or one rank's slab along axis 0. */
export interface Region {
  readonly shape: readonly number[];
  readonly firstIndex?: number;
}

/** Rank r owns the indices from entry r up to entry r + 1 of axis 0. */
export function slabBoundaries(length: number, ranks: number): number[] {
  // Cuts between the boxes of the first levels save a quarter of a scan's steps.
  const unit = length >= 32 * ranks ? 4 : 1;
  const cuts = Array.from(
    { length: ranks },
    (_, rank) => unit * Math.floor((rank * length) / ranks / unit),
  );
  return [...cuts, length];
}

/** This rank's part of a grid. */
export function regionOf(shape: readonly number[], { rank, size }: Ranks): Region {
  const [from, to] = slabBoundaries(shape[0], size).slice(rank);
  return size > 1 ? { shape: shape.with(0, to - from), firstIndex: from } : { shape };
}

export function formatIndex(position: number, { shape, firstIndex = 0 }: Region): string {
  const index = shape.map(
    (length, axis) => Math.floor(position / product(shape.slice(axis + 1))) % length,
  );
  if (index.length > 0) index[0] += firstIndex;
  return `[${index.join(', ')}]`;
}

export const isNumericArray = (value: unknown): value is NumericArray =>
  Array.isArray(value) ||
  (ArrayBuffer.isView(value) &&
    !(value instanceof DataView) &&
    !value.constructor.name.startsWith('Big'));

/** A number, or an array of the right length whose values are yet to be checked. */
export function checkLength(name: string, value: unknown, region: Region, sign: Sign): Field {
  if (typeof value === 'number') return checkNumber(name, value, sign);
  if (!isNumericArray(value)) {
    throw new InputError(
      `${name} must be a number or a flat array of numbers, got ${describeValue(value)}.`,
    );
  }
  const size = product(region.shape);
  if (value.length !== size) {
    throw new InputError(
      `${name} has ${value.length} values, but the shape ${formatShape(region.shape) || '1'} needs ${size}.`,
    );
  }
  if (!Array.isArray(value)) return value;
  const position = value.findIndex((entry) => typeof entry !== 'number');
  if (position >= 0)
    checkNumber(`${name} at ${formatIndex(position, region)}`, value[position], sign);
  return Float64Array.from(value);
}

const isWithin = ({ least, most }: Extremes, bound: number): boolean =>
  least >= bound && most < Infinity;

export function checkField(name: string, value: unknown, region: Region, sign: Sign): Field {
  const field = checkLength(name, value, region, sign);
  if (typeof field === 'number') return field;
  if (sign === 'finite' ? areFinite(field) : isWithin(extremesOf(field), LEAST[sign])) return field;
  const position = field.findIndex((entry) => !(entry >= LEAST[sign] && entry < Infinity));
  checkNumber(`${name} at ${formatIndex(position, region)}`, field[position], sign);
  return field;
}

export const valueAt = (field: Field, position: number): number =>
  typeof field === 'number' ? field : field[position];
