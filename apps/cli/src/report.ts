export { formatShape } from '@anisogrid/problem-file/internal';

/** The flag that every command has. */
export interface ReportFlags {
  json?: boolean;
}

/** What was done with the input, and what may bear on the answer. */
export interface Remarks {
  notes: string[];
  warnings: string[];
}

const said: Remarks = { notes: [], warnings: [] };

/** All that has been said so far, or what was said after an `earlier` call. */
export function remarks(earlier?: Remarks): Remarks {
  return {
    notes: said.notes.slice(earlier?.notes.length),
    warnings: said.warnings.slice(earlier?.warnings.length),
  };
}

function withRemarks(document: Partial<Remarks>): object {
  const lists = (['notes', 'warnings'] as const)
    .filter((key) => said[key].length > 0)
    .map((key) => [key, [...new Set([...said[key], ...(document[key] ?? [])])]]);
  return { ...document, ...Object.fromEntries(lists) };
}

/** Prints a command's outcome: with `--json` the document and every remark so far, and otherwise the summary. */
export function report(flags: ReportFlags, document: object, summary: () => string[]): void {
  const text = flags.json ? JSON.stringify(withRemarks(document), null, 2) : summary().join('\n');
  process.stdout.write(`${text}\n`);
}

/** Prints a warning on stderr, so that stdout stays fit for a pipe. */
export function warn(message: string): void {
  said.warnings.push(message);
  process.stderr.write(`warning: ${message}\n`);
}

/** Says on stderr what was done with the input. */
export function note(message: string): void {
  said.notes.push(message);
  process.stderr.write(`note: ${message}\n`);
}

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
