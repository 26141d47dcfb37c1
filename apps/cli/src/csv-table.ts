import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '@anisogrid/laurent';
import { fileError } from '@anisogrid/disk/internal';
import { checkOutput, disk, isStream } from './files.js';
import type { Remarks } from './report.js';

/** An empty cell is null or undefined. */
export type Cell = string | number | boolean | null | undefined;

function formatCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run a name that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Records as CSV, with a column for each key in the order of first appearance, and those of `last` at the end. */
export function csvTable(
  records: readonly Record<string, Cell>[],
  last: readonly string[] = [],
): string {
  const keys = new Set(records.flatMap(Object.keys));
  const columns = [...[...keys].filter((key) => !last.includes(key)), ...last];
  const rows = [columns, ...records.map((record) => columns.map((column) => record[column]))];
  return rows.map((row) => `${row.map(formatCell).join(',')}\n`).join('');
}

/** Notes and warnings as two cells of a row. */
export const remarkCells = ({ notes, warnings }: Remarks): Record<string, Cell> => ({
  notes: notes.join(' | '),
  warnings: warnings.join(' | '),
});

function beginningOf(path: string): string {
  try {
    const [file, bytes] = [openSync(path, 'r'), Buffer.alloc(64)];
    const length = readSync(file, bytes);
    closeSync(file);
    return bytes.toString('utf8', 0, length);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/**
 * Refuses a `--table` that would replace a file with none of these beginnings. Where its name was
 * forgotten, the shell has put the first sample in its place.
 */
export function checkTable(path: string | undefined, beginnings: readonly string[]): void {
  checkOutput(path, ['.csv']);
  if (path === undefined || isStream(path) || !disk.isFile(path)) return;
  const text = beginningOf(path);
  if (text === '' || beginnings.some((beginning) => text.startsWith(beginning))) return;
  throw new InputError(
    `cannot write ${path}: it exists, and is not a table of this command; give --table a name of its own, or remove the file`,
  );
}
