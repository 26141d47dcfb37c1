import { InputError } from '@anisogrid/laurent';
import { quote, type NumberArray } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { readArray } from '../read-array.js';
import { isText, placeOf } from '../text/decode.js';
import { isMatrixMarket } from '../text/matrix-market.js';
import { evaluatePasted } from './expression.js';
import {
  decodePasted,
  onlyArray,
  parseNumberTable,
  toNumberTable,
  type NumberTable,
  type PasteOptions,
} from './number-table.js';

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

async function readMaskObject(text: string): Promise<MaskFile> {
  const { membersOf, parseJsonTree } = await import('../text/json.js');
  const members = membersOf(parseJsonTree(text), text);
  const coefficients = members.get('mask');
  if (!coefficients) {
    throw new InputError(
      `a mask file needs the key "mask", but has ${[...members.keys()].slice(0, 8).map(quote).join(', ')}`,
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
  const { offset, length } = coefficients;
  const table = toNumberTable(onlyArray(evaluatePasted(text, offset, offset + length)));
  const perAxis = (key: string): number[] | undefined => {
    const node = members.get(key);
    if (!node || node.type === 'null') return undefined;
    const values: unknown[] =
      node.children?.map((child) => child.value) ?? table.shape.map(() => node.value);
    if (values.every((value) => /^-?\d{1,9}$/.test(String(value)))) return values.map(Number);
    throw new InputError(
      `${placeOf(text, node.offset)}: "${key}" must be a whole number, or a list of one per axis`,
    );
  };
  const name = members.get('name');
  const [dilation, firstIndex] = ['dilation', 'firstIndex'].map(perAxis);
  return {
    ...table,
    ...(dilation && { dilation }),
    ...(firstIndex && { firstIndex }),
    ...(name?.type === 'string' && { name: name.value }),
  };
}

/**
 * Reads a mask: JSON with `mask`, `dilation` and `firstIndex`, bare coefficients as a table or as
 * MATLAB, NumPy, Mathematica or LaTeX write them, or a binary array.
 */
export async function readMask(
  source: Uint8Array | string,
  options: PasteOptions = {},
): Promise<MaskFile> {
  if (typeof source !== 'string' && !isText(source)) return fromFloats(await readArray(source));
  const text = decodePasted(source);
  if (isMatrixMarket(text)) return fromFloats(await readArray(new TextEncoder().encode(text)));
  const withoutComments = text.slice(0, 2 ** 14).replace(/\/\*[^]*?\*\/|(?:\/\/|#).*/g, '');
  const isObject = /^\s*\{\s*["'“]?[$\w]+["'”]?\s*:/.test(withoutComments);
  return isObject ? readMaskObject(text) : parseNumberTable(text, options);
}
