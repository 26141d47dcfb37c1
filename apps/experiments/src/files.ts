import { InputError } from '@anisogrid/laurent';

/** Whether the user can mend this by changing a file or a flag. */
export const isBadInput = (thrown: unknown): thrown is Error =>
  (thrown as Error | undefined)?.name === 'InputError';

/** Runs `action`, and starts any complaint about the input with `place`. */
export async function within<Value>(
  place: string,
  action: () => Value | Promise<Value>,
): Promise<Value> {
  try {
    return await action();
  } catch (thrown) {
    throw isBadInput(thrown) ? new InputError(`${place}: ${thrown.message}`) : thrown;
  }
}
