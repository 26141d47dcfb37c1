import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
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

function onDisk<Value>(purpose: string, action: () => Value): Value {
  try {
    return action();
  } catch (thrown) {
    const { errno = 0, message } = thrown as NodeJS.ErrnoException;
    throw new InputError(`cannot ${purpose}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}

/** The content of a file. */
export const readBytes = (path: string): Uint8Array =>
  onDisk(`read ${path}`, () => readFileSync(path));

/** Makes a folder and its parents. */
export const makeFolder = (path: string): unknown =>
  onDisk(`make the folder ${path}`, () => mkdirSync(path, { recursive: true }));

/** Writes beside the file and then renames, so that a kill never leaves half of it. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  const draft = join(dirname(path), `.${basename(path)}.${process.pid}`);
  onDisk(`write ${path}`, () => {
    try {
      writeFileSync(draft, content);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}
