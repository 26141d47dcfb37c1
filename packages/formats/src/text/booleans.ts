import type { ReadOptions } from '../array.js';

const word = /\b(?:true|false)\b/i;
const separators = /[\s,;|"]+/;

function cellsOf(line: string): string[] {
  return line.split(separators).filter((cell) => cell !== '');
}

/**
 * Respells a table of `True` and `False` as one of 1 and 0, line for line. Whatever stands above the
 * first such row is a header, and a first column that counts the rows an index. Undefined for any
 * other text.
 */
export function respellBooleans(
  text: string,
  { skipRows = 0, skipColumns }: ReadOptions,
): string | undefined {
  if (!word.test(text.slice(0, 2 ** 20))) return undefined;
  let [number, rows, headers, firstIndex, isTable] = [0, 0, 0, NaN, true];
  const respelled = text.replace(/^.*$/gm, (line) => {
    const cells = isTable && ++number > skipRows ? cellsOf(line.replace(/#.*/, '')) : [];
    if (cells.length === 0) return '';
    if (rows === 0 && !cells.slice(-1).every((cell) => /^(?:true|false)$/i.test(cell))) {
      // Rows of numbers above would be lost.
      isTable =
        !cells.every((cell) => /^[-+.\d]/.test(cell)) ||
        (headers++ === 0 && cells.every((cell, k) => cell === String(k)));
      return '';
    }
    if (rows === 0 && /^[01]$/.test(cells[0])) firstIndex = Number(cells[0]);
    const dropped = skipColumns ?? (cells[0] === String(firstIndex + rows) ? 1 : 0);
    const values = cells
      .slice(dropped)
      .map((cell) => ['false', 'true'].indexOf(cell.toLowerCase()));
    isTable = !values.includes(-1) && !/[,;]\s*[,;]/.test(line);
    rows++;
    return values.join(';');
  });
  return isTable && rows > 0 ? respelled : undefined;
}
