import { product } from '@anisogrid/basics/internal';
import type { NumberArray, ReadOptions } from '@anisogrid/formats';
import type { NumericArray } from '@anisogrid/multigrid';

/** An array that may keep its values in few bytes. They are then in `compact`, and `data` is empty. */
export interface LoadedArray extends NumberArray {
  compact?: NumericArray;
}

const KINDS = new Map(
  Object.entries({ uint8: Uint8Array, int8: Int8Array, uint16: Uint16Array, int16: Int16Array }),
);
const PREFIXES = {
  boolean: 'uint',
  unsigned: 'uint',
  signed: 'int',
  float: 'float',
  complex: 'complex',
};

/** Where the values of a file lie, if they need no decoding but for their type. */
async function layoutOf(
  bytes: Uint8Array,
  { name = '', shape, dtype = '' }: ReadOptions,
): Promise<{ shape?: readonly number[]; type: string; offset: number } | undefined> {
  if (/\.(raw|bin|vol)$/i.test(name)) return { shape, type: dtype, offset: 0 };
  if (!/\.npy$/i.test(name) || bytes[0] !== 0x93) return undefined;
  const header = (await import('@anisogrid/formats')).readNpyHeader(bytes);
  const { kind, size, littleEndian } = header.dtype;
  if (header.fortranOrder || (size > 1 && !littleEndian)) return undefined;
  const type = `${PREFIXES[kind]}${8 * size}`;
  return { shape: header.shape, type, offset: header.dataOffset };
}

/**
 * The whole numbers of one or two bytes in an .npy or raw file, as a view of its bytes. Any other file,
 * and a faulty one, is left to `readArray`.
 */
export async function storedLabels(
  bytes: Uint8Array,
  options: ReadOptions,
): Promise<LoadedArray | undefined> {
  const layout = options.key === undefined && !options.pick && (await layoutOf(bytes, options));
  const Kind = layout && KINDS.get(layout.type);
  if (!Kind || !layout.shape || layout.shape.length < 2) return undefined;
  const [count, start] = [product(layout.shape), bytes.byteOffset + layout.offset];
  const fits = count > 0 && layout.offset + count * Kind.BYTES_PER_ELEMENT === bytes.length;
  if (!fits || start % Kind.BYTES_PER_ELEMENT !== 0) return undefined;
  options.checkShape?.(layout.shape);
  const compact = new Kind(bytes.buffer as ArrayBuffer, start, count);
  return { shape: [...layout.shape], data: new Float64Array(0), compact };
}
