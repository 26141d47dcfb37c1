import type { NumberArray } from '../array.js';
import { limits } from '../limits.js';
import { checkValueCount } from './decode.js';

/**
 * Reads rectangular JSON lists of finite numbers or of booleans, which may be far too long for exact arithmetic.
 * Anything else gives undefined, and is left to the reader that can name its fault.
 */
export function readJsonLists(text: string): NumberArray | undefined {
  if (!/^\s*\[/.test(text)) return undefined;
  checkValueCount(text);
  let parts: unknown[];
  try {
    parts = [JSON.parse(text)];
  } catch {
    return undefined;
  }
  const shape: number[] = [];
  while (Array.isArray(parts[0]) && shape.length < limits.axes) {
    const { length } = parts[0];
    if (length === 0 || !parts.every((part) => Array.isArray(part) && part.length === length))
      return undefined;
    shape.push(length);
    parts = parts.flat();
  }
  return parts.every(Number.isFinite) || parts.every((part) => typeof part === 'boolean')
    ? { shape, data: new Float64Array(parts as number[]) }
    : undefined;
}
