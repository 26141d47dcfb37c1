import { InputError } from '@anisogrid/laurent';
import { checkedSize, quote, type NumberArray } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { parseNumber, scanDecimals } from './numbers.js';

/** A matrix in compressed sparse rows: both triangles stored, columns sorted, repeats summed. */
export interface SparseRows {
  shape: [number, number];
  rowPointers: Int32Array;
  columnIndices: Int32Array;
  values: Float64Array;
  /** Present if the file holds complex numbers. */
  imaginary?: Float64Array;
}

/** The entries of a file as it lists them, with the mirrored ones added. */
interface Entries {
  shape: [number, number];
  count: number;
  rows: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  imaginary?: Float64Array;
}

const numbersByField = new Map(
  Object.entries({ real: 1, double: 1, integer: 1, 'unsigned-integer': 1, complex: 2, pattern: 0 }),
);
/** The factors of the real and imaginary parts across the diagonal. */
const mirrorBySymmetry = new Map(
  Object.entries({
    general: null,
    symmetric: [1, 1],
    'skew-symmetric': [-1, -1],
    hermitian: [1, -1],
  }),
);

/** Whether a text starts with the Matrix Market banner. */
export function isMatrixMarket(text: string): boolean {
  return /^\s*%%?MatrixMarket/i.test(text);
}

/** A cursor over the lines that are neither blank nor comments. */
class DataLines {
  number = 0;
  start = 0;
  private end = -1;

  constructor(private readonly text: string) {}

  next(): boolean {
    const { text } = this;
    while ((this.start = this.end + 1) < text.length) {
      this.end = (text.indexOf('\n', this.start) + 1 || text.length + 1) - 1;
      this.number++;
      const first = text[this.start];
      if ((first >= '0' && first <= '9') || /^[^%]/.test(this.tokens[0])) return true;
    }
    return false;
  }

  get tokens(): string[] {
    return this.text.slice(this.start, this.end).trim().split(/\s+/, 8);
  }
}

function readEntries(text: string): Entries {
  const banner = text.trimStart().split('\n', 1)[0];
  const [, object, format, field, symmetry = 'general'] = banner
    .trim()
    .toLowerCase()
    .split(/\s+/, 5);
  const numbers = numbersByField.get(field);
  const mirror = mirrorBySymmetry.get(symmetry);
  const isDense = format === 'array';
  const isKnown =
    ['matrix', 'vector'].includes(object) && (isDense ? numbers !== 0 : format === 'coordinate');
  if (!isMatrixMarket(text) || !isKnown || numbers === undefined || mirror === undefined) {
    throw new InputError(
      `the first line is ${quote(banner)}, not a Matrix Market banner such as "%%MatrixMarket matrix coordinate real symmetric"`,
    );
  }
  const axes = object === 'vector' ? 1 : 2;
  const lines = new DataLines(text);
  const sizeLine = lines.next() ? lines.tokens : [];
  if (
    sizeLine.length !== axes + (isDense ? 0 : 1) ||
    !sizeLine.every((token) => /^\d+$/.test(token))
  ) {
    throw new InputError(
      `the line after the banner must give the size${isDense ? '' : ' and the number of entries'}`,
    );
  }
  const sizes = sizeLine.map(Number);
  const [height, width] = [sizes[0], axes === 2 ? sizes[1] : 1];
  checkLimit(Math.max(height, width), limits.textValues, 'rows or columns');
  if (mirror && height !== width)
    throw new InputError(`a ${symmetry} matrix cannot be ${height}×${width}`);
  const skipsDiagonal = symmetry === 'skew-symmetric' ? 1 : 0;
  const denseCount = mirror ? (height * (height + 1)) / 2 - skipsDiagonal * height : height * width;
  const declared = isDense ? denseCount : sizes[axes];
  checkLimit(declared, limits.textValues, 'entries');

  const room = Math.min(declared, text.length) * (mirror ? 2 : 1);
  const [rows, columns, values] = [
    new Int32Array(room),
    new Int32Array(room),
    new Float64Array(room),
  ];
  const imaginary = numbers === 2 ? new Float64Array(room) : undefined;
  let [count, listed] = [0, 0];
  const add = (row: number, column: number, realPart: number, imaginaryPart: number): void => {
    rows[count] = row;
    columns[count] = column;
    if (imaginary) imaginary[count] = imaginaryPart;
    values[count++] = realPart;
  };
  const indices = isDense ? 0 : axes;
  let [row, column] = [skipsDiagonal - 1, 0];
  const entry = new Float64Array(indices + numbers);
  const place = (): string => `line ${lines.number}`;
  const index = (axis: number, length: number): number => {
    const value = entry[axis];
    if (Number.isInteger(value) && value >= 1 && value <= length) return value - 1;
    throw new InputError(
      `${place()}: the index ${quote(lines.tokens[axis])} is not between 1 and ${length}`,
    );
  };
  while (lines.next()) {
    if (++listed > declared)
      throw new InputError(`${place()}: there are more than the ${declared} entries declared`);
    if (scanDecimals(text, lines.start, entry, 0) !== entry.length) {
      const { tokens } = lines;
      if (tokens.length !== entry.length)
        throw new InputError(
          `${place()}: an entry has ${entry.length} numbers, not ${tokens.length}`,
        );
      entry.set(
        tokens.map((token, k) => (k < indices ? Number(token) : parseNumber(token, place))),
      );
    }
    if (!isDense) {
      row = index(0, height);
      column = axes === 2 ? index(1, width) : 0;
    } else if (++row === height)
      [row, column] = [mirror ? column + 1 + skipsDiagonal : 0, column + 1];
    const realPart = numbers > 0 ? entry[indices] : 1;
    const imaginaryPart = numbers > 1 ? entry[indices + 1] : 0;
    add(row, column, realPart, imaginaryPart);
    if (mirror && row !== column) add(column, row, mirror[0] * realPart, mirror[1] * imaginaryPart);
  }
  if (listed < declared)
    throw new InputError(`the file is cut short: it has ${listed} of its ${declared} entries`);
  const entries: Entries = { shape: [height, width], count, rows, columns, values, imaginary };
  if (mirror && !isDense) checkOneTriangle(entries, symmetry);
  return entries;
}

/** A whole matrix under a symmetric banner would be read with its off-diagonal entries doubled. */
function checkOneTriangle({ shape, count, rows, columns }: Entries, symmetry: string): void {
  const listedWhere = (sign: number): Float64Array => {
    const places: number[] = [];
    // Each entry off the diagonal is followed by its mirror image.
    for (let entry = 0; entry < count; entry += rows[entry] === columns[entry] ? 1 : 2) {
      const [row, column] = [rows[entry], columns[entry]];
      if (Math.sign(column - row) === sign)
        places.push(Math.min(row, column) * shape[0] + Math.max(row, column));
    }
    return new Float64Array(places).sort();
  };
  const upper = listedWhere(1);
  if (upper.length === 0) return;
  const lower = listedWhere(-1);
  let next = 0;
  for (const place of upper) {
    while (lower[next] < place) next++;
    if (lower[next] !== place) continue;
    const [row, column] = [Math.floor(place / shape[0]) + 1, (place % shape[0]) + 1];
    throw new InputError(
      `both (${row}, ${column}) and (${column}, ${row}) are listed, but a ${symmetry} file holds ` +
        'one triangle; if it holds the whole matrix, write "general" in its first line',
    );
  }
}

/** The order that sorts entries by a key below `keyCount`, keeping ties as they were. */
function sortedBy(order: Int32Array, keys: Int32Array, keyCount: number): Int32Array {
  const starts = new Int32Array(keyCount + 1);
  for (let k = 0; k < order.length; k++) starts[keys[k] + 1]++;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  const sorted = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) sorted[starts[keys[order[k]]]++] = order[k];
  return sorted;
}

/** Reads a Matrix Market text of any kind into compressed sparse rows. */
export function parseSparseRows(text: string): SparseRows {
  const entries = readEntries(text);
  const { shape, count, rows, columns } = entries;
  const listed = new Int32Array(count);
  for (let entry = 0; entry < count; entry++) listed[entry] = entry;
  const order = sortedBy(sortedBy(listed, columns, shape[1]), rows, shape[0]);
  const rowPointers = new Int32Array(shape[0] + 1);
  const columnIndices = new Int32Array(count);
  const values = new Float64Array(count);
  const imaginary = entries.imaginary && new Float64Array(count);
  let [stored, previous] = [0, -1];
  for (let k = 0; k < count; k++) {
    const entry = order[k];
    if (previous < 0 || rows[entry] !== rows[previous] || columns[entry] !== columns[previous]) {
      columnIndices[stored++] = columns[entry];
      rowPointers[rows[entry] + 1]++;
    }
    values[stored - 1] += entries.values[entry];
    if (imaginary) imaginary[stored - 1] += entries.imaginary![entry];
    previous = entry;
  }
  for (let row = 0; row < shape[0]; row++) rowPointers[row + 1] += rowPointers[row];
  return {
    shape,
    rowPointers,
    columnIndices: columnIndices.subarray(0, stored),
    values: values.subarray(0, stored),
    ...(imaginary && { imaginary: imaginary.subarray(0, stored) }),
  };
}

/** Reads a Matrix Market text of any kind into a dense array. A single column has one axis. */
export function parseDenseMatrix(text: string): NumberArray {
  const { shape, count, rows, columns, values, imaginary } = readEntries(text);
  const scatter = (parts: Float64Array): Float64Array => {
    const dense = new Float64Array(checkedSize(shape));
    for (let entry = 0; entry < count; entry++)
      dense[rows[entry] * shape[1] + columns[entry]] += parts[entry];
    return dense;
  };
  return {
    shape: shape[1] === 1 ? [shape[0]] : shape,
    data: scatter(values),
    ...(imaginary && { imaginary: scatter(imaginary) }),
  };
}
