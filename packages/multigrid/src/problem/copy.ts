import { isRecord } from './checks.js';
import { seal } from './extremes.js';

/** A deep copy, in which an array that occurs twice is copied once. */
export function copyOf<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (!copies.has(value)) {
    if (isRecord(value)) {
      copies.set(
        value,
        Object.fromEntries(
          Object.entries(value).map(([key, entry]) => [key, copyOf(entry, copies)]),
        ),
      );
    } else if (Array.isArray(value)) {
      copies.set(
        value,
        value.map((entry: unknown) => copyOf(entry, copies)),
      );
    } else {
      copies.set(value, value instanceof DataView ? value : Uint8Array.prototype.slice.call(value));
    }
  }
  return copies.get(value) as T;
}

/** A deep copy that its holder never changes. */
export function sealedCopyOf<T>(value: T): T {
  const copies = new Map<unknown, unknown>();
  const copy = copyOf(value, copies);
  for (const part of copies.values()) if (ArrayBuffer.isView(part)) seal(part);
  return copy;
}
