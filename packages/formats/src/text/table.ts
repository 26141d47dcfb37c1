import { InputError } from '@anisogrid/laurent';
import { quote, sizeOf, type ReadOptions } from '../array.js';
import type { Line, Lines } from './lines.js';
import { respell, type DecimalMark } from './numbers.js';
import {
  ambiguousMark,
  filled,
  findDecimalMark,
  findDelimiter,
  looksNumeric,
  splitCells,
  tableLines,
  type Delimiter,
} from './table-dialect.js';
import { findLabels } from './table-labels.js';

/** The numbers of a delimited text, found but not yet parsed. */
export interface Table {
  /** One axis for a single row or column, and two otherwise. */
  shape: number[];
  mark: DecimalMark;
  /** The lines that hold the numbers. */
  rows: Lines;
  delimiter: Delimiter;
  notes: string[];
  /** Visits the cells in row-major order, but for the rows that `takeRow` reads as `width` plain values. */
  forEachCell(
    visit: (cell: string, place: () => string) => void,
    takeRow?: (row: number, width: number) => boolean,
  ): void;
}

const missingValue = /^(?:[+-]?(?:nan|inf|infinity)|n\/?a|null|none|true|false|#.*|Err:\d+|[?-])$/i;
const garbledNumber = /^[+-]?\.?\d\S*$|^\S?\d*\.\d+$/;
const qualifiedNumber = /^\p{L}+\.? [+-]?\d+[.,]\d+$/u;
const date = /^\d{1,4}([-./])\d\d?\1\d{1,4}/;

function isNumber(cell: string): boolean {
  return (respell(cell, '.') ?? respell(cell, ',')) !== undefined;
}

/** Whether a line above the numbers is a title or header, and not a row with a mistake in it. */
function isHeading(cells: string[], width: number): boolean {
  const present = filled(cells);
  const isValue = (cell: string): boolean =>
    isNumber(cell) || missingValue.test(cell) || (garbledNumber.test(cell) && !date.test(cell));
  // Marks such as `***` and `<1`, or numbers with their units, stand where values would.
  const standsForValue = (cell: string): boolean =>
    !/\p{L}/u.test(cell) ? !date.test(cell) : /^[+-]?[\d.,]+ \S+$/.test(cell);
  if (present.length === width && present.every(standsForValue)) return false;
  if (width === 1 && qualifiedNumber.test(present.join(' '))) return false;
  // In a row of units, a dash means that a column has none.
  if (!present.some((cell) => cell !== '-' && isValue(cell))) return true;
  // A title may hold a year or a size, but it starts with a word and does not fit the columns.
  return (
    !isValue(present[0]) &&
    present.length !== width &&
    present.filter(isValue).length < Math.max(width, 2)
  );
}

/** With commas alone, `1,5` on every line is two columns of integers or one of decimals. */
function settleLoneCommas(lines: Lines, rows: Lines, shape?: readonly number[]): DecimalMark {
  const decimal = /^\s*[+\u2212-]?\d+([.'\u00a0\u2009\u202f]\d{3})*(,\d+([eEdD][+-]?\d+)?)?\s*$/;
  if (!rows.every(({ text }) => decimal.test(text))) return '.';
  const above = lines.findIndex(looksNumeric) - 1;
  const header = above < 0 ? undefined : lines.at(above);
  if (shape) return sizeOf(shape) === rows.length ? ',' : '.';
  if (header && filled(splitCells(header.text, ',')).length === 2) return '.';
  if (rows.some(({ text }) => /,0\d/.test(text) || !text.includes(','))) return ',';
  // Decimals end in 0 only in a format that gives them all the same number of places.
  const places = ({ text }: Line): number => text.trim().split(',')[1].length;
  const firstPlaces = places(rows.at(0));
  if (
    rows.some((row) => places(row) !== firstPlaces) &&
    rows.some(({ text }) => /,\d+0\s*$/.test(text) && !/[ed]/i.test(text))
  )
    return '.';
  throw ambiguousMark(
    rows.at(0),
    rows.at(0).text.trim(),
    'two numbers, or one with a decimal comma',
  );
}

/** In `0,5, 1, 0,5` the commas without a space may be decimal. */
function checkOneKindOfComma(rows: Lines): void {
  const holdsPairs = ({ text }: Line): boolean =>
    text.split(/,\s+/).every((cell) => /^\s*[+\u2212-]?\d+(,\d+)?\s*$/.test(cell));
  if (!rows.every(holdsPairs)) return;
  const mixed = rows.find(({ text }) => /\d,\d/.test(text) && /,\s+\S/.test(text));
  if (!mixed) return;
  throw new InputError(
    `line ${mixed.number}: ${quote(mixed.text)} may have decimal commas; if so, part its numbers ` +
      'with semicolons, and if not, state --decimal point',
  );
}

function numericRows(lines: Lines): Lines {
  const numeric = lines.filter(looksNumeric);
  return numeric.length > 0 ? numeric : lines;
}

function findDialect(
  lines: Lines,
  sample: Lines,
  options: ReadOptions,
): { delimiter: Delimiter; mark?: DecimalMark } {
  const stated = /^"?sep=([,;\t|])"?$/.exec(lines.at(0).text)?.[1] as Delimiter | undefined;
  if (stated) return { delimiter: stated, mark: options.decimal };
  const delimiter = findDelimiter(sample, options.decimal);
  if (delimiter !== ',' || options.decimal) return { delimiter, mark: options.decimal };
  const rows = numericRows(lines);
  checkOneKindOfComma(rows);
  return settleLoneCommas(lines, rows, options.shape) === ','
    ? { delimiter: ';', mark: ',' }
    : { delimiter };
}

function isWord(cell: string): boolean {
  return /^\p{L}|\d \p{L}|^\*{3}/u.test(cell) && !missingValue.test(cell);
}

/** Where columns of remarks start, at the right of a table whose header names them. */
function columnOfRemarks(lines: Lines, delimiter: Delimiter): number | undefined {
  const [header, last] = [0, -1].map((row) => splitCells(lines.at(row).text, delimiter));
  const start = last.findLastIndex((cell) => !isWord(cell) || /^\d/.test(cell)) + 1;
  const isNamed = header.length === last.length && header.every(isWord);
  const isColumn = (): boolean =>
    !lines.some(({ text }) => isNumber(splitCells(text, delimiter)[start] ?? ''));
  return start > 1 && start < last.length && isNamed && isColumn() ? start : undefined;
}

/** Words in the first row may be a header or the names of rows, which options can leave out. */
function checkFirstRow(rows: Lines, cellsOf: (line: Line) => string[], labelColumns: number): void {
  const cells = cellsOf(rows.at(0));
  const isUnits = cells.every((cell) => cell === '-');
  const column = isUnits
    ? 0
    : cells.findIndex((cell, index) => index >= labelColumns && isWord(cell));
  if (column < 0) return;
  const { number } = rows.at(0);
  const isColumnOfWords = rows.length > 1 && isWord(cellsOf(rows.at(-1))[column] ?? '');
  let advice = `if the line is a title, drop it with --skip-rows ${number}`;
  if (isColumnOfWords) {
    advice = cells.slice(column).some(isNumber)
      ? `if it names the row, drop the column with --skip-columns ${column + 1}`
      : 'save the table without this column';
  }
  throw new InputError(
    `line ${number}, column ${column + 1}: ${quote(cells[column])} is not a number; ${advice}`,
  );
}

/** The columns that must hold values. Empty ones may pad a table's sides, and tabs may align it. */
function findColumns(
  [first, last]: string[][],
  header: string[] | undefined,
  delimiter: Delimiter,
): number[] {
  const named = header?.length === first.length ? header : [];
  const used = [...first.keys()].filter((column) => first[column] || last[column] || named[column]);
  if (delimiter === '\t') return used;
  return [...first.keys()].filter((column) => column >= used[0] && column <= used[used.length - 1]);
}

/** Finds the numbers in delimited text, or says what keeps them from being read for certain. */
export function findTable(text: string, options: ReadOptions = {}): Table {
  const lines = tableLines(text, options.skipRows);
  if (lines.length === 0) throw new InputError('the file holds no numbers');
  const sample = numericRows(lines.slice(-1000));
  const { delimiter, mark: statedMark } = findDialect(lines, sample, options);
  const remarks = delimiter === ' ' ? undefined : columnOfRemarks(lines, delimiter);
  const cellsOf = (line: Line): string[] => {
    const cells = splitCells(line.text, delimiter);
    const hasRemark =
      remarks !== undefined && cells.slice(remarks).every((cell) => cell === '' || isWord(cell));
    return cells.slice(options.skipColumns, hasRemark ? remarks : undefined);
  };

  const lastWidth = filled(cellsOf(sample.at(-1))).length;
  const start = lines.findIndex((line) => !isHeading(cellsOf(line), lastWidth));
  if (start < 0) {
    throw new InputError(
      `the file holds no numbers: line ${lines.at(0).number} is ${quote(lines.at(0).text)}`,
    );
  }
  const header = start > 0 ? cellsOf(lines.at(start - 1)) : undefined;
  const { labelRows, labelColumns } = findLabels(
    {
      rows: lines.slice(start),
      header,
      width: filled(cellsOf(lines.at(-1))).length,
      cellsOf,
    },
    options,
  );
  const rows = lines.slice(start + labelRows);
  checkFirstRow(rows, cellsOf, labelColumns);
  const mark = statedMark ?? findDecimalMark(rows, delimiter);

  const columns = findColumns([rows.at(0), rows.at(-1)].map(cellsOf), header, delimiter).filter(
    (column) => column >= labelColumns,
  );
  const width = columns.length;
  if (width === 0) throw new InputError(`line ${rows.at(0).number} holds no values`);
  // A long list is often wrapped at a fixed count, which leaves its last line short.
  const count = (rows.length - 1) * width + lastWidth - labelColumns;
  const isWrapped =
    lastWidth - labelColumns < width && options.shape && sizeOf(options.shape) === count;
  const isPlain = mark === '.' && !options.skipColumns && columns[width - 1] === width - 1;
  const isList = isWrapped || rows.length === 1 || width === 1;

  return {
    shape: isList ? [isWrapped ? count : rows.length * width] : [rows.length, width],
    mark,
    rows,
    delimiter,
    notes: remarks ? [`the words from column ${remarks + 1} on are left out`] : [],
    forEachCell(visit, takeRow) {
      let [row, column] = [rows.at(0), 0];
      const place = (): string =>
        `line ${row.number}, column ${column + 1 + (options.skipColumns ?? 0)}`;
      for (let index = 0; index < rows.length; index++) {
        if (isPlain && takeRow?.(index, width)) continue;
        row = rows.at(index);
        const cells = cellsOf(row);
        const found = filled(cells).length - labelColumns;
        const isShortEnd = isWrapped && index === rows.length - 1;
        const hasGap = found < width && cells.length > columns[width - 1];
        if (found !== width && !isShortEnd && !hasGap)
          throw unevenRows(rows.at(0), width, row, cells, found);
        for (column of isShortEnd ? columns.slice(0, found) : columns)
          visit(cells[column] ?? '', place);
      }
    },
  };
}

function unevenRows(
  first: Line,
  width: number,
  row: Line,
  cells: string[],
  found: number,
): InputError {
  if (!cells.some(isNumber)) {
    return new InputError(`line ${row.number}: ${quote(row.text.trim())} is not a row of numbers`);
  }
  return new InputError(
    `line ${row.number} has ${found} values, but line ${first.number} has ${width}` +
      (found > width
        ? `; if line ${first.number} is a title, drop it with --skip-rows ${first.number}`
        : '; if its rows are wrapped over lines, state --shape'),
  );
}
