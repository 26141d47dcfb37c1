import { placeOf } from '@anisogrid/basics/internal';
import { InputError, parseArrays } from '@anisogrid/laurent';
import { quote, type NumberArray } from './array.js';
import { checkLimit, limits } from './limits.js';
import { readArray } from './read-array.js';
import { isText } from './text/decode.js';
import { isMatrixMarket } from './text/matrix-market.js';
import {
  decodePasted,
  isBracketed,
  onlyArray,
  parseNumberTable,
  readBracketed,
  toNumberTable,
  type NumberTable,
  type PasteOptions,
} from './pasted/number-table.js';

/** A mask's coefficients, and what its file says beside them, per axis. */
export interface MaskFile extends NumberTable {
  dilation?: number[];
  firstIndex?: number[];
  name?: string;
}

function fromFloats({ shape, data, imaginary }: NumberArray): NumberTable {
  checkLimit(data.length, limits.pastedEntries, 'entries');
  if (imaginary?.some((part) => part !== 0))
    throw new InputError('a mask must be real, but this one is complex');
  const fault = data.findIndex((value) => !Number.isFinite(value));
  if (fault >= 0) throw new InputError(`entry ${fault} is ${data[fault]}`);
  const values = [...data];
  // A float with few bits, such as 9/256, was not rounded.
  const roundoff = values.map((value) => {
    if (Number.isInteger(value * 2 ** 20)) return 0;
    return Math.abs(value) * (Math.fround(value) === value ? 2 ** -24 : 2 ** -53);
  });
  const entries = values.map((value, index) => {
    if (roundoff[index] > 0 || Number.isInteger(value)) return String(value);
    let denominator = 2;
    while (!Number.isInteger(value * denominator)) denominator *= 2;
    return `${value * denominator}/${denominator}`;
  });
  return {
    shape: shape.length > 0 ? shape : [1],
    entries,
    values,
    roundoff,
    decimal: roundoff.some((part) => part > 0),
  };
}

/** A mask of any kind, as it was written. */
export interface WrittenMask extends Omit<MaskFile, 'dilation'> {
  /** Values that the file gives. An entry with parameters is a formula, and NaN in `values`. */
  parameters?: Record<string, string>;
  /** A list of factors, or of rows. */
  dilation?: number[] | number[][];
  /** Whether the last two axes of `shape` are those of a matrix at each point. */
  hasMatrices?: boolean;
}

/** A scheme that was written as its symbol. A lone factor of `dilation` serves every axis. */
export interface WrittenSymbol extends Pick<WrittenMask, 'name' | 'dilation' | 'parameters'> {
  symbol: string;
}

const symbolName = /^\s*\\?[a-z]\w*\s*(?:\([\w, ]{1,20}\))?\s*:?=/i;

/** Whether text is a formula in z, z0, x or y, and not a list. */
function looksLikeSymbol(text: string): boolean {
  const formula = text.replace(symbolName, '').replace(/\\(?:[,;:]|[a-zA-Z]+)/g, ' ');
  return (
    /(?<![a-z]{2}[a-w])[xyz](?![a-w]{2})/.test(formula) &&
    /[+^(]|\*\*/.test(formula) &&
    !/[,;&:"]|^\s*\[[^\]]*[\w)]\s+-?[\w(]/.test(formula)
  );
}

async function readMaskObject(
  text: string,
  isGeneral: boolean,
): Promise<WrittenMask | WrittenSymbol> {
  const { membersOf, parseJsonTree } = await import('./text/json.js');
  const members = membersOf(parseJsonTree(text), text);
  const hasMatrices = !members.has('mask') && members.has('matrixMask');
  const coefficients = members.get(hasMatrices ? 'matrixMask' : 'mask');
  const symbol = members.get('symbol');
  if (isGeneral ? !coefficients && symbol?.type !== 'string' : !members.has('mask')) {
    throw new InputError(
      `a mask file needs the key "mask"${isGeneral ? ' (or "matrixMask", or "symbol")' : ''}, but has ${[...members.keys()].slice(0, 8).map(quote).join(', ')}`,
    );
  }
  // Other keys pass, so that what `mask --json` prints can be read again; misspelt ones do not.
  const misspelt = [...members.keys()].find(
    (key) =>
      /^(dil|first|offset|origin|start)/i.test(key) && !['dilation', 'firstIndex'].includes(key),
  );
  if (misspelt) {
    throw new InputError(
      `unknown key ${quote(misspelt)}; did you mean "${/^dil/i.test(misspelt) ? 'dilation' : 'firstIndex'}"?`,
    );
  }
  // JSON's own numbers would lose the digits as they were written.
  const { offset: start = 0, length = 0 } = coefficients ?? {};
  const part = { start, end: start + length, parameters: isGeneral };
  const table = coefficients && toNumberTable(onlyArray(parseArrays(text, part)));
  const axes = table?.shape.slice(0, hasMatrices ? -2 : undefined) ?? [1];
  type Node = NonNullable<typeof symbol>;
  const integersOf = (node: Node, key: string): number[] => {
    const values: unknown[] =
      node.children?.map((child) => child.value) ?? axes.map(() => node.value);
    if (values.every((value) => /^-?\d{1,9}$/.test(String(value)))) return values.map(Number);
    throw new InputError(
      `${placeOf(text, node.offset)}: "${key}" must be a whole number, or a list of one per axis` +
        (key === 'dilation' && isGeneral ? ', or a list of rows' : ''),
    );
  };
  const [dilation, firstIndex, name, parameters] = ['dilation', 'firstIndex', 'name', 'parameters']
    .map((key) => members.get(key))
    .map((node) => (node?.type === 'null' ? undefined : node));
  const rows = isGeneral && dilation?.children?.every(({ type }) => type === 'array');
  const isParametric = !table || table.values.some(Number.isNaN);
  const settings = {
    ...(dilation && {
      dilation: rows
        ? dilation.children!.map((row) => integersOf(row, 'dilation'))
        : integersOf(dilation, 'dilation'),
    }),
    ...(name?.type === 'string' && { name: name.value as string }),
    ...(parameters &&
      isParametric && {
        parameters: Object.fromEntries(
          [...membersOf(parameters, text)].map(([key, node]) => [key, String(node.value)]),
        ),
      }),
  };
  if (!table) {
    if (firstIndex) throw new InputError('a symbol has its own powers, and takes no "firstIndex"');
    return { symbol: symbol!.value as string, ...settings };
  }
  return {
    ...table,
    ...settings,
    ...(firstIndex && { firstIndex: integersOf(firstIndex, 'firstIndex') }),
    ...(hasMatrices && { hasMatrices }),
  };
}

async function readWritten(
  source: Uint8Array | string,
  options: PasteOptions,
  isGeneral: boolean,
): Promise<WrittenMask | WrittenSymbol> {
  if (typeof source !== 'string' && !isText(source)) return fromFloats(await readArray(source));
  const text = decodePasted(source);
  if (isMatrixMarket(text)) return fromFloats(await readArray(new TextEncoder().encode(text)));
  const withoutComments = text.slice(0, 2 ** 14).replace(/\/\*[^]*?\*\/|(?:\/\/|#).*/g, '');
  const isObject = /^\s*\{\s*["'“]?[$\w]+["'”]?\s*:/.test(withoutComments);
  if (isObject) return readMaskObject(text, isGeneral);
  try {
    return parseNumberTable(text, options);
  } catch (error) {
    // Only what is no array of numbers may be a formula, since titles and headers have letters too.
    if (!isGeneral || !(error instanceof InputError)) throw error;
    if (looksLikeSymbol(text)) return { symbol: text.replace(symbolName, '').trim() };
    // A table's own fault says more than brackets in its title.
    if (
      !isBracketed(text) &&
      !/^[^\n]*[[{(][^\n]*\s*$|^\s*[[{(]|=\s*\S*[[{(]/.test(withoutComments)
    )
      throw error;
    return toNumberTable(onlyArray(readBracketed(text, true), text));
  }
}

/**
 * Reads a mask: JSON with `mask`, `dilation` and `firstIndex`, bare coefficients as a table or as
 * MATLAB, NumPy, Mathematica or LaTeX write them, or a binary array.
 */
export async function readMask(
  source: Uint8Array | string,
  options: PasteOptions = {},
): Promise<MaskFile> {
  return (await readWritten(source, options, false)) as MaskFile;
}

/**
 * Reads what `readMask` does, and also entries with parameters, a symbol, and the keys `matrixMask`,
 * `symbol`, `parameters` and a `dilation` of rows.
 */
export function readScheme(
  source: Uint8Array | string,
  options: PasteOptions = {},
): Promise<WrittenMask | WrittenSymbol> {
  return readWritten(source, options, true);
}
