import * as local from '@anisogrid/disk/internal';
import type { Files } from '@anisogrid/problem-file';
import { parseFile } from '@anisogrid/problem-file/internal';

export {
  checkOutput,
  extensionOf,
  isStream,
  makeFolder,
  pathForAxis,
  writeOutputs,
  type Output,
} from '@anisogrid/disk/internal';

/** The files that the command reads. `-` is standard input. */
export const disk: Required<Files> = {
  ...local.disk,
  read: (path) => (path === '-' ? readStandardInput() : local.disk.read(path)),
  open: (path) => (path === '-' ? undefined : local.disk.open(path)),
};

/** Whether `path` names something that can be read as a file. It may be any text at all. */
export const { isFile } = disk;

/** Reads a file and parses it, naming the file in any complaint. */
export function readInput<Parsed>(
  path: string,
  parse: (bytes: Uint8Array) => Parsed | Promise<Parsed>,
): Promise<Parsed> {
  return parseFile(path, disk, parse);
}

async function readStandardInput(): Promise<Uint8Array> {
  local.noteInput('/dev/stdin');
  const { buffer } = await import('node:stream/consumers');
  return buffer(process.stdin).catch((error) =>
    Promise.reject(local.fileError('read', '-', error)),
  );
}
