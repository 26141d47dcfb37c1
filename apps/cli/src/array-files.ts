import type { ArrayToWrite, NumberArray, ReadOptions, VtkOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { Ranks } from '@anisogrid/multigrid/internal';
import { loadArray } from '@anisogrid/problem-file';
import { toDecimalMark, type ReadFlags } from '@anisogrid/problem-file/internal';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { isInputError } from './failure.js';
import { disk, extensionOf, type Output } from './files.js';
import { countFlag, numberFlag } from './flag-values.js';
import { note, warn } from './report.js';

export type { ReadFlags };

/** The kinds of file that `arrayOutput` writes. */
export const arrayExtensions = ['.npy', '.csv', '.asc', '.vti', '.vtr'];

function decimalFlag(text: string): ReadOptions['decimal'] {
  const mark = toDecimalMark(text);
  if (!mark) throw new InvalidArgumentError('It must be point or comma.');
  return mark;
}

function pickFlag(text: string, earlier: ReadOptions['pick']): ReadOptions['pick'] {
  const pairs = text.split(',').map((pair) => /^\s*(\w+)\s*=\s*(\d+)\s*$/.exec(pair));
  if (pairs.includes(null))
    throw new InvalidArgumentError('It must give axes their indices, as in T=0,C=1.');
  return { ...earlier, ...Object.fromEntries(pairs.map((pair) => [pair![1], Number(pair![2])])) };
}

function paletteFlag(text: string): ReadOptions['palette'] {
  if (text === 'indices') return text;
  if (text === 'grey' || text === 'gray') return 'grey';
  throw new InvalidArgumentError('It must be indices or grey.');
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
    .option('--key <name>', 'which array, dataset or keyword of a file; also FILE:NAME')
    .option(
      '--ignore <names>',
      'pass over keywords of a deck, or other facts that a refusal names',
      (text, earlier: string[] = []) => [...earlier, ...text.split(/[\s,]+/).filter(Boolean)],
    )
    .addOption(
      new Option(
        '--orientation <rows>',
        'stored leaves rasters as they are; north-up says that arrays with no place lie so too',
      ).choices(['north-up', 'stored']),
    )
    .option('--pick <indices>', 'one time, channel or band of a scan, as in T=0,C=1', pickFlag)
    .option(
      '--palette <meaning>',
      'what an image with a palette means: indices or grey',
      paletteFlag,
    )
    .option(
      '--fill <value>',
      'the value of cells with no data, or keep for what is stored',
      (text) => (text === 'keep' ? text : numberFlag(text)),
    );
}

/** The `ReadFlags` among a command's flags. */
export function readFlagsOf(flags: ReadFlags): ReadFlags {
  const { decimal, dtype, key, skipRows, skipColumns, pick, palette, fill, ignore, orientation } =
    flags;
  return { decimal, dtype, key, skipRows, skipColumns, pick, palette, fill, ignore, orientation };
}

/** Reads values that are no field of a problem, such as control points, with what their file says applied. */
export async function readArrayFile(
  name: string,
  { fill, ...options }: ReadFlags & ReadOptions = {},
): Promise<NumberArray> {
  const array = await loadArray(name, disk, { ...options, isField: false });
  if (!array.facts) return array;
  const { applyFacts } = await import('@anisogrid/formats');
  try {
    const { data, notes, warnings } = applyFacts(array, { role: 'values', fill, inPlace: true });
    for (const remark of notes) note(`${name}: ${remark}`);
    for (const remark of warnings) warn(`${name}: ${remark}`);
    return { ...array, data };
  } catch (error) {
    throw isInputError(error) ? new InputError(`${name}: ${error.message}`) : error;
  }
}

/** An array as the kind of file that `path` ends in, one of `arrayExtensions`. Only .npy may lie across ranks. */
export async function arrayOutput(
  path: string,
  array: ArrayToWrite,
  geometry: VtkOptions = {},
  { ranks, layers }: { ranks?: Ranks; layers?: number } = {},
): Promise<Output> {
  const { writeAsciiGrid, writeCsv, writeVtkPieces } = await import('@anisogrid/formats');
  switch (extensionOf(path)) {
    case '.csv':
      return { path, content: writeCsv(array) };
    case '.asc':
      return { path, content: writeAsciiGrid(array, geometry.georeference) };
    case '.vti':
      return { path, content: writeVtkPieces(array, geometry) };
    case '.vtr':
      return { path, content: writeVtkPieces(array, { ...geometry, kind: 'rectilinear' }) };
    default:
      return { path, content: (await import('./npy-pieces.js')).npyPieces(array, ranks, layers) };
  }
}
