import type { Source } from '../model.js';

type Files = Source['files'];

async function filesIn(entry: FileSystemEntry): Promise<Files> {
  if (entry.isFile) {
    const content = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ name: entry.fullPath.slice(1), content }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: Files = [];
  // A folder is listed in batches, until an empty one.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (entries.length === 0) return files;
    const visible = entries.filter(({ name }) => !name.startsWith('.'));
    files.push(...(await Promise.all(visible.map(filesIn))).flat());
  }
}

export const namedFiles = (files: Iterable<File>): Files =>
  [...files].map((content) => ({ name: content.name, content }));

/** The files of a drop, and those in its folders. */
export async function droppedFiles({ items, files }: DataTransfer): Promise<Files> {
  // Both lists are emptied when the event ends, so they are read before anything is awaited.
  const entries = Array.from(items, (item) => item.webkitGetAsEntry()).filter(
    (entry) => entry !== null,
  );
  const plain = namedFiles(Array.from(files));
  if (!entries.some(({ isDirectory }) => isDirectory)) return plain;
  return Promise.all(entries.map(filesIn)).then(
    (lists) => lists.flat(),
    () => plain,
  );
}
