import type { Value } from '../study/expand.js';

/** A value for CSV, and how people read it. A marked cell stands out. */
export interface Cell {
  value: Value;
  text: string;
  isMarked?: boolean;
  /** Set if the text is a letter, perhaps with a subscript as in a_{M,1}, to be set as mathematics. */
  isSymbol?: boolean;
}

/** `name` is that of its files, without their ending. */
export interface Table {
  name: string;
  /** Its number in a source that it follows. */
  number?: number;
  caption: string;
  /** Neighbours of one group share a heading above their own. */
  columns: { heading: string; group?: string }[];
  rows: Cell[][];
  notes: string[];
}

/** SVG text, or the bytes of a PNG. */
export interface Figure {
  name: string;
  caption: string;
  image: string | Uint8Array;
}

/** Part of a report. */
export interface Section {
  heading: string;
  paragraphs?: string[];
  table?: Table;
  figures?: Figure[];
}

/** Everything that a study shows, as plain text. Each writer escapes it in its own way. */
export interface Report {
  title: string;
  paragraphs: string[];
  sections: Section[];
}

/** The caption, after the table's number if it has one. */
export const numberedCaption = ({ number, caption }: Table): string =>
  number === undefined ? caption : `Table ${number}. ${caption}`;

/** Text on one line, without characters that steer a terminal. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');

/** A measured value. Fractions get a fixed number of decimals, so that a column lines up. */
export function cellOf(value: Value = null, decimals?: number): Cell {
  if (value === null) return { value, text: '–' };
  if (typeof value === 'boolean') return { value, text: value ? 'yes' : 'no' };
  if (typeof value === 'string' || decimals === undefined) return { value, text: String(value) };
  const isExtreme = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e5);
  return { value, text: isExtreme ? value.toExponential(2) : value.toFixed(decimals) };
}

/** Per column, whether it holds numbers, which stand on the right. */
export function numericColumns({ columns, rows }: Table): boolean[] {
  return columns.map((_, column) => rows.some((row) => typeof row[column].value === 'number'));
}

/** The headings above the headings, with the number of columns that each spans. */
export function columnGroups({ columns }: Table): { group: string; span: number }[] {
  const groups: { group: string; span: number }[] = [];
  for (const { group = '' } of columns) {
    const last = groups.at(-1);
    if (last?.group === group) last.span++;
    else groups.push({ group, span: 1 });
  }
  return groups.some(({ group }) => group) ? groups : [];
}
