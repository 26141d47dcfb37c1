import {
  closeSync,
  fstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  statSync,
} from 'node:fs';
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
  ERR_FS_FILE_TOO_LARGE: 'it is larger than the limit of 2 GiB',
};

/** Words for what the system says of a file. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): InputError {
  const { code = '', message } = error as Error & { code?: string };
  return new InputError(`cannot ${action} ${path}: ${reasons[code] ?? message}`);
}

function reading<Outcome>(path: string, work: () => Outcome): Outcome {
  try {
    return work();
  } catch (error) {
    throw fileError('read', path, error);
  }
}

// Tags and the short rows of a crop lie close together, and then share one read.
const LEAST_READ = 2 ** 13;

const open: Required<Files>['open'] = (path) => {
  if (!onDisk.isPlainFile(path)) return undefined;
  const file = reading(path, () => openSync(path, 'r'));
  const { size } = fstatSync(file);
  let [first, held] = [0, new Uint8Array(0)];
  return {
    length: size,
    subarray(from, to) {
      const [start, end] = [Math.min(from, size), Math.min(to, size)];
      if (start < first || end > first + held.length) {
        const bytes = new Uint8Array(Math.max(end, Math.min(start + LEAST_READ, size)) - start);
        for (let done = 0, count; done < bytes.length; done += count) {
          const length = Math.min(bytes.length - done, 2 ** 30);
          count = reading(path, () => readSync(file, bytes, done, length, start + done));
          if (count === 0) throw new InputError('the file was cut short while it was being read');
        }
        [first, held] = [start, bytes];
      }
      return held.subarray(start - first, end - first);
    },
    close: () => closeSync(file),
  };
};

/** The files of a disk, with the system's errors as bad input. */
export const onDisk: Required<Files> = {
  read: (path) => reading(path, () => readFileSync(path)),
  open,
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
