import { readdirSync, readFileSync, statSync } from 'node:fs';
import { InputError } from '@anisogrid/basics/internal';
import type { Files } from '@anisogrid/problem-file';
import { resolvePath } from '@anisogrid/problem-file/internal';

const reasons: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EEXIST: 'a file has that name',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'the name is too long',
  ERR_FS_FILE_TOO_LARGE:
    'it is larger than the limit of 2 GiB; with --mpi each rank reads only its part of an .npy file',
};

/** Words for what the system says of a file. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): InputError {
  const { code = '', message } = error as Error & { code?: string };
  return new InputError(`cannot ${action} ${path}: ${reasons[code] ?? message}`);
}

/** The files of a disk, with the system's errors as bad input. */
export const onDisk: Required<Files> = {
  read(path) {
    try {
      return readFileSync(path);
    } catch (error) {
      throw fileError('read', path, error);
    }
  },
  isFile(path) {
    try {
      return !statSync(path).isDirectory();
    } catch {
      return false;
    }
  },
  isPlainFile(path) {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  },
  list(folder) {
    try {
      return readdirSync(folder)
        .filter((name) => !name.startsWith('.'))
        .map((name) => resolvePath(name, folder));
    } catch {
      return undefined;
    }
  },
};
