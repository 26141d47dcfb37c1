import { InputError } from '@anisogrid/laurent';
import {
  checkedSize,
  checkFilled,
  chooseKey,
  formatShape,
  permuted,
  sizeOf,
  type ArrayToWrite,
  type NumberArray,
} from '../array.js';
import { pickAlongAxes, shapeAfterPick } from '../facts/axes.js';
import { checkLimit } from '../limits.js';
import {
  boxOfRun,
  readBox,
  shapeOfBox,
  type Bytes,
  type PartOptions,
  type Stored,
} from '../part.js';
import { joinBytes, startsWith } from './bytes.js';
import { encodeValues, parseDataType, viewOf, type DataType } from '../data-type.js';

/** What the start of an .npy file says of the rest. */
export interface NpyHeader {
  dtype: DataType;
  /** Whether the first axis runs fastest in the file. */
  fortranOrder: boolean;
  shape: number[];
  /** The byte at which the first value starts. */
  dataOffset: number;
  /** Bytes from one value to the next: `dtype.size`, except in a field of a record array. */
  stride: number;
}

/** The bytes that every .npy file starts with. */
export const npySignature = '\x93NUMPY';

/** This many bytes from the start of an .npy file are always enough for `readNpyHeader`. */
export const npyHeaderLimit = 2 ** 16;

function damaged(detail: string): InputError {
  return new InputError(`the .npy header is damaged: ${detail}`);
}

/** Finds a field of a record type such as `[('x', '<f8'), ('n', '<i4')]`. */
function findField(
  fields: string,
  key?: string,
): { dtype: DataType; offset: number; stride: number } {
  const pattern = /\(\s*u?'([^']*)'\s*,\s*'([<>|=]?([a-zA-Z])(\d+))'\s*\)/g;
  if (/[^\s,]/.test(fields.replace(pattern, ''))) {
    throw new InputError('records with nested or object fields cannot be read; save one array');
  }
  const places = new Map<string, { type: string; offset: number }>();
  let stride = 0;
  for (const [, name, type, letter, count] of fields.matchAll(pattern)) {
    // Padding has no name.
    if (name) places.set(name, { type, offset: stride });
    stride += Number(count) * (letter === 'U' ? 4 : 1);
  }
  const { type, offset } = places.get(chooseKey([...places.keys()], key, 'record fields'))!;
  return { dtype: parseDataType(type), offset, stride };
}

/** Reads the header of an .npy file of version 1 to 3. `key` names a field of a record array. */
export function readNpyHeader(bytes: Uint8Array, key?: string): NpyHeader {
  if (!startsWith(bytes, npySignature)) throw new InputError('this is not an .npy file');
  if (bytes.length < 12) throw damaged('the file is cut short');
  const version = bytes[6];
  if (version < 1 || version > 3) throw damaged(`version ${version} is not known`);
  const view = viewOf(bytes);
  const start = version === 1 ? 10 : 12;
  const end = start + (version === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  checkLimit(end, npyHeaderLimit, 'bytes of .npy header');
  if (end > bytes.length) throw damaged('the file is cut short');
  const text = new TextDecoder(version === 3 ? 'utf-8' : 'latin1')
    .decode(bytes.subarray(start, end))
    .replaceAll('"', "'")
    .replace(/\s+/g, ' ');

  const order = /'fortran_order' ?: ?(True|False)/.exec(text)?.[1];
  const lengths = /'shape' ?: ?\(((?: ?\d+L? ?,)*(?: ?\d+L?)? ?)\)/.exec(text)?.[1];
  const [, type, fields] = /'descr' ?: ?(?:'([^']*)'|\[(.*)\])/.exec(text) ?? [];
  if (!order || lengths === undefined || (type ?? fields) === undefined) {
    throw damaged('it lacks descr, fortran_order or shape');
  }
  if (/^\|?O/.test(type ?? '')) {
    throw new InputError('the array holds pickled Python objects; save it with a numeric dtype');
  }
  const layout = {
    fortranOrder: order === 'True',
    shape: (lengths.match(/\d+/g) ?? []).map(Number),
  };
  if (type === undefined) {
    const { dtype, offset, stride } = findField(fields, key);
    return { ...layout, dtype, dataOffset: end + offset, stride };
  }
  const dtype = parseDataType(type);
  return { ...layout, dtype, dataOffset: end, stride: dtype.size };
}

/** Refuses an array that is too large, from the start of its .npy file. */
export function checkNpyShape(
  bytes: Uint8Array,
  { key, pick, checkShape, part }: PartOptions,
): NpyHeader {
  const header = readNpyHeader(bytes, key);
  checkShape?.(shapeAfterPick(header.shape, pick));
  checkedSize(header.shape, pick ? {} : { part });
  return header;
}

/** Reads an .npy file. */
export function readNpy(bytes: Bytes, options: PartOptions): NumberArray<Stored> {
  const header = checkNpyShape(bytes.subarray(0, npyHeaderLimit), options);
  const { dtype, fortranOrder, shape, dataOffset, stride } = header;
  const end = dataOffset + (sizeOf(shape) - 1) * stride + dtype.size;
  if (end > bytes.length) {
    throw new InputError(
      `the file is cut short: shape ${formatShape(shape)} needs ${end} bytes, and it has ${bytes.length}`,
    );
  }
  if (bytes.length - end >= stride) {
    throw new InputError(
      `${bytes.length - end} bytes follow the array of shape ${formatShape(shape)}; save one array a file`,
    );
  }
  const wanted = options.pick ? {} : options;
  const box = boxOfRun(shape, wanted);
  const isReversed = fortranOrder && shape.filter((length) => length > 1).length > 1;
  const stored = isReversed ? box.toReversed() : box;
  const layout = { type: dtype, offset: dataOffset, stride };
  const { data, imaginary } = readBox(bytes, layout, stored, wanted);
  const ordered = <Values extends Stored>(values: Values): Values =>
    isReversed ? permuted(values, shapeOfBox(stored), [...box.keys()].reverse()) : values;
  const array = { shape, data: ordered(data), ...(imaginary && { imaginary: ordered(imaginary) }) };
  return options.pick ? pickAlongAxes(array as NumberArray, options.pick) : array;
}

/** The header of an .npy file of row-major values, as `encodeValues` stores them. */
export function writeNpyHeader(shape: readonly number[], { complex = false } = {}): Uint8Array {
  const lengths = shape.join(', ') + (shape.length === 1 ? ',' : '');
  const text = `{'descr': '${complex ? '<c16' : '<f8'}', 'fortran_order': False, 'shape': (${lengths}), }`;
  // The format aligns the values to 64 bytes.
  const length = Math.ceil((10 + text.length + 1) / 64) * 64 - 10;
  const lengthBytes = String.fromCharCode(length & 255, length >> 8);
  const header = `${npySignature}\x01\x00${lengthBytes}${text.padEnd(length - 1)}\n`;
  return Uint8Array.from(header, (character) => character.charCodeAt(0));
}

/** An .npy file of float64 values, or of complex128 ones with an imaginary part. */
export function writeNpy(array: ArrayToWrite): Uint8Array {
  checkFilled(array);
  const { shape, data, imaginary } = array;
  const header = writeNpyHeader(shape, { complex: imaginary !== undefined });
  return joinBytes([header, encodeValues(data, imaginary)]);
}
