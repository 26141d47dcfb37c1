export { formatShape } from '@anisogrid/problem-file/internal';

/** The flag that every command has. */
export interface ReportFlags {
  json?: boolean;
}

/** Prints a command's outcome: the document with `--json`, and otherwise the summary's lines. */
export function report(flags: ReportFlags, document: object, summary: () => string[]): void {
  const text = flags.json ? JSON.stringify(document, null, 2) : summary().join('\n');
  process.stdout.write(`${text}\n`);
}

/** Prints a warning on stderr, so that stdout stays fit for a pipe. */
export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

/** Says on stderr what was done with the input. */
export function note(message: string): void {
  process.stderr.write(`note: ${message}\n`);
}

/** Prints what the files of a problem say about their values. */
export const printRemarks = { onNote: note, onWarning: warn };

/** Lines of text with the cells of each column aligned, to the left unless told. */
export function alignColumns(
  rows: readonly (readonly (string | number)[])[],
  side: 'left' | 'right' = 'left',
): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, String(cell).length);
    });
  }
  const pad = (cell: string | number, column: number): string =>
    side === 'left' ? String(cell).padEnd(widths[column]) : String(cell).padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
