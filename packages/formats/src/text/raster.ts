import { InputError } from '@anisogrid/laurent';
import {
  checkedSize,
  checkFilled,
  formatShape,
  permuted,
  quote,
  type ArrayToWrite,
  type ReadOptions,
} from '../array.js';
import {
  addNoData,
  findNoData,
  findUnsure,
  isSize,
  spellingsOf,
  withFacts,
  type FileFacts,
  type Georeference,
} from '../file-facts.js';
import { fromCentre, type Raster } from '../facts/placement.js';
import { checkLimit, limits } from '../limits.js';
import { parseNumber, respell, scanDecimals } from './numbers.js';
import { findDecimalMark, tableLines } from './table-dialect.js';

const esriKeys =
  'ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|dx|dy|[xy]dim|nodata(?:_value)?|byteorder';
const grassKeys = 'north|south|east|west|rows|cols|null|type|multiplier';
const headerLine = new RegExp(
  String.raw`^[\s",;]*(?:(${esriKeys})(?![\w])|(${grassKeys}) ?:)[\s:=,;"]*(.*)`,
  'i',
);
const headLength = 2 ** 14;

interface Entry {
  text: string;
  /** Some programs give a cell's width and its height after `cellsize`. */
  second?: string;
  line: number;
}

/** Where the values start. */
interface Start {
  offset: number;
  line: number;
}

interface Header extends Start {
  entries: Map<string, Entry>;
}

/** The key that a line of a header starts with, and the rest of it. */
function splitHeaderLine(line: string): [key: string, rest: string] | undefined {
  const [, esri, grass, rest] = headerLine.exec(line.slice(0, 200).replace(/\s#.*/, '')) ?? [];
  if (rest === undefined) return undefined;
  return [(esri ?? grass).toLowerCase().replace('centre', 'center'), rest.replace(/[\s,;"]+$/, '')];
}

/** The lines of a key and a value above the first row of numbers. Titles and comments may be among them. */
function findHeader(text: string): Header {
  const header: Header = { entries: new Map(), offset: 0, line: 1 };
  let offset = 0;
  for (const [index, line] of text.slice(0, headLength).split('\n').entries()) {
    offset += line.length + 1;
    const [key, rest = ''] = splitHeaderLine(line) ?? [];
    if (key === undefined) {
      if (header.entries.size > 0 && /^[\s",;]*(?:[-+.\d*]|nan\b|null\b)/i.test(line)) break;
      // A key that is misspelt would take its fact with it.
      if (header.entries.size > 0 && /^[^#]*[\s,;][-+]?\d[\d.]*[\s,;"]*$/.test(line.slice(0, 200)))
        throw new InputError(
          `line ${index + 1}: ${quote(line.trim())} is not a line of a grid's header`,
        );
      continue;
    }
    if (header.entries.has(key)) throw new InputError(`line ${index + 1}: ${key} comes twice`);
    const [first, second] = key === 'cellsize' ? rest.split(/\s+/) : [rest];
    header.entries.set(key, { text: first, second, line: index + 1 });
    [header.offset, header.line] = [offset, index + 2];
  }
  return header;
}

/** Whether a text is an ASCII grid of ESRI's or of GRASS's. One with a damaged header must not pass for a table. */
export function isRaster(text: string): boolean {
  const entries = text.slice(0, headLength).split('\n', 40).map(splitHeaderLine);
  const keys = new Set(
    entries.flatMap((entry) => (entry && /\d/.test(entry[1]) ? [entry[0]] : [])),
  );
  return (
    (keys.has('ncols') && keys.has('nrows')) ||
    (keys.size >= 3 && [...keys].some((key) => /^(.ll|north)/.test(key)))
  );
}

/** Reads the values of a grid. `nan`, and the word for no data if there is one, give NaN. */
function readCells(
  text: string,
  header: Start,
  shape: number[],
  options: ReadOptions,
  absent?: string,
): Float64Array {
  const count = checkedSize(shape, options);
  checkLimit(count, limits.textValues, 'values in text', '; save the raster as GeoTIFF');
  const rest = text.slice(header.offset);
  const body = rest.includes('#') ? rest.replace(/#.*/g, '') : rest;
  let words = 0;
  if (body.includes(',')) for (const word = /[^\s;"]+/g; word.test(body);) words++;
  // The count of values shows whether commas lie within the numbers, or part them.
  const isWithin = options.decimal === ',' || (words === count && !/,(?:\s|$)/.test(body));
  const delimiter = body.includes(';') ? ';' : ' ';
  const mark =
    options.decimal ??
    (isWithin ? findDecimalMark(tableLines(text, header.line - 1), delimiter) : '.');
  // Every value takes a character, so a header cannot claim memory that the file does not fill.
  const data = new Float64Array(Math.min(count, body.length));
  let [next, line] = [0, header.line];
  const place = (): string => `line ${line}`;
  for (const row of body.split('\n')) {
    const plain = mark === '.' ? scanDecimals(row, 0, data, next) : -1;
    if (plain >= 0) next += plain;
    for (const cell of (plain < 0 && row.match(isWithin ? /[^\s;"]+/g : /[^\s,;"]+/g)) || []) {
      const isAbsent = cell === absent || /^[+-]?nan$/i.test(cell);
      data[next++] = isAbsent ? NaN : parseNumber(cell, place, mark);
    }
    line++;
  }
  if (next === count) return data;
  throw new InputError(`the header states ${count} values, but ${next} follow`);
}

/** A number of the header. One that can be read in two ways, as -9,999 can, is read as the others are. */
function headerNumber({ text: word, line }: Entry, text: string, options: ReadOptions): number {
  const [withPoint, withComma] = [respell(word, '.'), respell(word, ',')];
  const isOpen =
    withPoint && withComma && withPoint !== withComma && (word.includes(',') || text.includes(';'));
  const mark = isOpen
    ? (options.decimal ?? findDecimalMark(tableLines(text), text.includes(';') ? ';' : ' '))
    : withPoint
      ? '.'
      : ',';
  return parseNumber(word, () => `line ${line}`, mark);
}

/** Reads an ASCII grid. Axis 0 runs from north to south. */
export function readRaster(text: string, options: ReadOptions): Raster {
  const header = findHeader(text);
  const find = (...keys: string[]): Entry | undefined =>
    keys.map((key) => header.entries.get(key)).find(Boolean);
  const number = (...keys: string[]): number | undefined => {
    const entry = find(...keys);
    return entry && headerNumber(entry, text, options);
  };
  const shape = [number('nrows', 'rows') ?? NaN, number('ncols', 'cols') ?? NaN];
  if (shape.some(Number.isNaN))
    throw new InputError('the header must give the rows and the columns, above the values');

  const markKeys = ['nodata_value', 'nodata', 'null'];
  const markText = find(...markKeys)?.text ?? (find('rows') ? '*' : undefined);
  const isWord = markText !== undefined && /^(?:\*|[+-]?[a-z]+)$/i.test(markText);
  const data = readCells(text, header, shape, options, isWord ? markText : undefined);
  // ESRI's default holds where the header names no mark.
  const mark = isWord ? NaN : (number(...markKeys) ?? -9999);

  const span = (high: string, low: string, cells: number): number | undefined =>
    find(high) && find(low) ? (number(high)! - number(low)!) / cells : undefined;
  const cellWidth = number('dx', 'xdim', 'cellsize') ?? span('east', 'west', shape[1]);
  const [stretched] = /^\d[\d.,]*$/.exec(find('cellsize')?.second ?? '') ?? [];
  const cellHeight = stretched
    ? Number(stretched.replace(',', '.'))
    : (number('dy', 'ydim', 'cellsize') ?? span('north', 'south', shape[0]));
  const noData = findNoData(data, ...spellingsOf(mark, data), NaN);
  const facts: FileFacts = { noData: noData ?? findUnsure(data, 3.4028e38, -3.4028e38) };
  const scale = number('multiplier') ?? 1;
  if (scale !== 1) facts.calibration = { scale, offset: 0 };
  if (isSize(cellWidth) && isSize(cellHeight)) {
    const corner = (axis: string, side: string, size: number): number =>
      number(`${axis}llcorner`, side) ?? (number(`${axis}llcenter`) ?? size / 2) - size / 2;
    const [west, south] = [corner('x', 'west', cellWidth), corner('y', 'south', cellHeight)];
    const origin = [west, south + shape[0] * cellHeight];
    const placement = { origin, across: [cellWidth, 0], down: [0, -cellHeight] };
    return withFacts<Raster>({ shape, data, placement }, facts);
  }
  if (cellWidth !== undefined || cellHeight !== undefined)
    facts.irregularCells = 'the header does not give the cells a positive width and height';
  return withFacts<Raster>({ shape, data }, facts);
}

/** Reads Surfer's text grid, whose header gives the first and last nodes, and whose rows start in the south. */
export function readSurfer(text: string, options: ReadOptions): Raster {
  const [head] = /^\s*DSAA(?:\s+\S+){8}/.exec(text.slice(0, headLength)) ?? [];
  if (!head) throw new InputError("a Surfer grid's header needs eight numbers after DSAA");
  const words = head.trim().split(/\s+/).slice(1);
  const [nx, ny, x0, x1, y0, y1] = words.map((word) =>
    headerNumber({ text: word, line: 2 }, text, options),
  );
  const start = { offset: head.length, line: head.split('\n').length };
  // GDAL shows it north-up, and so describes it in the files beside it.
  const data = permuted(readCells(text, start, [ny, nx], options), [ny, nx], [0, 1], [0]);
  const [dx, dy] = [(x1 - x0) / (nx - 1), (y1 - y0) / (ny - 1)];
  const placement = fromCentre({ origin: [x0, y1], across: [dx, 0], down: [0, -dy] });
  const noData = addNoData(undefined, data.length, (cell) => !(data[cell] < 1.7014e38));
  return withFacts<Raster>({ shape: [ny, nx], data, placement }, { noData });
}

/** An ESRI ASCII grid with every digit that float64 needs. NaN is written as no data. */
export function writeAsciiGrid(array: ArrayToWrite, georeference?: Georeference): string {
  checkFilled(array);
  const { shape, data, imaginary } = array;
  if (imaginary || shape.length !== 2) {
    const fault = imaginary ? 'complex values' : `the shape ${formatShape(shape)}`;
    throw new InputError(
      `an ASCII grid has rows and columns of real values, and cannot hold ${fault}; write .npy`,
    );
  }
  checkLimit(data.length, limits.textValues / 2, 'values in an ASCII grid', '; write .npy');
  if (georeference?.angle)
    throw new InputError(
      'an ASCII grid cannot lie at an angle, as the input does; write .vti or .npy',
    );
  const { west = 0, south = 0, cellWidth = 1, cellHeight = 1 } = georeference ?? {};
  const values = Float64Array.from(data);
  let mark = -9999;
  while (values.includes(mark)) mark = 10 * mark - 9;
  const lines = [
    `ncols ${shape[1]}`,
    `nrows ${shape[0]}`,
    `xllcorner ${west}`,
    `yllcorner ${south}`,
    // GDAL's spelling, since ESRI's has only square cells.
    ...(cellWidth === cellHeight
      ? [`cellsize ${cellWidth}`]
      : [`dx ${cellWidth}`, `dy ${cellHeight}`]),
    `NODATA_value ${mark}`,
  ];
  for (let start = 0; start < values.length; start += shape[1]) {
    const row = values.subarray(start, start + shape[1]);
    lines.push(row.map((value) => (Number.isNaN(value) ? mark : value)).join(' '));
  }
  return `${lines.join('\n')}\n`;
}
