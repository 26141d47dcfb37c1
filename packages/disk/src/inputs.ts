import { statSync } from 'node:fs';
import { InputError } from '@anisogrid/basics/internal';
import type { Files } from '@anisogrid/problem-file';
import { onDisk } from './system.js';

// The files of this process, each with the name that the user gave it.
const inputs = new Map<string, string>();
const outputs = new Map<string, string>();

/** What all the names of one plain file share, whatever their links or their case. */
export function identityOf(path: string): string | undefined {
  if (!onDisk.isPlainFile(path)) return undefined;
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

function note(files: Map<string, string>, path: string): void {
  const identity = identityOf(path);
  if (identity === undefined) return;
  files.set(identity, path);
  const [input, output] = [inputs.get(identity), outputs.get(identity)];
  if (input === undefined || output === undefined) return;
  const which = input === output ? 'an input' : `the input ${input}`;
  throw new InputError(`cannot write ${output}: it is ${which}; give the output another name`);
}

/** Records a file that is read by other means than `disk`. Throws if it is an output. */
export const noteInput = (path: string): void => note(inputs, path);

/** Records a file that is to be replaced. Throws if it is an input. */
export const noteOutput = (path: string): void => note(outputs, path);

/** Whether this process has read the file. */
export const isInput = (path: string): boolean => inputs.has(identityOf(path) ?? '');

/** The files of the disk. None that is read through this can be an output. */
export const disk: Required<Files> = {
  ...onDisk,
  read(path) {
    noteInput(path);
    return onDisk.read(path);
  },
  open(path) {
    noteInput(path);
    return onDisk.open(path);
  },
};
