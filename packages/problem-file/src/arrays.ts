import type { FieldUse, NumberArray, ReadOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import { folderOf, parseFile, resolvePath, toFiles, type Files, type ReadFile } from './files.js';
import { type LoadedArray, storedLabels } from './stored-labels.js';

/** The options that settle what a file leaves open. */
export type ReadFlags = Omit<
  ReadOptions,
  'name' | 'shape' | 'isField' | 'checkShape' | 'readFile' | 'hasFile'
> &
  Pick<FieldUse, 'fill'>;

/** Reads a decimal mark, by name or as itself. */
export function toDecimalMark(text: unknown): ReadOptions['decimal'] {
  if (text === 'point' || text === '.') return '.';
  return text === 'comma' || text === ',' ? ',' : undefined;
}

/** Splits `FILE:NAME`, unless a file has that whole name. */
export function splitKey(name: string, files: Files): { path: string; key?: string } {
  const [, path, key] = /^(.{2,}):([^:\\]+)$/.exec(name) ?? [];
  const isSplit = path !== undefined && !files.isFile(name) && files.isFile(path);
  return isSplit ? { path, key } : { path: name };
}

/** Reads the files that another names. It may name a device or a pipe, which would never end. */
function readerBeside(path: string, files: Files): ReadFile {
  return (name) => {
    const found = resolvePath(name, folderOf(path));
    if (files.isPlainFile?.(found) !== false) return files.read(found);
    throw new InputError(
      `cannot read ${found}: ${files.isFile(found) ? 'it is not a plain file' : 'no such file'}`,
    );
  };
}

/**
 * Reads the array in `FILE` or `FILE:NAME`, in any format, or the images in a folder as one volume.
 * The values are those stored, and its `facts` are not applied.
 */
export const loadArray = (
  name: string,
  reader: Files | ReadFile,
  options: ReadOptions = {},
): Promise<NumberArray> => loadStored(name, reader, options, false);

/** The same. With `keepsBytes`, labels may come as they are stored. */
export async function loadStored(
  name: string,
  reader: Files | ReadFile,
  options: ReadOptions,
  keepsBytes: boolean,
): Promise<LoadedArray> {
  const files = toFiles(reader);
  const { readArray, readStack } = await import('@anisogrid/formats');
  const slices = files.list?.(name)?.filter((path) => /\.(tiff?|png)$/i.test(path));
  const { pick, checkShape, ignore, orientation } = options;
  // The stack settles its slices' palettes together, but each must keep its colours.
  const palette = options.palette === 'colours' ? options.palette : undefined;
  const forSlice = { pick, checkShape, ignore, orientation, palette };
  if (slices?.length) return readStack(slices, (path) => loadArray(path, files, forSlice), options);
  const { path, key = options.key } = splitKey(name, files);
  const readFile = readerBeside(path, files);
  // A bare function cannot say which files there are.
  const hasFile = (other: string): boolean =>
    files.list !== undefined && files.isFile(resolvePath(other, folderOf(path)));
  const stated = { readFile, hasFile, ...options, key, name: path };
  return parseFile(
    path,
    files,
    async (bytes) =>
      (keepsBytes && (await storedLabels(bytes, stated))) || readArray(bytes, stated),
  );
}
