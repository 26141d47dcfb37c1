/** An empty cell is null or undefined. */
export type Cell = string | number | boolean | null | undefined;

function formatCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run a name that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Records as CSV, with a column for each key in the order of first appearance, or of `first`. */
export function csvTable(
  records: readonly Record<string, Cell>[],
  first: readonly string[] = [],
): string {
  const columns = [...new Set([...first, ...records.flatMap(Object.keys)])];
  const rows = [columns, ...records.map((record) => columns.map((column) => record[column]))];
  return rows.map((row) => `${row.map(formatCell).join(',')}\n`).join('');
}
