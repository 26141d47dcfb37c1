import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray, type ReadOptions } from '../array.js';
import { decodeValues, parseDataType } from './data-type.js';

/** Reads values with no header, in row-major order. */
export function readRaw(bytes: Uint8Array, { shape, dtype, checkShape }: ReadOptions): NumberArray {
  if (!shape || !dtype) {
    throw new InputError(
      `the ${bytes.length} bytes are not UTF-8 text, nor in a format that is known; ` +
        'if they are raw values, state their --shape and --dtype',
    );
  }
  checkShape?.(shape);
  const type = parseDataType(dtype);
  const needed = checkedSize(shape) * type.size;
  if (needed !== bytes.length) {
    throw new InputError(
      `${formatShape(shape)} values of type ${dtype} take ${needed} bytes, but the file has ` +
        `${bytes.length}; check --shape and --dtype`,
    );
  }
  return { shape: [...shape], ...decodeValues(bytes, type) };
}
