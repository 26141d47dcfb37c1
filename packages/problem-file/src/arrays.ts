import type { FieldUse, NumberArray, Part, ReadOptions, Stored } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import { folderOf, parsePieces, resolvePath, toFiles, type Files, type ReadFile } from './files.js';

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
function splitKey(name: string, files: Files): { path: string; key?: string } {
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
): Promise<NumberArray> => loadStored(name, reader, options, undefined) as Promise<NumberArray>;

/** The same. A large array may be wanted only in `part`. */
export async function loadStored(
  name: string,
  reader: Files | ReadFile,
  options: ReadOptions,
  part: Part | undefined,
): Promise<NumberArray<Stored>> {
  const files = toFiles(reader);
  const { readArrayPart, readStackPart } = await import('@anisogrid/formats');
  const slices = files.list?.(name)?.filter((path) => /\.(tiff?|png)$/i.test(path));
  const { pick, checkShape, ignore, orientation } = options;
  // The stack settles its slices' palettes together, but each must keep its colours.
  const palette = options.palette === 'colours' ? options.palette : undefined;
  const forSlice = { pick, checkShape, ignore, orientation, palette };
  const compact = part?.isCompact ? { isCompact: true } : undefined;
  const readSlice = (path: string): Promise<NumberArray<Stored>> =>
    loadStored(path, files, forSlice, compact);
  if (slices?.length) return readStackPart(slices, readSlice, options, part);
  const { path, key = options.key } = splitKey(name, files);
  const readFile = readerBeside(path, files);
  // A bare function cannot say which files there are.
  const hasFile = (other: string): boolean =>
    files.list !== undefined && files.isFile(resolvePath(other, folderOf(path)));
  const stated = { readFile, hasFile, ...options, key, name: path };
  // What can be read only once, such as a pipe, is taken whole.
  return parsePieces(path, files, (file) =>
    readArrayPart(
      file,
      stated,
      ArrayBuffer.isView(file) ? part && { ...part, box: undefined } : part,
    ),
  );
}
