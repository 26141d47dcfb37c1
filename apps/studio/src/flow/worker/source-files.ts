import { formatCount, formatShape } from '../../ui/format.js';
import type { SourceFile } from '../model.js';

const REMEDY = 'use the command anisogrid effective';
const MOST_BYTES = 2 ** 30;
// Two workers hold a solver each, and a tab has less memory than a process.
const MOST_CELLS = 2 ** 24;
// Files that say more about a raster, and that its reader asks for.
const SIDECAR = /\.(prj|aux\.xml|msk|ovr|wld|[a-z]{2}w|(tiff?|png)w)$/i;
// A deck states its grid before its arrays.
const DECK_HEAD_BYTES = 2 ** 16;

export function checkSize(bytes: number): void {
  if (bytes > MOST_BYTES) throw new Error(`the studio reads files of up to 1 GiB; ${REMEDY}`);
}

export function checkShape(shape: readonly number[]): void {
  if (shape.reduce((cells, length) => cells * length, 1) <= MOST_CELLS) return;
  throw new Error(
    `${formatShape(shape)} cells are more than the studio's ${formatCount(MOST_CELLS)}; ${REMEDY}`,
  );
}

/** Puts a file's name before the error of reading it. */
export const named = <Read>(name: string, reading: Promise<Read>): Promise<Read> =>
  reading.catch((error: Error) => {
    const { message } = error;
    throw new Error(message.startsWith(name) ? message : `${name}: ${message}`, { cause: error });
  });

/** Unlike a file that was picked, a copy stays the same when the disk changes. */
export const copyOf = ([name, bytes]: readonly [string, Uint8Array]): SourceFile => ({
  name,
  content: new Blob([bytes as BlobPart]),
});

export async function bytesOf({ content }: SourceFile): Promise<Uint8Array> {
  if (typeof content === 'string') {
    const response = await fetch(content);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  }
  checkSize(content.size);
  return new Uint8Array(await content.arrayBuffer());
}

/** A file that another names. Files that were picked one by one have lost their folders. */
export function fileBeside(
  files: readonly SourceFile[],
  main: string,
  path: string,
): SourceFile | undefined {
  const addressOf = (name: string): string =>
    `file:///${name.split(/[/\\]/).map(encodeURIComponent).join('/')}`;
  const wanted = new URL(addressOf(main.replace(/[^/]*$/, '') + path)).href;
  return (
    files.find(({ name }) => new URL(addressOf(name)).href === wanted) ??
    files.find(({ name }) => name === path.split(/[/\\]/).at(-1))
  );
}

/** Included files may bear any ending, so a deck is known by the keyword that opens it. */
async function decksAmong(files: readonly SourceFile[]): Promise<SourceFile[]> {
  const named = files.filter(({ name }) => /\.(data|grdecl)$/i.test(name));
  const heads = await Promise.all(
    named.map(({ content }) =>
      typeof content === 'string' ? '' : content.slice(0, DECK_HEAD_BYTES).text(),
    ),
  );
  const openings = [/^\s*RUNSPEC\b/m, /^\s*(DIMENS|SPECGRID)\b/m, /^\s*INCLUDE\b/m];
  const opening = openings.find((keyword) => heads.some((head) => keyword.test(head)));
  return named.filter((_, index) => opening?.test(heads[index]));
}

/** The files that hold the values: one alone, a deck or header among those that it names, or the slices of a stack. */
export async function mainFiles(files: readonly SourceFile[]): Promise<readonly SourceFile[]> {
  if (files.length === 1) return files;
  const decks = await decksAmong(files);
  if (decks.length > 1) {
    throw new Error(
      `${decks[0].name} and ${decks[1].name} are both decks; open one, with the files that it includes.`,
    );
  }
  const slices = files.filter(({ name }) => /\.(tiff?|png)$/i.test(name));
  const { compare } = new Intl.Collator('en', { numeric: true });
  const headers = files.filter(({ name }) => /\.(mhd|nhdr)$/i.test(name));
  const others = files.filter(({ name }) => !SIDECAR.test(name) || /\.raw$/i.test(name));
  return [decks, headers, slices, others, files]
    .find(({ length }) => length > 0)!
    .toSorted((a, b) => compare(a.name, b.name));
}
