/** Bad input. Test `error.name === 'InputError'`: a program may hold two copies of this class. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A short rendering of any value, for messages. */
export function describeValue(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
}
