import type { Source } from '../model.js';

export type SourceFile = Source['files'][number];

export const REMEDY = 'use the command anisogrid effective';
const MOST_BYTES = 2 ** 30;
// A deck states its grid before its arrays.
const DECK_HEAD_BYTES = 2 ** 16;

export async function bytesOf({ content }: SourceFile): Promise<Uint8Array> {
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
export function includedFile(files: readonly SourceFile[], deck: string, path: string): SourceFile {
  const addressOf = (name: string): string =>
    `file:///${name.split(/[/\\]/).map(encodeURIComponent).join('/')}`;
  const wanted = new URL(addressOf(deck.replace(/[^/]*$/, '') + path)).href;
  const file =
    files.find(({ name }) => new URL(addressOf(name)).href === wanted) ??
    files.find(({ name }) => name === path.split(/[/\\]/).at(-1));
  if (file) return file;
  throw new Error(`${path} is missing; open it together with the deck, or drop their folder`);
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

/** The files that hold the values: one alone, a deck among its includes, or the slices of a stack. */
export async function mainFiles(files: readonly SourceFile[]): Promise<readonly SourceFile[]> {
  if (files.length === 0) throw new Error('There is no file in what was dropped.');
  if (files.length === 1) return files;
  const decks = await decksAmong(files);
  if (decks.length > 1) {
    throw new Error(
      `${decks[0].name} and ${decks[1].name} are both decks; open one, with the files that it includes.`,
    );
  }
  const slices = files.filter(({ name }) => /\.(tiff?|png)$/i.test(name));
  const { compare } = new Intl.Collator('en', { numeric: true });
  return [decks, slices, files]
    .find(({ length }) => length > 0)!
    .toSorted((a, b) => compare(a.name, b.name));
}
