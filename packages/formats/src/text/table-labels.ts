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

/** The step by which three or more numbers rise evenly, if they do. */
function evenStep(cells: readonly string[]): number | undefined {
  const values = cells.map((cell) => Number(cell.replace(',', '.')));
  const step = values[1] - values[0];
  const isOn = (value: number, k: number): boolean =>
    Math.abs(value - values[0] - k * step) <= 1e-9 * k * step;
  return values.length >= 3 && step > 0 && values.every(isOn) ? step : undefined;
}

/** Whether numbers rise evenly, as labels do, and not as part of a ramp that those beside them share. */
function risesAlone(cells: string[], beside: string[], isTelling: boolean): boolean {
  const [step, next] = [evenStep(cells), evenStep(beside)];
  // `writeCsv` gives its first value a point, to show that it is one.
  const isMarked = cells[0]?.endsWith('.0') && !cells.at(-1)!.endsWith('.0');
  if (step === undefined || isMarked || (cells.length < tellingRows && !isTelling)) return false;
  return next === undefined || (next !== step && countsUp(cells));
}

/** Whether the first column is an index, as data frames write one. */
function startsWithIndex(sheet: Sheet, { shape, isField }: ReadOptions): boolean {
  const { rows, header, width, cellsOf } = sheet;
  const isUnnamed = header?.length === width && filled(header).length === width - 1 && !header[0];
  const counts = hasIndex(sheet, rows);
  if (counts && (isUnnamed || (shape && sizeOf(shape) === rows.length * (width - 1)))) return true;
  const starts = [...rows.slice(0, 1000)].map(({ text }) => ({
    text: text.slice(0, 400),
    number: 0,
  }));
  const [first, second] = [0, 1].map((column) =>
    starts.map((line) => filled(cellsOf(line))[column] ?? ''),
  );
  const namesOthers = header && header.length > 1 && header.length === width - 1;
  const isNamed = namesOthers
    ? rows.length > 1
    : header && header.length >= width && rows.length > 2;
  const standsOut =
    (isField !== false || (counts && width > 3)) && risesAlone(first, second, countsUp(first));
  if (!isUnnamed && !(counts && isNamed) && !standsOut) return false;
  const sign = counts ? 'counts the rows' : isUnnamed ? 'has no name' : 'rises evenly';
  throw new InputError(
    `the first column ${sign}, and may be an index; drop it with --skip-columns 1, or keep it with --skip-columns 0`,
  );
}

/** Whether the first row numbers the columns, or states the size of what follows. */
function startsWithHeader(
  { rows, width, cellsOf }: Sheet,
  { shape, isField }: ReadOptions,
): boolean {
  const [first, second] = [0, 1].map((row) => filled(cellsOf(rows.at(row))));
  const remaining = (rows.length - 1) * width;
  const counts = countsUp(first, width > 1 ? [0, 1] : [0]);
  const isSize =
    first.every((cell) => /^\d+$/.test(cell)) && sizeOf(first.map(Number)) === remaining;
  if ((counts || isSize) && shape && sizeOf(shape) === remaining) return true;
  // Among fractions and exponents, whole numbers stand out.
  const isAlone = (): boolean =>
    !rows.slice(1).some((line) => cellsOf(line).some((cell) => /^-?\d+$/.test(cell)));
  // pandas numbers even one or two columns. A mask of 0 and 1 often starts so by chance.
  const isShortCount = (): boolean =>
    isField !== false &&
    rows.slice(1, 1000).every((line) => String(filled(cellsOf(line))) !== String(first)) &&
    evenStep([...rows.slice(0, 3)].map((line) => cellsOf(line)[0])) === undefined;
  const isLong = rows.length >= tellingRows;
  const isDataFrame =
    countsUp(first, [0]) &&
    (width > 2 ? String(first) !== String(second) : isLong && isShortCount());
  const rises = isField !== false && risesAlone(first, second, Number(first[0]) === 0);
  if (!isDataFrame && !rises && !((counts || isSize) && isLong && isAlone())) return false;
  const { number } = rows.at(0);
  const sign = counts ? 'counts the columns' : isSize ? 'counts the values' : 'rises evenly';
  throw new InputError(
    `line ${number} ${sign}, and may be a header; drop it with --skip-rows ${number}, or keep it with --skip-rows 0`,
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
    if (!fitsAsItIs && startsWithIndex(sheet, options)) return { labelRows: 0, labelColumns: 1 };
    if (isField && !fitsAsItIs) checkNoCoordinates(sheet);
  }
  const mayHaveHeader = !header && skipRows === undefined && rows.length > 1 && !fitsAsItIs;
  return { labelRows: Number(mayHaveHeader && startsWithHeader(sheet, options)), labelColumns: 0 };
}
