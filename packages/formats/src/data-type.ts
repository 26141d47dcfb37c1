import { InputError } from '@anisogrid/laurent';
import { quote, type NumberArray } from './array.js';

/** How one value is stored. */
export interface DataType {
  kind: 'boolean' | 'signed' | 'unsigned' | 'float' | 'complex';
  /** Bytes a value, both parts of a complex one included. */
  size: number;
  littleEndian: boolean;
}

type ReadValue = (view: DataView, offset: number, littleEndian: boolean) => number;

function readHalf(view: DataView, offset: number, littleEndian: boolean): number {
  const bits = view.getUint16(offset, littleEndian);
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** NumPy's long double on x86: 80 bits, padded. Other machines store IEEE quadruples there. */
function readExtended(view: DataView, offset: number, littleEndian: boolean): number {
  const significand = view.getBigUint64(offset, true);
  const top = view.getUint16(offset + 8, true);
  const exponent = top & 0x7fff;
  const isQuadruple = exponent === 0 && significand === 0n && view.getUint16(offset + 14) !== 0;
  if (!littleEndian || (exponent > 0 && significand >> 63n === 0n)) {
    throw new InputError('these long doubles are not of the x86 kind; save them as float64');
  }
  if (isQuadruple && Math.abs((view.getUint16(offset + 14, true) & 0x7fff) - 16383) < 1024) {
    throw new InputError('these long doubles may be IEEE quadruples; save them as float64');
  }
  const sign = top >> 15 ? -1 : 1;
  if (exponent === 0x7fff) return significand === 1n << 63n ? sign * Infinity : NaN;
  return sign * (Number(significand) / 2 ** 63) * 2 ** (exponent - 16383);
}

const readers: Record<string, ReadValue | undefined> = {
  boolean1: (view, offset) => (view.getUint8(offset) ? 1 : 0),
  signed1: (view, offset) => view.getInt8(offset),
  signed2: (view, offset, little) => view.getInt16(offset, little),
  signed4: (view, offset, little) => view.getInt32(offset, little),
  signed8: (view, offset, little) => Number(view.getBigInt64(offset, little)),
  unsigned1: (view, offset) => view.getUint8(offset),
  unsigned2: (view, offset, little) => view.getUint16(offset, little),
  unsigned4: (view, offset, little) => view.getUint32(offset, little),
  unsigned8: (view, offset, little) => Number(view.getBigUint64(offset, little)),
  float2: readHalf,
  float4: (view, offset, little) => view.getFloat32(offset, little),
  float8: (view, offset, little) => view.getFloat64(offset, little),
  float16: readExtended,
};

function readerOf({ kind, size }: DataType): ReadValue | undefined {
  return readers[kind === 'complex' ? `float${size / 2}` : `${kind}${size}`];
}

const kinds = new Map<string, DataType['kind']>([
  ['b', 'boolean'],
  ['i', 'signed'],
  ['int', 'signed'],
  ['u', 'unsigned'],
  ['uint', 'unsigned'],
  ['f', 'float'],
  ['float', 'float'],
  ['c', 'complex'],
  ['complex', 'complex'],
]);

/** Reads NumPy's names of types, long (`uint16`, `>uint16`, `uint16be`) or short (`>u2`). */
export function parseDataType(name: string): DataType {
  const spelled = name.replace(/^(bool|\|?\?)$/, 'b1').replace(/^double$/, 'f8');
  const [, order, word = '', count, suffix] =
    /^([<>|=]?)([a-z]+)(\d{1,3})(le|be)?$/.exec(spelled) ?? [];
  const kind = kinds.get(word);
  const size = Number(count) / (word.length > 1 ? 8 : 1);
  const type = kind && { kind, size, littleEndian: order !== '>' && suffix !== 'be' };
  if (type && readerOf(type)) return type;
  throw new InputError(
    `${quote(name)} is not a numeric type such as uint8, int16, float32 or (big-endian) uint16be`,
  );
}

/** A view of exactly these bytes. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

const nativeKinds = {
  unsigned1: Uint8Array,
  unsigned2: Uint16Array,
  signed2: Int16Array,
  float8: Float64Array,
};

/** The values as a view of their bytes, if those need no decoding. */
export function storedValues(
  { buffer, byteOffset, length }: Uint8Array,
  { kind, size, littleEndian }: DataType,
): Uint8Array | Uint16Array | Int16Array | Float64Array | undefined {
  const Kind = nativeKinds[`${kind}${size}` as keyof typeof nativeKinds];
  if (!Kind || !littleEndian || byteOffset % size !== 0) return undefined;
  return new Kind(buffer as ArrayBuffer, byteOffset, length / size);
}

/** Widens a run of stored values, `stride` bytes apart, to float64 in memory of their own. */
export function decodeValues(
  bytes: Uint8Array,
  type: DataType,
  stride = type.size,
): Omit<NumberArray, 'shape'> {
  const read = readerOf(type);
  if (!read) throw new InputError(`${type.kind} values of ${8 * type.size} bits cannot be read`);
  const count = (bytes.length - type.size) / stride + 1;
  if (!Number.isInteger(count)) {
    throw new InputError(
      `${bytes.length} bytes are not a whole number of ${type.size}-byte values`,
    );
  }
  const { kind, size, littleEndian } = type;
  const data = new Float64Array(count);
  // Wherever the solver runs, typed arrays store the low byte first.
  if (kind === 'float' && size === 8 && stride === 8 && littleEndian) {
    new Uint8Array(data.buffer).set(bytes);
    return { data };
  }
  const view = viewOf(bytes);
  const fill = (values: Float64Array, start: number): Float64Array => {
    for (let index = 0; index < count; index++) {
      values[index] = read(view, start + index * stride, littleEndian);
    }
    return values;
  };
  fill(data, 0);
  return kind === 'complex'
    ? { data, imaginary: fill(new Float64Array(count), size / 2) }
    : { data };
}

/** Stores values as little-endian float64, or as complex128 with an imaginary part. */
export function encodeValues(data: ArrayLike<number>, imaginary?: ArrayLike<number>): Uint8Array {
  if (!imaginary) return new Uint8Array(new Float64Array(data).buffer);
  const pairs = new Float64Array(2 * data.length);
  return new Uint8Array(pairs.map((_, at) => (at % 2 ? imaginary : data)[at >> 1]).buffer);
}
