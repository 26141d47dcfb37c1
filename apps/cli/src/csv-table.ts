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
