import { writeNpy } from '@anisogrid/formats';
import { strFromU8, strToU8, zipSync } from 'fflate';
import { PROBLEM_FILE, type FieldRequest, type Settings, type Source } from '../model.js';
import { problemOf, sheetOf } from './medium.js';
import { bytesOf } from './source-files.js';

/** What a problem file holds under `$studio`. Users keep these files, so later releases must read it. */
export interface SavedWork {
  version: 1;
  options: Source['options'];
  settings: Settings;
  /** A zip archive of the sample's files, in base 64. Without it, that is the file `SAMPLE_FILE`. */
  files?: string;
}

export const SAMPLE_FILE = 'sample.zip';
// A problem file may have 16 MiB.
const MOST_INLINE_CHARACTERS = 15 * 2 ** 20;

type Values = Float64Array | Uint8Array;

function nested(values: Values, [length, ...rest]: readonly number[]): unknown[] {
  if (rest.length === 0) return Array.from(values);
  const size = values.length / length;
  return Array.from({ length }, (_, at) =>
    nested(values.subarray(at * size, (at + 1) * size), rest),
  );
}

function textOf(problem: object, place: (data: Values) => unknown): string {
  const replace = (_: string, value: unknown): unknown =>
    value instanceof Float64Array || value instanceof Uint8Array ? place(value) : value;
  const lines = Object.entries(problem).map(
    ([key, value]) => `  "${key}": ${JSON.stringify(value, replace)}`,
  );
  return `{\n${lines.join(',\n')}\n}\n`;
}

async function archiveOf({ files }: Source): Promise<Uint8Array> {
  const members = await Promise.all(files.map(async (file) => [file.name, await bytesOf(file)]));
  return zipSync(Object.fromEntries(members), { level: 1 });
}

/** The problem and the work that made it: one file, or an archive if its arrays are too large for that. */
export async function saveProblem(
  request: FieldRequest & { source: Source; brush: Settings['brush'] },
): Promise<File> {
  const { setup, drive, view, source, brush } = request;
  const { mapping, spacing, strokes } = setup;
  const sheet = await sheetOf(setup);
  const { shape } = sheet;
  const problem = { version: 2, ...problemOf(sheet, setup, drive), method: { stop: 'error' } };
  const settings = { mapping, spacing, strokes, drive, view, brush };
  const work: SavedWork = { version: 1, options: source.options, settings };
  const sample = await archiveOf(source);

  const values =
    sheet.electrodes.length * (sheet.coefficient.length + (sheet.faces?.factor.length ?? 0));
  if (8 * values + 2 * sample.length < MOST_INLINE_CHARACTERS) {
    const $studio = { ...work, files: btoa(strFromU8(sample, true)) };
    const text = textOf({ ...problem, $studio }, (data) => nested(data, shape));
    if (text.length < MOST_INLINE_CHARACTERS) return new File([text], PROBLEM_FILE);
  }
  const members: Record<string, Uint8Array> = { [SAMPLE_FILE]: sample };
  const text = textOf({ ...problem, $studio: work }, (data) => {
    const axis = sheet.coefficient.indexOf(data as Float64Array);
    const member =
      data instanceof Uint8Array
        ? 'electrodes.npy'
        : axis < 0
          ? `faces-${sheet.faces!.factor.indexOf(data)}.npy`
          : `coefficient-${axis}.npy`;
    members[member] = writeNpy({ shape, data });
    return member;
  });
  const archive = zipSync({ [PROBLEM_FILE]: strToU8(text), ...members }, { level: 1 });
  return new File([archive as BlobPart], 'problem.zip');
}
