import { InputError } from '@anisogrid/laurent';
import { quote } from '../array.js';
import { Lines, type Line } from './lines.js';
import { respell, type DecimalMark } from './numbers.js';

/** What parts the cells of a line. A space stands for any run of spaces and tabs. */
export type Delimiter = ',' | ';' | '\t' | '|' | ' ';

// Spreadsheets write their errors like comments, in any language: #N/A, #¡VALOR!, #ДЕЛ/0!, ####.
const sheetError = String.raw`(?:N\/[A-Z]|NV|Н\/Д|[¡¿]?[\p{Lu}/0.]+[!?]|#{3,})"?`;
const nextCell = String.raw`\s*(?:[,;\t|]|$)`;
// NumPy and lab reports write a missing value as `--`.
const commentLine = new RegExp(
  String.raw`^\s*(?:"?#(?!${sheetError}(?:${nextCell}| +[-\d.]))|%|\/\/|!|--(?![\d.]|\s*[,;\t|]))`,
  'u',
);
const commentAtEnd = new RegExp(
  String.raw`[ \t](?:#(?!${sheetError}|#)|\/\/|[%!] ?[a-zA-Z]|-- ).*$`,
  'u',
);
const blankLine = /^[\s,;|"]*$|^[\s|:+]*[-=]{3}[-=\s|:+]*$/;

function withoutComment(line: string): string {
  return line.includes(' ') || line.includes('\t') ? line.replace(commentAtEnd, '') : line;
}

/** Rules such as `|---|` count as blank. */
function holdsSomething(line: string): boolean {
  if (/^\s*#+\s*$/.test(line) || commentLine.test(line)) return false;
  // In a single column, pandas writes a missing value as `""`.
  return line === '""' || !blankLine.test(line);
}

/** The lines of a table that hold something. */
export function tableLines(text: string, skipRows = 0): Lines {
  return Lines.of(text, withoutComment)
    .slice(skipRows)
    .filter(({ text }) => holdsSomething(text));
}

/** The same lines of a short text, as a plain list. */
export function contentLines(text: string, skipRows = 0): Line[] {
  return text
    .split('\n')
    .map((line, index) => ({ number: index + 1, text: withoutComment(line) }))
    .filter((line) => line.number > skipRows && holdsSomething(line.text));
}

/** Whether a line has digits, and no letters but those of exponents. */
export function looksNumeric({ text }: Line): boolean {
  if (/^-?\d[\d.,; \t-]*$/.test(text)) return true;
  return /\d/.test(text) && !/\p{L}/u.test(text.replace(/(?<=[\d.,])[eEdD](?=[+\u2212-]?\d)/g, ''));
}

/** Splits a line into trimmed cells, and takes their quotes off. */
export function splitCells(text: string, delimiter: Delimiter): string[] {
  // A semicolon at the end is MATLAB's end of a row.
  const line = delimiter === ';' || !text.includes(';') ? text : text.trimEnd().replace(/;$/, '');
  if (!line.includes('"')) {
    if (delimiter !== ' ' && !line.includes(delimiter)) return [line.trim()];
    if (delimiter === ' ') return line.trim().split(/\s+/);
    return line.split(delimiter).map((cell) => cell.trim());
  }
  const cells = [''];
  for (const [piece] of (delimiter === ' ' ? line.trim() : line).matchAll(/"[^"]*"|[ \t]+|[^]/g)) {
    if (delimiter === ' ' ? /^\s/.test(piece) : piece === delimiter) cells.push('');
    else if (delimiter === '\t' && /^[ \t]/.test(piece)) cells.push(...piece.split('\t').slice(1));
    else cells[cells.length - 1] += piece;
  }
  return cells.map((cell) =>
    cell
      .trim()
      .replace(/^=?"([^]*)"$/, '$1')
      .trim(),
  );
}

/** The cells that hold something. */
export function filled(cells: readonly string[]): string[] {
  return cells.filter((cell) => cell !== '');
}

/** The delimiter of a table, from a sample of its rows of numbers. */
export function findDelimiter(rows: Lines, mark?: DecimalMark): Delimiter {
  const sample = [...rows.slice(-Math.ceil(Math.min(200, 1e5 / rows.at(-1).text.length)))].map(
    ({ text }) =>
      text
        .replace(/"[^"]*"/g, '0')
        .trim()
        .replace(/;$/, ''),
  );
  const has = (pattern: RegExp): boolean => sample.some((text) => pattern.test(text));
  if (has(/;/)) return ';';
  if (has(/\|/)) return '|';
  const spaced = /[\d.] +[+\u2212\u2013-]?[.,]?\d/;
  if (has(/,\s|\s,(?!\d)/) && mark !== ',') return ',';
  if (has(/\t/)) return has(spaced) ? ' ' : '\t';
  return has(/,/) && !has(spaced) && mark !== ',' ? ',' : ' ';
}

/** The complaint about a comma or point that could be read in two ways. */
export function ambiguousMark(line: Line, token: string, readings: string): InputError {
  return new InputError(
    `line ${line.number}: ${quote(token)} could be ${readings}; state the decimal mark with ` +
      '--decimal point or --decimal comma',
  );
}

/** The decimal mark that every cell agrees with. Digits in groups of three can leave it open. */
export function findDecimalMark(rows: Lines, delimiter: Delimiter): DecimalMark {
  let doubt: { line: Line; cell: string } | undefined;
  if (delimiter === ',' && !rows.includes('"')) return '.';
  // Only a semicolon suggests a language in which a point may group thousands.
  if (delimiter !== ';' && !rows.includes(',')) return '.';
  for (const line of rows) {
    for (const cell of splitCells(line.text, delimiter)) {
      if (!/[.,]/.test(cell)) continue;
      const [withPoint, withComma] = [respell(cell, '.'), respell(cell, ',')];
      if (withPoint !== undefined && withComma === undefined) return '.';
      if (withPoint === undefined && withComma !== undefined) return ',';
      if (withPoint === undefined) continue;
      if (!doubt || cell.includes(',')) doubt = { line, cell };
    }
  }
  if (!doubt || (delimiter !== ';' && !doubt.cell.includes(','))) return '.';
  const { line, cell } = doubt;
  throw ambiguousMark(line, cell, `${respell(cell, '.')} or ${respell(cell, ',')}`);
}
