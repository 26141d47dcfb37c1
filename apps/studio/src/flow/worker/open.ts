import { readJson } from '@anisogrid/formats';
import { strToU8, unzipSync } from 'fflate';
import { PROBLEM_FILE, type Opened, type Source, type SourceFile } from '../model.js';
import { problemOf, sheetOf } from './medium.js';
import { readProblem } from './read-problem.js';
import { readSample } from './read-sample.js';
import { SAMPLE_FILE, type SavedWork } from './save-problem.js';
import { bytesOf, checkSize, copyOf, named } from './source-files.js';

type Contents = Record<string, Uint8Array>;

interface ProblemFiles {
  name: string;
  contents: Contents;
  work?: SavedWork;
}

// A JSON file may also be an array, which has none of these keys.
const PROBLEM_KEY = /"(coefficient|boundary|terminals|rhs|\$studio)"\s*:/;

function unpacked(archive: Uint8Array, only?: (name: string) => boolean): Contents {
  let bytes = 0;
  return unzipSync(archive, {
    filter({ name, originalSize }) {
      if (only && !only(name)) return false;
      checkSize((bytes += originalSize));
      return true;
    },
  });
}

async function contentsOf(files: readonly SourceFile[]): Promise<Contents> {
  const read = files.map(async (file) => [file.name, await bytesOf(file)]);
  return Object.fromEntries(await Promise.all(read));
}

/** The problem file among some files, or in the archive that the studio makes of a large one. */
async function findProblem(files: readonly SourceFile[]): Promise<ProblemFiles | undefined> {
  if (files.length === 1 && /\.zip$/i.test(files[0].name)) {
    const archive = await bytesOf(files[0]);
    const isProblem = (name: string): boolean => name.split('/').at(-1) === PROBLEM_FILE;
    if (Object.keys(unpacked(archive, isProblem)).length === 0) return undefined;
    return findProblem(Object.entries(unpacked(archive)).map(copyOf));
  }
  for (const file of files.filter(({ name }) => /\.json$/i.test(name))) {
    const bytes = await bytesOf(file);
    if (!PROBLEM_KEY.test(new TextDecoder().decode(bytes))) continue;
    const keys = (await readJson(bytes)) as { $studio?: SavedWork };
    return { name: file.name, contents: await contentsOf(files), work: keys.$studio };
  }
  return undefined;
}

/** The problem that a sample and its settings make, in a form that can be compared. */
async function outcomeOf({ sample, settings }: Opened): Promise<ArrayLike<unknown>[]> {
  const { mapping = sample.suggestion, spacing = sample.spacing, strokes, drive } = settings!;
  const setup = { sample, mapping, spacing, strokes };
  const sheet = await sheetOf(setup);
  const { shape, boundary } = problemOf(sheet, setup, drive!);
  return [
    JSON.stringify([shape, spacing, boundary]),
    sheet.electrodes,
    ...sheet.coefficient,
    ...(sheet.faces?.factor ?? []),
  ];
}

function isSame(left: ArrayLike<unknown>, right: ArrayLike<unknown>): boolean {
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  return at === left.length && at === right.length;
}

/** The saved work, if it still makes the problem that the file states. */
async function restore(
  { name, contents, work }: ProblemFiles,
  plain: Opened,
): Promise<Opened | undefined> {
  const { version, files, options, settings } = work!;
  if (version !== 1) return undefined;
  const archive = files
    ? strToU8(atob(files), true)
    : contents[name.replace(/[^/]*$/, SAMPLE_FILE)];
  const source = { files: Object.entries(unpacked(archive)).map(copyOf), options };
  const restored = { ...(await open(source)), settings };
  const [stated, made] = [await outcomeOf(plain), await outcomeOf(restored)];
  const agree = stated.length === made.length && stated.every((part, at) => isSame(part, made[at]));
  return agree ? restored : undefined;
}

/** Decodes files into a sample. An error names them. */
export async function open(source: Source): Promise<Opened> {
  const [first] = source.files;
  if (!first) throw new Error('There is no file in what was dropped.');
  const found = await named(first.name, findProblem(source.files));
  if (!found) return readSample(source);
  const { name, contents, work } = found;
  const files = Object.entries(contents).map(copyOf);
  const plain = { files, options: {}, ...(await named(name, readProblem(name, contents))) };
  if (!work) return plain;
  const restored = await restore(found, plain).catch(() => undefined);
  if (restored) return restored;
  plain.sample.warnings.push(
    'The saved strokes and settings no longer give this problem, which is shown as the file states it.',
  );
  return plain;
}
