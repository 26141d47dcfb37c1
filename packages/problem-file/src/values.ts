import type { NumberArray } from '@anisogrid/formats';

export { toNumber } from '@anisogrid/basics/internal';

/** Whether a JSON value is an object. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
  );
}

/** Whether a value is an array in memory, as `loadArray` gives. */
export function isNumberArray(value: unknown): value is NumberArray {
  return isRecord(value) && Array.isArray(value.shape) && value.data instanceof Float64Array;
}
