import { toNumber } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { NumericArray } from '../field.js';
import { holdsLabels, LABELS, labelsIn } from '../problem/extremes.js';
import { arrayForSlabs } from '../session/cut.js';

interface LabelRange {
  readonly text: string;
  readonly from: number;
  readonly to: number;
  readonly value: number;
}

/** The value that each label of an image stands for. */
export interface Labels {
  /** Rising, and apart. A single label is a range of one. */
  readonly ranges: readonly LabelRange[];
  readonly nan?: number;
  /** For every value that is not listed. */
  readonly other?: number;
  /** Whether the labels are colours, which stand for 0xRRGGBB. */
  readonly areColours?: boolean;
}

const COLOUR = /^#[\da-f]{6}$/i;

const toEnd = (text: string): number | undefined =>
  /^\s*[+-]?inf\s*$/i.test(text) ? Number(text.replace(/inf/i, 'Infinity')) : toNumber(text);

/** `7`, `0-89` or `-1e-3--1e-4`: the dash between the ends is the one that leaves two numbers. */
function endsOf(text: string): [number, number] | undefined {
  const single = COLOUR.test(text) ? parseInt(text.slice(1), 16) : toEnd(text);
  if (single !== undefined) return [single, single];
  for (const { index } of text.slice(0, 100).matchAll(/-/g)) {
    const [from, to] = [text.slice(0, index), text.slice(index + 1)].map(toEnd);
    if (from !== undefined && to !== undefined) return [from, to];
  }
  return undefined;
}

/** Checks pairs of a label, a range, `nan` or `*`, and its value: a number or the text of one. */
export function toLabels(pairs: readonly (readonly unknown[])[], place: string): Labels {
  const ranges: LabelRange[] = [];
  const special: { nan?: number; other?: number } = {};
  for (const pair of pairs) {
    const text = String(pair[0]).trim();
    const value = typeof pair[1] === 'string' ? toNumber(pair[1]) : pair[1];
    const name = text === '*' ? 'other' : /^nan$/i.test(text) ? 'nan' : undefined;
    const ends = endsOf(text);
    if (pair.length !== 2 || typeof value !== 'number' || !(name || ends)) {
      throw new InputError(
        `${place} must give a number for each label, as in 0=1,1=0 or 0-89=1,*=0 or #ff0000=1,*=0, but has "${pair.join('=')}"`,
      );
    }
    if (name && name in special) throw new InputError(`${place} lists the label ${text} twice`);
    if (name) special[name] = value;
    if (ends && ends[0] > ends[1])
      throw new InputError(`${place} has the range ${text}, which runs backwards`);
    if (ends) ranges.push({ text, from: ends[0], to: ends[1], value });
  }
  ranges.sort((a, b) => a.from - b.from || 0);
  ranges.slice(1).forEach((range, index) => {
    const before = ranges[index];
    if (range.from > before.to) return;
    const where = range.text === before.text ? '' : `, in ${before.text} and in ${range.text}`;
    throw new InputError(`${place} lists the label ${range.from} twice${where}`);
  });
  const colours = ranges.filter(({ text }) => COLOUR.test(text)).length;
  if (colours > 0 && colours < ranges.length)
    throw new InputError(`${place} mixes colours and numbers; write black as #000000`);
  return { ranges, ...special, ...(colours > 0 && { areColours: true }) };
}

/** Whether a label is listed by itself, and not only covered by a range or by `*`. */
export const namesLabel = ({ ranges, nan }: Labels, label: number): boolean =>
  Number.isNaN(label)
    ? nan !== undefined
    : ranges.some(({ from, to }) => from === label && to === label);

function valueOfLabel({ ranges, nan, other }: Labels, label: number): number | undefined {
  if (Number.isNaN(label)) return nan ?? other;
  let low = 0;
  for (let high = ranges.length; low < high;) {
    const middle = (low + high) >> 1;
    if (ranges[middle].to < label) low = middle + 1;
    else high = middle;
  }
  if (low < ranges.length && ranges[low].from <= label) return ranges[low].value;
  if (Number.isInteger(label)) return other;
  // Stored as float32, a label such as 0.1 is not the number that was typed.
  if (low < ranges.length && Math.fround(ranges[low].from) === label) return ranges[low].value;
  return low > 0 && Math.fround(ranges[low - 1].to) === label ? ranges[low - 1].value : other;
}

/** Replaces each label by its value, in place. A label that is not listed is an error. */
export function applyLabels(data: Float64Array, labels: Labels, name: string): void {
  const shown = 8;
  const unlisted = new Set<number>();
  for (let index = 0; index < data.length && unlisted.size <= shown; index++) {
    const value = valueOfLabel(labels, data[index]);
    if (value === undefined) unlisted.add(data[index]);
    else data[index] = value;
  }
  if (unlisted.size === 0) return;
  const list = [...unlisted]
    .slice(0, shown)
    .sort((left, right) => left - right)
    .map((label) => (labels.areColours ? `#${label.toString(16).padStart(6, '0')}` : label))
    .join(', ');
  const [noun, verb] = unlisted.size > 1 ? ['labels', 'are'] : ['label', 'is'];
  const listed = [...labels.ranges.map(({ text }) => text), ...('nan' in labels ? ['nan'] : [])];
  throw new InputError(
    `${name} holds the ${noun} ${list}${unlisted.size > shown ? ' and more' : ''}, which ${verb} not ` +
      `among the labels listed (${listed.join(', ')})`,
  );
}

/** The same values in the smallest kind of array that holds them exactly. */
export function narrowed(values: Float64Array): Uint8Array | Float32Array | Float64Array {
  let at = 0;
  while (at < values.length && values[at] === (values[at] & 255)) at++;
  if (at === values.length) return new Uint8Array(values);
  while (at < values.length && values[at] === Math.fround(values[at])) at++;
  return at === values.length ? new Float32Array(values) : values;
}

/**
 * What `convert`, which works in place and value by value, makes of an array. Labels of one or two bytes
 * pass through a table into as small an array as holds the outcome, so that a scan stays bytes.
 */
export function converted(
  values: NumericArray,
  convert: (data: Float64Array) => unknown,
  mayOverwrite = false,
): NumericArray {
  if (!holdsLabels(values)) {
    const copy = Float64Array.from(values);
    convert(copy);
    return copy;
  }
  const { least, count } = LABELS;
  const present = labelsIn(values);
  const meanings = present.slice();
  convert(meanings);
  const Narrow = narrowed(meanings).constructor as Float64ArrayConstructor;
  const table = new Narrow(count);
  const result =
    mayOverwrite && values instanceof Narrow ? values : arrayForSlabs(Narrow, values.length);
  present.forEach((label, k) => (table[label - least] = meanings[k]));
  for (let cell = 0; cell < values.length; cell++) result[cell] = table[values[cell] - least];
  return result;
}

/** Turns resistances into coefficients, in place. An infinite one closes its cell. */
export function invertResistances(data: Float64Array, name: string): void {
  if (data.includes(0)) {
    throw new InputError(
      `${name} has a resistance of 0, which no coefficient stands for; give those cells a small one, or make them terminals`,
    );
  }
  for (let index = 0; index < data.length; index++) data[index] = 1 / data[index];
}
