import { InputError } from '@anisogrid/laurent';
import {
  attempt,
  checkedSize,
  formatShape,
  grown,
  quote,
  sizeOf,
  type NumberArray,
  type ReadOptions,
} from '../array.js';
import { brief, withFacts } from '../file-facts.js';
import { checkLimit, limits } from '../limits.js';
import { parseNumber } from './numbers.js';

/** Fields of a fixed width, as `(10E12.4)` states them. */
interface FixedFormat {
  perLine: number;
  width: number;
  /** The digits that are a fraction in a field without a point. */
  decimals: number;
  /** The power of ten of `1P`, which divides a field without an exponent. */
  shift: number;
}

/** MODFLOW's line above an array. */
interface Control {
  constant?: number;
  factor: number;
  format?: FixedFormat;
}

const wordControl =
  /^[ \t]*(CONSTANT[ \t]+[-+.\d]|INTERNAL(?:[ \t]+(?:[-+.\d]|FACTOR|IPRN)|[ \t]*$)|EXTERNAL[ \t]+\d|OPEN\/CLOSE[ \t])/im;
const numberedControl =
  /^ *(-?\d+) +([-+.\dEeDd]+) *(\((?:FREE|BINARY|[\dP,]*[A-Z]{1,2}\d[^)\n]*)\))/im;
const repeat = /(?:^|[\s,])[1-9]\d*\*[-+.\d]/;
// A sign straight after a digit starts the next field, unless it is that of an exponent of three digits.
const touching = /(?<=\d)(?=-(?:\d*\.|\d{1,2}(?!\d)|\d{4}))/;

/** Whether a text has what only Fortran writes: MODFLOW's control lines, or repeats such as `3*2.0`. */
export function isFortran(text: string): boolean {
  // A bare INTERNAL changes no value, and CONSTANT above numbers is a title.
  const head = text
    .slice(0, 2 ** 14)
    .replace(/^[ \t]*(?:INTERNAL[ \t]*$|CONSTANT.*(?=\s*\n[ \t]*[-+.\d][^(\n]*$))/gim, '');
  if (wordControl.test(head) || numberedControl.test(head)) return true;
  const lines = text.includes('*')
    ? text.matchAll(/^[ \t\d.,+\-EeDd]*\*[ \t\d.,*+\-EeDd]*(?=[#!/]|$)/gm)
    : [];
  for (const [line] of lines) if (repeat.test(line)) return !/^[^#!%\n]*[[({]\s*$/m.test(head);
  return false;
}

function parseFormat(text: string | undefined, place: () => string): FixedFormat | undefined {
  const plain = text?.replace(/[\s'"]/g, '').toUpperCase();
  if (plain === undefined || plain === '(FREE)' || plain === '*') return undefined;
  const [, shift = '0', perLine, width, decimals = '0'] =
    /^\((?:(\d)P,?)?(\d*)(?:E[SN]|[EDFGI])([1-9]\d*)(?:\.(\d+)(?:E\d)?)?\)$/.exec(plain) ?? [];
  if (width === undefined) {
    throw new InputError(
      `${place()}: the format ${quote(plain)} is not one such as (10E12.4) or (FREE)`,
    );
  }
  const isInteger = plain.includes('I');
  return {
    perLine: Number(perLine) || 1,
    width: Number(width),
    decimals: isInteger ? 0 : Number(decimals),
    shift: Number(shift),
  };
}

function parseControl(line: string, place: () => string): Control | undefined {
  const [, unit, number, format] =
    numberedControl.exec(line) ??
    /^ {9}(0)([ \d.EeDd+-]{10})(?= {20}|\s+[A-Za-z#])/.exec(line) ??
    [];
  if (unit !== undefined) {
    const value = parseNumber(number.trim(), place);
    // MODFLOW takes a factor of 0 for none.
    return unit === '0'
      ? { constant: value, factor: 1 }
      : { factor: value || 1, format: parseFormat(format, place) };
  }
  if (!wordControl.test(line)) return undefined;
  const [kind, ...words] = line.trim().split(/\s+/);
  if (/^CONSTANT/i.test(kind)) return { constant: parseNumber(words[0], place), factor: 1 };
  if (!/^INTERNAL/i.test(kind)) {
    throw new InputError(
      `${place()}: ${kind.toUpperCase()} puts the values in another file; give that one, with this line's factor as --scale`,
    );
  }
  const factor = /\bFACTOR\s+(\S+)/i.exec(line)?.[1] ?? /^[-+.\d][^(]*/.exec(words[0] ?? '')?.[0];
  return {
    factor: factor === undefined ? 1 : parseNumber(factor, place) || 1,
    format: parseFormat(/^[^#(]*(\([^)]*\)+)/.exec(line)?.[1], place),
  };
}

function fixedValues(line: string, format: FixedFormat, place: () => string): number[] {
  const { perLine, width, decimals, shift } = format;
  const values: number[] = [];
  for (let start = 0; start < Math.min(line.trimEnd().length, perLine * width); start += width) {
    const field = line.slice(start, start + width).trim();
    if (/\s/.test(field) || field === '') {
      throw new InputError(
        `${place()}: the values do not keep to the format's fields of ${width} characters`,
      );
    }
    const power = (field.includes('.') ? 0 : decimals) + (/[ed]/i.test(field) ? 0 : shift);
    values.push(parseNumber(field, place) / 10 ** power);
  }
  if (/^[-+.\d\s]*\d/.test(line.slice(perLine * width)))
    throw new InputError(`${place()}: there are more values than the format's ${perLine} a line`);
  return values;
}

/** Values in the order of the text, in memory that grows with them. */
class Values {
  data = new Float64Array(1024);
  length = 0;

  push(value: number, times = 1): void {
    const length = this.length + times;
    if (length > this.data.length) {
      checkLimit(length, limits.textValues, 'values in text', '; save the array as .npy');
      this.data = grown(this.data, length);
    }
    if (times === 1) this.data[this.length] = value;
    else this.data.fill(value, this.length, length);
    this.length = length;
  }
}

/** The width of fields that touch, as in `100.00250.00`, from the places of their points. */
function touchingWidth(line: string): number | undefined {
  if (!/\.\d+\.\d/.test(line.replace(/E[+-]/gi, ''))) return undefined;
  const first = line.indexOf('.');
  const width = line.indexOf('.', first + 1) - first;
  const fields = line.trimEnd().length / width;
  const isRegular = Number.isInteger(fields) && line.split('.').length === fields + 1;
  return isRegular ? width : undefined;
}

/** What a text holds, and how many values each of its lines and arrays has. */
function scan(
  text: string,
  { shape, skipRows = 0 }: ReadOptions,
): { data: Float64Array; lines: number[]; arrays: number[]; factors: Set<number> } {
  const values = new Values();
  const [lines, starts]: number[][] = [[], []];
  const factors = new Set<number>();
  let control: Control = { factor: 1 };
  let number = 0;
  const place = (): string => `line ${number}`;
  const layer = shape && sizeOf(shape.slice(-2));
  for (const [whole] of text.matchAll(/^.*$/gm)) {
    if (++number <= skipRows || /^\s*(?:[#!%]|$)/.test(whole)) continue;
    const found =
      /[A-CF-Z(]/i.test(whole) || whole.startsWith('         0')
        ? parseControl(whole, place)
        : undefined;
    if (found) {
      if (starts.length === 0 && values.length > 0)
        throw new InputError(
          `${place()}: other numbers come before this array; skip them with --skip-rows ${number - 1}`,
        );
      starts.push(values.length);
      control = found;
      if (found.factor !== 1) factors.add(found.factor);
      if (found.constant === undefined) continue;
      if (!layer)
        throw new InputError(`${place()}: a constant array has no size of its own; state --shape`);
      values.push(found.constant, layer);
      continue;
    }
    if (values.length === 0 && starts.length === 0 && /^\s*(?!nan|inf)\p{L}/iu.test(whole))
      continue;
    const line = whole.replace(/[#!].*/, '');
    const before = values.length;
    const width = control.format ? undefined : touchingWidth(line);
    const format = width ? { perLine: Infinity, width, decimals: 0, shift: 0 } : control.format;
    if (format) {
      for (const value of fixedValues(line, format, place)) values.push(control.factor * value);
    } else {
      if (/,\s*,|^\s*,/.test(line)) throw new InputError(`${place()}: a value is missing`);
      if (/(?:^|\s)[\d*-]+,\d+\s+[\d*-]+(?:,\d|\s|$)/.test(line))
        throw new InputError(`${place()}: Fortran text takes decimal points, not commas`);
      for (const word of line.replace(/\s\/\s*$/, '').match(/[^\s,]+/g) ?? []) {
        const [, times, item] = /^([1-9]\d*)\*(.*)$/.exec(word) ?? [];
        if (item !== undefined)
          values.push(control.factor * parseNumber(item, place), Number(times));
        else
          for (const part of word.split(touching))
            values.push(control.factor * parseNumber(part, place));
      }
    }
    lines.push(values.length - before);
  }
  const arrays = starts.map((start, index) => (starts[index + 1] ?? values.length) - start);
  return { data: values.data.slice(0, values.length), lines, arrays, factors };
}

/** Whether lines of these lengths are what a loop writes: each row wrapped alike, or all values as one list. */
function isWrapped(lines: number[], rowLength: number): boolean {
  const width = lines[0];
  if (
    lines.every((count, index) => count === width || (index === lines.length - 1 && count < width))
  )
    return true;
  let column = 0;
  return lines.every((count) => {
    const fits = count === Math.min(width, rowLength - column);
    column = (column + count) % rowLength;
    return fits;
  });
}

/** Reads values as Fortran writes them: rows wrapped over lines, repeats, and MODFLOW's control lines. */
export function readFortran(text: string, options: ReadOptions): NumberArray {
  const { shape } = options;
  const { data, lines, arrays, factors } = scan(text, options);
  checkedSize([data.length]);
  const notes = [...factors]
    .slice(0, 8)
    .map((factor) => `the factor ${brief(factor)} of a control line is applied`);
  if (shape && arrays.length === 1 && lines.length === 0)
    return { shape: [...shape], data: new Float64Array(checkedSize(shape)).fill(data[0]) };
  if (arrays.some((count) => count !== arrays[0]))
    throw new InputError(
      `the file's ${arrays.length} arrays differ in size; save the one that is wanted alone`,
    );
  if (shape && sizeOf(shape) === data.length) {
    if (arrays.length > 1 && arrays.length !== shape[0])
      throw new InputError(
        `the file's ${arrays.length} arrays are not the layers of the shape ${formatShape(shape)}`,
      );
    return withFacts<NumberArray>({ shape: [...shape], data }, { notes });
  }
  if (shape)
    throw new InputError(
      `the file has ${data.length} values, but the shape ${formatShape(shape)} needs ${sizeOf(shape)}`,
    );
  if (lines.length === 1) return withFacts<NumberArray>({ shape: [data.length], data }, { notes });
  // Rows of equal length with repeats in them are a table, but a control line does not say where rows end.
  if (arrays.length === 0 && lines.every((count) => count === lines[0]))
    return { shape: lines[0] === 1 ? [data.length] : [lines.length, lines[0]], data };
  if (arrays.length === 0) return { shape: [data.length], data };
  throw new InputError(
    `the ${data.length} values are Fortran text, whose lines need not be rows; state --shape`,
  );
}

/** Reads what is no table because its rows are wrapped or its fields touch. Undefined if it is not that. */
export function readWrapped(text: string, options: ReadOptions): NumberArray | undefined {
  const { shape } = options;
  if (options.skipColumns || options.decimal === ',' || /\d,\d/.test(text)) return undefined;
  const found = attempt(() => scan(text, options));
  if (found instanceof InputError) return undefined;
  const { data, lines } = found;
  if (shape && sizeOf(shape) === data.length && isWrapped(lines, shape[shape.length - 1]))
    return { shape: [...shape], data };
  // Dates also have signs and points between digits, but no exponents.
  const isTable = lines.length > 1 && lines[0] > 1 && lines.every((count) => count === lines[0]);
  return !shape && isTable && /\dE[+-]\d\d-\d?\./i.test(text)
    ? { shape: [lines.length, lines[0]], data }
    : undefined;
}
