import { InputError } from '@anisogrid/laurent';
import { sizeOf, type ReadOptions } from '../array.js';
import type { Line, Lines } from './lines.js';
import { filled } from './table-dialect.js';

/** How many rows at the top of a table, and columns at its left, hold no values. */
interface Labels {
  labelRows: number;
  labelColumns: number;
}

/** The rows of numbers in a text, and the cells of the line above them. */
interface Sheet {
  rows: Lines;
  header: string[] | undefined;
  width: number;
  cellsOf: (line: Line) => string[];
}

/** Fewer rows than this may fall into a pattern by chance. */
const tellingRows = 5;

function countsUp(cells: readonly string[], starts = [0, 1]): boolean {
  return starts.some((start) => cells.every((cell, index) => cell === String(start + index)));
}

function hasIndex({ cellsOf }: Sheet, rows: Lines): boolean {
  return [0, 1].some((start) =>
    rows.every((line, index) => cellsOf(line)[0] === String(start + index)),
  );
}

/** Whether every value is written with a fraction or an exponent, so that a count stands out. */
function hasNoIntegers({ rows, cellsOf }: Sheet, firstRow: number, firstColumn: number): boolean {
  return (
    rows.length >= tellingRows &&
    rows.slice(firstRow).every(
      (line) =>
        !cellsOf(line)
          .slice(firstColumn)
          .some((cell) => /^-?\d+$/.test(cell)),
    )
  );
}

/** Whether the first column is an index, as data frames write one. */
function startsWithIndex(sheet: Sheet, shape?: readonly number[]): boolean {
  const { rows, header, width } = sheet;
  const isUnnamed = header?.length === width && filled(header).length === width - 1 && !header[0];
  const counts = hasIndex(sheet, rows);
  if (counts && (isUnnamed || (shape && sizeOf(shape) === rows.length * (width - 1)))) return true;
  const standsOut = (): boolean => {
    if (!header) return width > 3 && hasNoIntegers(sheet, 0, 1);
    const namesOthers = header.length > 1 && header.length === width - 1;
    return namesOthers ? rows.length > 1 : header.length >= width && rows.length > 2;
  };
  if (!isUnnamed && !(counts && standsOut())) return false;
  throw new InputError(
    `the first column ${counts ? 'counts the rows' : 'has no name'}, and may be an index; ` +
      'drop it with --skip-columns 1, or keep it with --skip-columns 0',
  );
}

/** Whether the first row numbers the columns, or states the size of what follows. */
function startsWithHeader(sheet: Sheet, shape?: readonly number[]): boolean {
  const { rows, width, cellsOf } = sheet;
  const first = filled(cellsOf(rows.at(0)));
  const remaining = (rows.length - 1) * width;
  const counts = countsUp(first, width > 1 ? [0, 1] : [0]);
  const isSize =
    first.every((cell) => /^\d+$/.test(cell)) && sizeOf(first.map(Number)) === remaining;
  if (!counts && !isSize) return false;
  if (shape && sizeOf(shape) === remaining) return true;
  const isDataFrame = width > 2 && countsUp(first, [0]) && rows.at(1).text !== rows.at(0).text;
  if (!isDataFrame && !hasNoIntegers(sheet, 1, 0)) return false;
  const { number } = rows.at(0);
  throw new InputError(
    `line ${number} counts the ${counts ? 'columns' : 'values'}, and may be a header; drop it with ` +
      `--skip-rows ${number}, or keep it with --skip-rows 0`,
  );
}

/** The step by which three or more numbers rise evenly, if they do. */
function evenStep(cells: readonly string[]): number | undefined {
  const values = cells.map((cell) => Number(cell.replace(',', '.')));
  const step = values[1] - values[0];
  const isEven = values.every(
    (value, k) => Math.abs(value - values[0] - k * step) <= 1e-9 * k * step,
  );
  return values.length >= 3 && step > 0 && isEven ? step : undefined;
}

/** Whether numbers rise as labels do: evenly, and for long or from a telling start. In a ramp those beside them rise alike. */
function risesAlone(cells: string[], beside: string[], isTelling: boolean): boolean {
  const step = evenStep(cells);
  return (
    step !== undefined && step !== evenStep(beside) && (cells.length >= tellingRows || isTelling)
  );
}

/** Among integers a count does not stand out by its spelling, but only by its even steps. */
function checkFirstColumn({ rows, width, cellsOf }: Sheet): void {
  const startOf = (line: Line): string[] =>
    filled(cellsOf({ text: line.text.slice(0, 400), number: 0 }));
  const sample = [...rows.slice(0, 1000)].map(startOf);
  const [first, second] = [0, 1].map((column) => sample.map((cells) => cells[column] ?? ''));
  if (width < 2 || !risesAlone(first, second, countsUp(first))) return;
  throw new InputError(
    `the first column runs ${first.slice(0, 3).join(', ')}, and may be an index; ` +
      'drop it with --skip-columns 1, or keep it with --skip-columns 0',
  );
}

function checkFirstRow({ rows, cellsOf }: Sheet): void {
  const [first, second] = [0, 1].map((row) => filled(cellsOf(rows.at(row))));
  // pandas numbers even one or two columns. A mask of 0 and 1 often starts so by chance.
  const isShortCount =
    first.length < 3 &&
    rows.length >= tellingRows &&
    countsUp(first, [0]) &&
    rows.slice(1, 1000).every((line) => String(filled(cellsOf(line))) !== String(first)) &&
    evenStep([...rows.slice(0, 3)].map((line) => cellsOf(line)[0])) === undefined;
  if (!isShortCount && !risesAlone(first, second, Number(first[0]) === 0)) return;
  const { number } = rows.at(0);
  throw new InputError(
    `line ${number} starts ${first.slice(0, 3).join(', ')}, and may be a header; ` +
      `drop it with --skip-rows ${number}, or keep it with --skip-rows 0`,
  );
}

/** The grid that the first columns run through in order, with the slowest of them as axis 0. */
function listedGrid({ rows, cellsOf }: Sheet, axes: number): number[] | undefined {
  const places = Array.from({ length: axes }, () => new Map<string, number>());
  const indices: number[][] = places.map(() => []);
  for (const line of rows) {
    const cells = cellsOf(line);
    places.forEach((place, axis) => {
      if (!place.has(cells[axis])) place.set(cells[axis], place.size);
      indices[axis].push(place.get(cells[axis])!);
    });
    if (sizeOf(places.map(({ size }) => size)) > rows.length) return undefined;
  }
  const strides = indices.map((list) => list.indexOf(1));
  const isInOrder = (list: number[], axis: number): boolean =>
    list.every((index, row) => index === Math.floor(row / strides[axis]) % places[axis].size);
  const shape = [...places.keys()]
    .sort((left, right) => strides[right] - strides[left])
    .map((axis) => places[axis].size);
  const isGrid = new Set([-1, ...strides]).size > axes && sizeOf(shape) === rows.length;
  return isGrid && indices.every(isInOrder) ? shape : undefined;
}

/** A line `x,y,k` for each point would pass for a grid of three columns. */
function checkNoCoordinates(sheet: Sheet): void {
  const { rows, header, width } = sheet;
  if (rows.length < (header ? 4 : 9) || width > 12) return;
  for (const axes of [3, 2]) {
    const shape = width > axes ? listedGrid(sheet, axes) : undefined;
    if (!shape) continue;
    const advice =
      width === axes + 1
        ? `read the last with --skip-columns ${axes} --shape ${shape.join('x')}`
        : 'save the column of values alone';
    throw new InputError(
      `the first ${axes} columns run through a grid, and may be coordinates; ${advice}, ` +
        'or keep them with --skip-columns 0',
    );
  }
}

/** Finds the numbers that label rows and columns, and refuses those that could also be values. */
export function findLabels(sheet: Sheet, options: ReadOptions): Labels {
  const { shape, skipRows, skipColumns, isField } = options;
  const { rows, header, width, cellsOf } = sheet;
  const fitsAsItIs = shape && sizeOf(shape) === rows.length * width;
  if (skipColumns === undefined && width > 1) {
    const [corner, ...top] = cellsOf(rows.at(0));
    if (corner === '' && rows.length > 1 && countsUp(top) && hasIndex(sheet, rows.slice(1)))
      return { labelRows: 1, labelColumns: 1 };
    if (!fitsAsItIs && startsWithIndex(sheet, shape)) return { labelRows: 0, labelColumns: 1 };
    if (isField && !fitsAsItIs) checkNoCoordinates(sheet);
  }
  const mayHaveHeader = !header && skipRows === undefined && rows.length > 1 && !fitsAsItIs;
  if (mayHaveHeader && startsWithHeader(sheet, shape)) return { labelRows: 1, labelColumns: 0 };
  if (isField !== false && skipColumns === undefined && !fitsAsItIs) checkFirstColumn(sheet);
  if (isField !== false && mayHaveHeader) checkFirstRow(sheet);
  return { labelRows: 0, labelColumns: 0 };
}
