import type { NumberArray, ReadOptions } from '@anisogrid/formats';
import { parseFile, toFiles, type Files, type ReadFile } from './files.js';

/** The options that settle what a file leaves open. */
export type ReadFlags = Omit<ReadOptions, 'name' | 'shape' | 'isField' | 'checkShape'>;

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

/** Reads the array in `FILE` or `FILE:NAME`, in any format, or the images in a folder as one volume. */
export async function loadArray(
  name: string,
  reader: Files | ReadFile,
  options: ReadOptions = {},
): Promise<NumberArray> {
  const files = toFiles(reader);
  const { readArray, readStack } = await import('@anisogrid/formats');
  const slices = files.list?.(name)?.filter((path) => /\.(tiff?|png)$/i.test(path));
  if (slices?.length)
    return readStack(slices, (path) => parseFile(path, files, readArray), options);
  const { path, key = options.key } = splitKey(name, files);
  return parseFile(path, files, (bytes) => readArray(bytes, { ...options, key, name: path }));
}
