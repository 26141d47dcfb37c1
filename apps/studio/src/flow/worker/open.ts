import {
  applyCellSizes,
  applyFacts,
  readArray,
  readStack,
  type NumberArray,
} from '@anisogrid/formats';
import { formatCount, formatShape } from '../../ui/format.js';
import type { Sample, Source } from '../model.js';
import { statisticsOf, suggestMapping } from './statistics.js';

type SourceFile = Source['files'][number];

// Two workers hold a solver each, and a tab has less memory than a process.
const MOST_CELLS = 2 ** 24;
const MOST_BYTES = 2 ** 30;
const REMEDY = 'use the command anisogrid effective';

function checkShape(shape: readonly number[]): void {
  if (shape.reduce((cells, length) => cells * length, 1) <= MOST_CELLS) return;
  throw new Error(
    `${formatShape(shape)} cells are more than the studio's ${formatCount(MOST_CELLS)}; ${REMEDY}`,
  );
}

async function bytesOf({ content }: SourceFile): Promise<Uint8Array> {
  if (typeof content === 'string') {
    const response = await fetch(content);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  }
  if (content.size > MOST_BYTES)
    throw new Error(`the studio reads files of up to 1 GiB; ${REMEDY}`);
  return new Uint8Array(await content.arrayBuffer());
}

/** What a deck includes. Files that were picked one by one have lost their folders. */
function includedFile(files: readonly SourceFile[], deck: string, path: string): SourceFile {
  const addressOf = (name: string): string =>
    `file:///${name.split(/[/\\]/).map(encodeURIComponent).join('/')}`;
  const wanted = new URL(addressOf(deck.replace(/[^/]*$/, '') + path)).href;
  const file =
    files.find(({ name }) => new URL(addressOf(name)).href === wanted) ??
    files.find(({ name }) => name === path.split(/[/\\]/).at(-1));
  if (file) return file;
  throw new Error(`it includes ${path}; open that together with the deck, or drop their folder`);
}

/** The files that hold the values: one alone, a deck among its includes, or the slices of a stack. */
function mainFiles(files: readonly SourceFile[]): readonly SourceFile[] {
  if (files.length === 1) return files;
  const [decks, grids, slices] = [/\.data$/i, /\.grdecl$/i, /\.(tiff?|png)$/i].map((ending) =>
    files.filter(({ name }) => ending.test(name)),
  );
  return decks.length === 1
    ? decks
    : grids.length === 1
      ? grids
      : slices.length > 0
        ? slices
        : files;
}

function readFiles({ files, options }: Source, main: readonly SourceFile[]): Promise<NumberArray> {
  const read = async (name: string): Promise<NumberArray> =>
    readArray(await bytesOf(main.find((file) => file.name === name)!), {
      ...(main.length === 1 ? options : { pick: options.pick }),
      name,
      isField: true,
      checkShape,
      readFile: (path) => bytesOf(includedFile(files, name, path)),
    });
  const names = main.map(({ name }) => name);
  return names.length === 1
    ? read(names[0])
    : readStack(names, read, { checkShape, palette: options.palette });
}

function sampleOf(
  array: NumberArray,
  name: string,
  { spacing: step, fill }: Source['options'],
): Sample {
  const { shape, facts } = array;
  checkShape(shape);
  if (array.imaginary) throw new Error('it holds complex numbers, and coefficients are real');
  if (shape.length < 2 || shape.length > 3) {
    throw new Error(
      `the studio shows 2 or 3 axes, and this array has ${shape.length}; state its --shape`,
    );
  }
  // Cells with no data stay out of the histogram, and are closed under any mapping.
  const { data, perAxis, notes, warnings } = applyFacts(array, { fill });
  const missing = fill === undefined ? facts?.noData?.cells : undefined;
  missing?.forEach((isMissing, cell) => isMissing && (data[cell] = NaN));
  const sizes = applyCellSizes([[name, array]], step ? 'given' : 'if-unequal');
  const statistics = statisticsOf(data);
  const blobs = new Map(
    [...new Set(perAxis ?? [data])].map((field) => [
      field,
      new Blob([field as Float64Array<ArrayBuffer>]),
    ]),
  );
  const holdsCoefficients =
    Boolean(facts?.perAxis ?? facts?.arrayNames) || /\.(data|grdecl|inc|asc)(\.gz)?$/i.test(name);
  return {
    id: String(Math.random()),
    name,
    shape,
    fields: (perAxis ?? [data]).map((field) => blobs.get(field)!),
    spacing: shape.map((_, axis) => {
      const size = sizes.spacing?.[axis] ?? step?.[axis] ?? step?.[0] ?? 1;
      return typeof size === 'number' ? size : [...size];
    }),
    ...statistics,
    suggestion: suggestMapping(statistics, holdsCoefficients),
    notes: [...notes, ...sizes.notes.map((note) => note.replace(`${name}: `, ''))],
    warnings: [...warnings, ...sizes.warnings],
  };
}

/** Decodes files into a sample. An error names them. */
export async function open(source: Source): Promise<Sample> {
  const main = mainFiles(source.files);
  if (main.length === 0) throw new Error('There is no file in what was dropped.');
  const name = main.length > 1 ? `${main[0].name} and ${main.length - 1} more` : main[0].name;
  try {
    return sampleOf(await readFiles(source, main), name, source.options);
  } catch (error) {
    const { message } = error as Error;
    throw new Error(message.startsWith(name) ? message : `${name}: ${message}`, { cause: error });
  }
}
