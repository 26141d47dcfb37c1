import {
  applyCellSizes,
  applyFacts,
  readArray,
  readStack,
  type NumberArray,
} from '@anisogrid/formats';
import { formatCount, formatShape } from '../../ui/format.js';
import type { Sample, Source } from '../model.js';
import { bytesOf, includedFile, mainFiles, REMEDY, type SourceFile } from './source-files.js';
import { statisticsOf, suggestMapping } from './statistics.js';

// Two workers hold a solver each, and a tab has less memory than a process.
const MOST_CELLS = 2 ** 24;

function checkShape(shape: readonly number[]): void {
  if (shape.reduce((cells, length) => cells * length, 1) <= MOST_CELLS) return;
  throw new Error(
    `${formatShape(shape)} cells are more than the studio's ${formatCount(MOST_CELLS)}; ${REMEDY}`,
  );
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
  const sizes = applyCellSizes([[name, array]], step ? 'given' : 'if-stated');
  const statistics = statisticsOf(data);
  const blobs = new Map(
    [...new Set(perAxis ?? [data])].map((field) => [
      field,
      new Blob([field as Float64Array<ArrayBuffer>]),
    ]),
  );
  const holdsCoefficients =
    Boolean(facts?.perAxis ?? facts?.arrayNames) ||
    /\.(data|grdecl|inc|asc)(\.gz)?$/i.test(name) ||
    (/\.(csv|tsv|txt|dat)(\.gz)?$/i.test(name) && statistics.range[0] > 0);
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
  const main = await mainFiles(source.files);
  const name = main.length > 1 ? `${main[0].name} and ${main.length - 1} more` : main[0].name;
  try {
    return sampleOf(await readFiles(source, main), name, source.options);
  } catch (error) {
    const { message } = error as Error;
    throw new Error(message.startsWith(name) ? message : `${name}: ${message}`, { cause: error });
  }
}
