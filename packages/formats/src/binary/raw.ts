import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray } from '../array.js';
import { boxOfRun, readBox, type Bytes, type PartOptions, type Stored } from '../part.js';
import { parseDataType } from '../data-type.js';

/** Reads values with no header, in row-major order. */
export function readRaw(bytes: Bytes, options: PartOptions): NumberArray<Stored> {
  const { shape, dtype } = options;
  if (!shape || !dtype) {
    throw new InputError(
      `the ${bytes.length} bytes are not UTF-8 text, nor in a format that is known; ` +
        'if they are raw values, state their --shape and --dtype',
    );
  }
  const type = parseDataType(dtype);
  const needed = checkedSize(shape, options) * type.size;
  if (needed !== bytes.length) {
    throw new InputError(
      `${formatShape(shape)} values of type ${dtype} take ${needed} bytes, but the file has ` +
        `${bytes.length}; check --shape and --dtype`,
    );
  }
  return {
    shape: [...shape],
    ...readBox(bytes, { type, offset: 0 }, boxOfRun(shape, options), options),
  };
}
