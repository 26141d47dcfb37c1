import type { ArrayToWrite, NumberArray, ReadOptions, VtkOptions } from '@anisogrid/formats';
import { InvalidArgumentError, type Command } from 'commander';
import { extensionOf, isFile, listFolder, readInput, type Output } from './files.js';
import { countFlag } from './flag-values.js';

/** The flags that settle what a file leaves open. */
export type ReadFlags = Omit<ReadOptions, 'name' | 'shape' | 'isField' | 'checkShape'>;

/** The kinds of file that `arrayOutput` writes. */
export const arrayExtensions = ['.npy', '.csv', '.vti', '.vtr'];

/** Reads a decimal mark, by name or as itself. */
export function toDecimalMark(text: unknown): ReadOptions['decimal'] {
  if (text === 'point' || text === '.') return '.';
  return text === 'comma' || text === ',' ? ',' : undefined;
}

function decimalFlag(text: string): ReadOptions['decimal'] {
  const mark = toDecimalMark(text);
  if (!mark) throw new InvalidArgumentError('It must be point or comma.');
  return mark;
}

/** Adds the flags that the readers of delimited text name in their messages. */
export function addTextFlags(command: Command): Command {
  return command
    .optionsGroup('Reading files:')
    .option('--decimal <mark>', 'the decimal mark in text: point or comma', decimalFlag)
    .option('--skip-rows <count>', 'lines to skip at the top of a table', countFlag)
    .option('--skip-columns <count>', 'columns to skip at the left of a table', countFlag);
}

/** Adds all of `ReadFlags`. */
export function addReadFlags(command: Command): Command {
  return addTextFlags(command)
    .option('--dtype <type>', 'the type of a raw volume: uint8, float32, uint16be, ...')
    .option('--key <name>', 'the .npz array, record field or Eclipse keyword; also FILE:NAME');
}

/** Splits `FILE:NAME`, unless a file has that whole name. */
export function splitKey(name: string): { path: string; key?: string } {
  const [, path, key] = /^(.{2,}):([^:\\]+)$/.exec(name) ?? [];
  return path !== undefined && !isFile(name) && isFile(path) ? { path, key } : { path: name };
}

/** Reads the array in `FILE` or `FILE:NAME`, in any format, or the images in a folder as one volume. */
export async function readArrayFile(name: string, options: ReadOptions = {}): Promise<NumberArray> {
  const { readArray, readStack } = await import('@anisogrid/formats');
  const slices = listFolder(name)?.filter((path) => /\.(tiff?|png)$/i.test(path));
  if (slices?.length) return readStack(slices, (path) => readInput(path, readArray), options);
  const { path, key = options.key } = splitKey(name);
  return readInput(path, (bytes) => readArray(bytes, { ...options, key, name: path }));
}

/** An array as the kind of file that `path` ends in, one of `arrayExtensions`. */
export async function arrayOutput(
  path: string,
  array: ArrayToWrite,
  geometry: VtkOptions = {},
): Promise<Output> {
  const { writeCsv, writeNpy, writeVtk } = await import('@anisogrid/formats');
  switch (extensionOf(path)) {
    case '.csv':
      return { path, content: writeCsv(array) };
    case '.vti':
      return { path, content: writeVtk(array, geometry) };
    case '.vtr':
      return { path, content: writeVtk(array, { ...geometry, kind: 'rectilinear' }) };
    default:
      return { path, content: writeNpy(array) };
  }
}
