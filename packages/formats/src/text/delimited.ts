import {
  checkFilled,
  formatShape,
  sizeOf,
  type ArrayToWrite,
  type NumberArray,
  type ReadOptions,
} from '../array.js';
import { InputError } from '@anisogrid/laurent';
import { findUnsure, withFacts, type NoData } from '../file-facts.js';
import { checkLimit, limits } from '../limits.js';
import { parseNumber } from './numbers.js';
import { findTable, type Table } from './table.js';

/** Blocks of one height may be the slices of a volume, which would pass for one tall image. */
function checkNotSliced({ shape, rows }: Table): void {
  if (shape.length < 2) return;
  const height = rows.findIndex((_, row) => rows.followsGap(row));
  const slices = rows.length / height;
  if (height < 2 || slices < 3 || !Number.isInteger(slices)) return;
  if (!rows.every((_, row) => row === 0 || rows.followsGap(row) === (row % height === 0))) return;
  throw new InputError(
    `the rows come in ${slices} blocks of ${height}, which may be slices; state --shape ` +
      `${slices}x${height}x${shape[1]} for a volume, or --shape ${shape.join('x')} for one table`,
  );
}

/** Fortran wraps values that spaces part. Lines as long as the first axis are more likely a transposed table. */
function mayBeWrapped({ shape: own, delimiter }: Table, shape: readonly number[] = []): boolean {
  const isOther = own.length === 2 && own[1] !== shape[0] && own[1] !== shape.at(-1);
  const isGrid = shape.filter((length) => length > 1).length > 1;
  return delimiter === ' ' && isGrid && isOther && sizeOf(own) === sizeOf(shape);
}

/** A table has no standard way to mark missing values, so a title that seems to is not taken at its word. */
function markedCells(text: string, data: Float64Array): NoData | undefined {
  const [, mark] =
    /\b(?:no.?data|missing|_?fill)[ _]?(?:value)?["\s:=,;]{1,8}(?<!\n)(-?\d[\d.e+-]{0,24})/i.exec(
      text.slice(0, 4096),
    ) ?? [];
  return mark ? findUnsure(data, Number(mark)) : undefined;
}

/** Reads a table of numbers in any of the dialects that spreadsheets and programs write. */
export function readDelimited(text: string, options: ReadOptions): NumberArray {
  const noted = /^# shape: (\d+(?: \d+){0,7})\n/.exec(text)?.[1].split(' ').map(Number);
  const table = findTable(text, { ...options, shape: noted ?? options.shape });
  if (options.isField && !noted && !options.shape) checkNotSliced(table);
  // A long first line above many short ones promises far more values than the text has room for.
  const count = Math.min(sizeOf(table.shape), text.length);
  checkLimit(count, limits.textValues, 'values in text', '; save the array as .npy');
  const data = new Float64Array(count);
  let next = 0;
  table.forEachCell(
    (cell, place) => void (data[next++] = parseNumber(cell, place, table.mark)),
    (row, width) =>
      table.rows.scan(row, data, next, table.delimiter) === width && (next += width) > 0,
  );
  if (noted && sizeOf(noted) !== data.length) {
    throw new InputError(
      `line 1 states the shape ${noted.join('×')}, but ${data.length} values follow`,
    );
  }
  if (noted) return { shape: noted, data };
  const noData = markedCells(text, data);
  if (!mayBeWrapped(table, options.shape))
    return withFacts<NumberArray>({ shape: table.shape, data }, { noData, notes: table.notes });
  const wrapped = `its ${table.shape[0]} lines of ${table.shape[1]} values are taken as one list, wrapped, that fills the shape ${formatShape(options.shape!)}`;
  return withFacts<NumberArray>({ shape: [...options.shape!], data }, { noData, notes: [wrapped] });
}

/**
 * CSV with every digit that float64 needs. A line is one run of the last axis, or one value in 1D.
 * A first line `# shape: …` keeps shapes that the lines alone do not show.
 */
export function writeCsv(array: ArrayToWrite): string {
  checkFilled(array);
  const { shape, data, imaginary } = array;
  if (imaginary) throw new InputError('CSV cannot hold complex values; write .npy or .vti');
  checkLimit(data.length, limits.textValues / 2, 'values in a CSV file', '; write .npy');
  const width = shape.length > 1 ? shape[shape.length - 1] : 1;
  const needsNote = shape.length > 2 || (shape.length === 2 && shape.includes(1));
  const lines = needsNote ? [`# shape: ${shape.join(' ')}`] : [];
  for (let start = 0; start < data.length; start += width) {
    const cells = Array.from({ length: width }, (_, column) => String(data[start + column]));
    // A point keeps a row of integers from passing for a header or for a decimal comma.
    if (start === 0 && /^-?\d+$/.test(cells[0])) cells[0] += '.0';
    lines.push(cells.join(','));
  }
  return `${lines.join('\n')}\n`;
}
