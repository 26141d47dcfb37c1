import { InputError } from '@anisogrid/basics/internal';

/** An error as it travels to other ranks. */
export interface Failure {
  name: string;
  message: string;
  stack?: string;
  /** Tells one kind of `InputError` from the rest. */
  code?: unknown;
}

export function describeFailure(error: unknown): Failure {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  const { name, message, stack, code } = error as Failure;
  return { name, message, stack, code };
}

export function reviveFailure({ name, message, stack, code }: Failure, rank: number): Error {
  const error = name === 'InputError' ? new InputError(message) : new Error(message);
  const trace = `${stack ?? message}\n    on rank ${rank}`;
  return Object.assign(error, { name, stack: trace }, code === undefined ? {} : { code });
}
