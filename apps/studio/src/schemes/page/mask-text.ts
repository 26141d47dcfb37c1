// The text that the mask's table writes, and reads back without waiting for a worker.
import type { MaskTable } from '../model.js';

export function rowsOf({ shape, entries }: MaskTable): string[][] {
  const width = shape[shape.length - 1];
  return Array.from({ length: entries.length / width }, (_, row) =>
    entries.slice(row * width, (row + 1) * width),
  );
}

/** What would make more or less than one entry of a text. The worker judges the rest. */
export function entryFault(text: string): string | undefined {
  if (/^\s*-?\d+,\d+\s*$/.test(text)) return `Type ${text.trim().replace(',', '.')}, with a point.`;
  return /[,;[\]"#%&:]|[\w.)]\s+[\w.(]/.test(text) ? 'Type one number or formula.' : undefined;
}

const centredIndex = (shape: readonly number[]): number[] =>
  shape.map((length) => 0 - ((length - 1) >> 1));

/** A bare list where the defaults fit it, and else a mask file. */
export function textOf(mask: MaskTable): string {
  const { shape, firstIndex, dilation, parameters = {} } = mask;
  const listOf = (write: (entry: string) => string, indent: string): string => {
    const rows = rowsOf(mask).map((row) => `[${row.map(write).join(', ')}]`);
    return shape.length === 1 ? rows[0] : `[${rows.join(`,\n${indent}`)}]`;
  };
  const hasValues = Object.keys(parameters).length > 0;
  const isCentred = String(firstIndex) === String(centredIndex(shape));
  if (isCentred && /^2(,2)?$/.test(dilation) && !hasValues) return listOf(String, ' ');
  const factors = dilation.startsWith('[') ? dilation : `[${dilation}]`;
  const values = hasValues ? `"parameters": ${JSON.stringify(parameters)}, ` : '';
  const entries = listOf(
    (entry) => (/^-?[1-9]?\d$/.test(entry) ? entry : JSON.stringify(entry)),
    '  ',
  );
  return `{"dilation": ${factors}, "firstIndex": [${firstIndex}], ${values}"mask":\n ${entries}}`;
}

/** The table of which this is exactly the text, if there is one. */
export function tableIn(text: string): MaskTable | undefined {
  const quoted = text.replace(/[^[\],\s][^[\],]*/g, (entry) => JSON.stringify(entry));
  try {
    const file = JSON.parse(text.startsWith('{') ? text : `{"mask": ${quoted}}`);
    const { mask, dilation = [2], parameters } = file;
    const shape = Array.isArray(mask[0]) ? [mask.length, mask[0].length] : [mask.length];
    const table: MaskTable = {
      shape,
      firstIndex: file.firstIndex ?? centredIndex(shape),
      entries: mask.flat().map(String),
      dilation: Array.isArray(dilation[0]) ? JSON.stringify(dilation) : String(dilation),
      parameters,
    };
    const isPlain = table.entries.every((entry) => !entryFault(entry) && !/\s/.test(entry));
    const isWhole = table.entries.length === shape.reduce((count, length) => count * length);
    return isPlain && isWhole && textOf(table) === text ? table : undefined;
  } catch {
    return undefined;
  }
}
