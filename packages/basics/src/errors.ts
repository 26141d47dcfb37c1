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

/** Refuses a count above its limit. `what` names the things counted, in the plural. */
export function checkLimit(count: number, limit: number, what: string, advice = ''): void {
  if (count <= limit) return;
  const [found, allowed] = [count, limit].map((value) => value.toLocaleString('en-US'));
  throw new InputError(`${found} ${what} are more than the limit of ${allowed}${advice}`);
}

/** Where a character lies, for a message. */
export function placeOf(text: string, offset: number): string {
  const lines = text.slice(0, offset).split('\n');
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}

/** Runs `work`, and puts a place before any complaint of bad input. */
export function complainingAt<Result>(place: unknown, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}
