import {
  applyCellSizes,
  applyFacts,
  readArray,
  readStack,
  type NumberArray,
} from '@anisogrid/formats';
import type { Opened, Sample, Source, SourceFile } from '../model.js';
import { bytesOf, checkShape, copyOf, fileBeside, mainFiles, named } from './source-files.js';
import { MOST_LABELS, statisticsOf, suggestMapping } from './statistics.js';

function readFiles(
  { files, options }: Source,
  main: readonly SourceFile[],
  take: (file: SourceFile) => Promise<Uint8Array>,
): Promise<NumberArray> {
  const { pick, ignore, orientation, palette } = options;
  // The stack settles its slices' palettes together, but each must keep its colours.
  const forSlice = {
    pick,
    ignore,
    orientation,
    palette: palette === 'colours' ? palette : undefined,
  };
  const read = async (name: string): Promise<NumberArray> =>
    readArray(await take(main.find((file) => file.name === name)!), {
      ...(main.length === 1 ? options : forSlice),
      name,
      isField: true,
      checkShape,
      hasFile: (path) => fileBeside(files, name, path) !== undefined,
      readFile(path) {
        const file = fileBeside(files, name, path);
        if (file) return take(file);
        throw new Error(`${path} is missing; open the two together, or drop their folder`);
      },
    });
  const names = main.map(({ name }) => name);
  return names.length === 1 ? read(names[0]) : readStack(names, read, { checkShape, palette });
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
  const { data, perAxis, faces, notes, warnings } = applyFacts(array, { fill, takesFaces: true });
  const missing = fill === undefined ? facts?.noData?.cells : undefined;
  missing?.forEach((isMissing, cell) => isMissing && (data[cell] = NaN));
  const sizes = applyCellSizes([[name, array]], step ? 'given' : 'if-stated');
  const statistics = statisticsOf(data);
  if (facts?.isColour && !statistics.labels) {
    throw new Error(
      `it has more than ${MOST_LABELS} colours, which are too many for labels; save it in grey`,
    );
  }
  const blobs = new Map(
    [...new Set(perAxis ?? [data])].map((field) => [
      field,
      new Blob([field as Float64Array<ArrayBuffer>]),
    ]),
  );
  const holdsCoefficients =
    Boolean(facts?.perAxis ?? facts?.arrayNames) ||
    /\.(data|grdecl|inc|asc|npf)(\.gz)?$/i.test(name) ||
    (/\.(csv|tsv|txt|dat)(\.gz)?$/i.test(name) && statistics.range[0] > 0);
  return {
    id: String(Math.random()),
    name,
    shape,
    fields: (perAxis ?? [data]).map((field) => blobs.get(field)!),
    faceFactors: faces?.factor.map((field) => new Blob([field as Float64Array<ArrayBuffer>])),
    spacing: shape.map((_, axis) => {
      const size = sizes.spacing?.[axis] ?? step?.[axis] ?? step?.[0] ?? 1;
      return typeof size === 'number' ? size : [...size];
    }),
    ...statistics,
    isColour: facts?.isColour,
    georeference: facts?.georeference,
    suggestion: suggestMapping(statistics, holdsCoefficients),
    notes: [...notes, ...sizes.notes.map((note) => note.replace(`${name}: `, ''))],
    warnings: [...warnings, ...sizes.warnings],
  };
}

/** Reads an array, and copies those of the files that it took. */
export async function readSample(source: Source): Promise<Opened> {
  const { options } = source;
  const main = await mainFiles(source.files);
  const name = main.length > 1 ? `${main[0].name} and ${main.length - 1} more` : main[0].name;
  const copies = new Map<string, SourceFile>();
  const take = async (file: SourceFile): Promise<Uint8Array> => {
    const bytes = await bytesOf(file);
    copies.set(file.name, copyOf([file.name, bytes]));
    return bytes;
  };
  // The command must be given the labels of a colour image first. Here they are set afterwards.
  const inColours = (error: Error): Promise<NumberArray> =>
    error.message.includes('--labels')
      ? readFiles({ ...source, options: { ...options, palette: 'colours' } }, main, take)
      : Promise.reject(error);
  const reading = readFiles(source, main, take).catch(inColours);
  const sample = await named(
    name,
    reading.then((array) => sampleOf(array, name, options)),
  );
  return { sample, files: [...copies.values()], options };
}
