import type { LoadedArray } from './array-source.js';

export { toNumber } from '@anisogrid/basics/internal';

/** Whether a JSON value is an object. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
  );
}

/** Whether a value is an array in memory, as `loadArray` gives. */
export function isNumberArray(value: unknown): value is LoadedArray {
  return isRecord(value) && Array.isArray(value.shape) && ArrayBuffer.isView(value.data);
}
