import { complainingAt } from '@anisogrid/basics/internal';
import {
  formatEntry,
  InputError,
  parseArrays,
  parseEntry,
  stackArrays,
  toNumber,
  type Entry,
  type ExactArray,
} from '@anisogrid/laurent';
import { formatShape, quote, sizeOf, type NumberArray, type ReadOptions } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { decodeText } from '../text/decode.js';
import { respell, whyNoNumber } from '../text/numbers.js';
import { contentLines, looksNumeric } from '../text/table-dialect.js';
import { findTable } from '../text/table.js';

/** An array as someone wrote it, with nothing lost to floating point. Lists are row-major. */
export interface NumberTable {
  shape: number[];
  /** Integers, fractions such as `-9/256`, and decimals such as `0.4829` where those were given. */
  entries: string[];
  /** The nearest floats. */
  values: number[];
  /** Whether any entry came from a decimal or an irrational root, and so may have been rounded. */
  decimal: boolean;
  /** Per entry, half a unit in its last written place, scaled as the entry was; 0 if exact. */
  roundoff: number[];
  /** Set if the text holds irrational roots: per entry, how far they leave it from the number meant. */
  rootErrors?: number[];
}

/** What pasted text may leave open. */
export type PasteOptions = Pick<ReadOptions, 'decimal' | 'skipRows' | 'skipColumns'>;

const textLimit = 2 ** 24;
const bracket = /[[{(]\s*(?:[-+−.\p{N}"'[{(√]|\\[a-z]|[a-z.]+[([])|\\begin/iu;

/** Decodes a text that is short enough to be read exactly. */
export function decodePasted(source: Uint8Array | string): string {
  checkLimit(source.length, textLimit, 'bytes of pasted numbers');
  return decodeText(source);
}

/** Whether the numbers of a text stand in brackets, and not in a plain table. */
export function isBracketed(text: string): boolean {
  const lines = contentLines(text.slice(0, 2 ** 14));
  // Brackets in a title close on their own line, and a table follows them.
  const firstRow = lines.findIndex((line) => looksNumeric(line) && !/[[\]{}()&\\]/.test(line.text));
  const isCode = (line: string): boolean =>
    /[\\*[{(]\s*$|^\s*[\\[{(]|=\s*\S*[[{(]/.test(line) ||
    line.split(/[[{(]/).length !== line.split(/[\]})]/).length;
  const code = lines.filter((line, index) => firstRow < 0 || index > firstRow || isCode(line.text));
  // Accountants put a negative number in round brackets, which must not be read as a group.
  return bracket.test(
    code.map((line) => line.text.replace(/(?<![a-z])\(\d+(?:\.\d*)?\)/gi, '')).join('\n'),
  );
}

function readPlainTable(text: string, options: PasteOptions): ExactArray {
  const lines = contentLines(text, options.skipRows);
  const last = lines.at(-1)?.text ?? '';
  const scale =
    /^[^/]*\d[\s,;]+[^/]*\d\s+\/\s*\d+\s*$/.exec(last.slice(-200)) ??
    lines.find((line) => /^\s*\S+\s*[*×]\s*$|\bfrac|\d\s*\*$/.test(line.text));
  if (scale) throw new InputError('a factor needs brackets around the entries, as in [1 2 1]/4');
  // MATLAB's rows on one line, without the brackets.
  const hasRows = lines.length === 1 && /\d +[-+.\d][^;]*;/.test(last.slice(0, 2000));
  const table = findTable(hasRows ? text.replaceAll(';', '\n') : text, {
    ...options,
    isField: false,
  });
  checkLimit(sizeOf(table.shape), limits.pastedEntries, 'entries');
  if (
    lines.length === 1 &&
    !options.decimal &&
    /^(-?[1-9]\d*,\d+; ?)+-?\d+,\d+$/.test(last.trim()) &&
    table.shape[0] === 2
  ) {
    throw new InputError(
      `${quote(last)} could be a matrix or have decimal commas; write brackets or decimal points`,
    );
  }
  const entries: Entry[] = [];
  table.forEachCell((cell, place) => {
    const spelled = respell(cell, table.mark);
    if (spelled === undefined) throw new InputError(`${place()}: ${whyNoNumber(cell)}`);
    entries.push(complainingAt({ toString: place }, () => parseEntry(spelled)));
  });
  return { shape: table.shape, entries };
}

/** The arrays in a bracketed text, after any lines of prose above them. */
export function readBracketed(text: string, parameters = false): ExactArray[] {
  const title = /^(?:[ \t]*(?:\p{L}[^\n[\]{}=\\*/]*(?<![(,])|)\n){0,20}/u.exec(text)![0];
  const start = /\(\s*[-\d.]+\s*[, ]/.test(title) ? 0 : title.length;
  return parseArrays(text, { start, parameters });
}

/** Gives the entries their public form. */
export function toNumberTable({ shape, entries }: ExactArray): NumberTable {
  const values = entries.map(({ value }) => toNumber(value));
  if (!values.every(Number.isFinite)) throw new InputError('an entry is too large for float64');
  return {
    shape: shape.length > 0 ? shape : [1],
    entries: entries.map(formatEntry),
    values: values.map((value, index) => (entries[index].formula ? NaN : value)),
    decimal: entries.some(({ roundoff, written }) => roundoff > 0 || written !== undefined),
    roundoff: entries.map(({ roundoff }) => roundoff),
    ...(entries.some(({ rootError }) => rootError) && {
      rootErrors: entries.map(({ rootError = 0 }) => rootError),
    }),
  };
}

/** A factor beside one row of a drawn matrix is meant for all of them. */
function stackRows(rows: ExactArray[]): ExactArray {
  if (
    rows[0].shape.length > 0 &&
    rows.filter(({ scaled }) => scaled).length === 1 &&
    rows.length > 1
  ) {
    throw new InputError(
      'a factor stands beside one row only; put brackets around all the rows, as in [1 2; 3 4]/4',
    );
  }
  return stackArrays(rows);
}

/** The one array of a text. Several lists are the rows of a matrix, unless each has a name. */
export function onlyArray(arrays: ExactArray[], text = ''): ExactArray {
  if (arrays.length === 0) throw new InputError('the text holds no numbers');
  if (arrays.length === 1) return arrays[0];
  const hasList = arrays.some(({ shape }) => shape.length > 0);
  if (hasList && (text.includes('=') || arrays.some(({ shape }) => shape.length !== 1))) {
    throw new InputError(
      `the text holds ${arrays.length} separate arrays or numbers, where one array is needed`,
    );
  }
  return stackRows(arrays);
}

/**
 * Reads one array as people paste it: `[1 4 6 4 1]/8`, MATLAB, NumPy, Mathematica, LaTeX, JSON or a
 * delimited table. A single row or column has one axis.
 */
export function parseNumberTable(
  source: Uint8Array | string,
  options: PasteOptions = {},
): NumberTable {
  const text = decodePasted(source);
  return toNumberTable(
    isBracketed(text) ? onlyArray(readBracketed(text), text) : readPlainTable(text, options),
  );
}

/** Reads a bracketed array straight to floats. */
export function readPastedArray(text: string): NumberArray {
  const { shape, values } = parseNumberTable(text);
  return { shape, data: Float64Array.from(values) };
}

/** Plain tables that blank lines, or lines of text, keep apart. */
function readPlainBlocks(text: string, options: PasteOptions): ExactArray[] {
  const rows = contentLines(text, options.skipRows).filter(
    ({ text }) => !/^\s*"?\p{L}[^,;\t]*[,;\t]*$/u.test(text) || /^\s*(nan|inf)/i.test(text),
  );
  const starts = [...rows.keys()].filter(
    (row) => row === 0 || rows[row].number > rows[row - 1].number + 1,
  );
  checkLimit(starts.length, 1024, 'matrices');
  // A table with a blank line after every row is still one table.
  const blocks =
    starts.length === rows.length
      ? [rows]
      : starts.map((start, block) => rows.slice(start, starts[block + 1]));
  return blocks.map((block) => {
    const blockText = block
      .map((line, index) => '\n'.repeat(line.number - (block[index - 1]?.number ?? 1)) + line.text)
      .join('');
    // A matrix is square, so neither a header of numbers nor one column of decimals is meant.
    const hasLoneCommas =
      block.length === 2 && block.every((line) => /^\s*-?\d+,-?\d+\s*$/.test(line.text));
    return readPlainTable(blockText, {
      decimal: hasLoneCommas ? '.' : undefined,
      ...options,
      skipRows: 0,
    });
  });
}

/**
 * Reads square matrices of one size: a list of them, one after another in any notation that
 * `readMask` reads, or plain tables with blank lines between them.
 */
export function parseMatrixList(
  source: Uint8Array | string,
  options: PasteOptions = {},
): NumberTable[] {
  // JSON may give the list a name.
  const text = decodePasted(source).replace(
    /^(\s*\{\s*"matrices"\s*:)([^]*)\}\s*$/,
    (_, key: string, list: string) => key.replace(/\S/g, ' ') + list,
  );
  let arrays = isBracketed(text) ? readBracketed(text) : readPlainBlocks(text, options);
  if (arrays.length === 0) throw new InputError('the text holds no numbers');
  if (arrays.every(({ shape }) => shape.length === 1 && shape[0] === arrays.length))
    arrays = [stackRows(arrays)];
  const matrices = arrays.flatMap(({ shape, entries }): ExactArray[] => {
    if (shape.length !== 3) return [{ shape: entries.length === 1 ? [1, 1] : shape, entries }];
    const size = shape[1] * shape[2];
    return Array.from({ length: shape[0] }, (_, index) => ({
      shape: shape.slice(1),
      entries: entries.slice(index * size, (index + 1) * size),
    }));
  });
  const [size] = matrices[0].shape;
  matrices.forEach(({ shape }, index) => {
    if (shape.length === 2 && shape[0] === size && shape[1] === size) return;
    const wanted = index === 0 ? 'square' : `${size}×${size} like the first`;
    const found = shape.length === 1 ? `a list of ${shape[0]} numbers` : formatShape(shape);
    throw new InputError(`matrix ${index + 1} is ${found}, but must be ${wanted}`);
  });
  // A proof is about these entries, so 0.1/3 stays 1/30.
  const spell = (entry: Entry): string =>
    entry.rootError ? formatEntry(entry) : (entry.written ?? entry.value.toFraction());
  return matrices.map((matrix) => ({
    ...toNumberTable(matrix),
    entries: matrix.entries.map(spell),
  }));
}
