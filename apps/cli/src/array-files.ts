import type { ArrayToWrite, NumberArray, ReadOptions, VtkOptions } from '@anisogrid/formats';
import { loadArray } from '@anisogrid/problem-file';
import { toDecimalMark } from '@anisogrid/problem-file/internal';
import { InvalidArgumentError, type Command } from 'commander';
import { disk, extensionOf, type Output } from './files.js';
import { countFlag } from './flag-values.js';

export type { ReadFlags } from '@anisogrid/problem-file/internal';

/** The kinds of file that `arrayOutput` writes. */
export const arrayExtensions = ['.npy', '.csv', '.vti', '.vtr'];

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

/** Reads the array in `FILE` or `FILE:NAME`, in any format, or the images in a folder as one volume. */
export function readArrayFile(name: string, options: ReadOptions = {}): Promise<NumberArray> {
  return loadArray(name, disk, options);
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
