import {
  accessSync,
  chmodSync,
  constants,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { InputError } from '@anisogrid/laurent';
import { isInputError } from './failure.js';

/** A file to write. */
export interface Output {
  path: string;
  content: Uint8Array | string;
}

const reasons: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EEXIST: 'a file has that name',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'the name is too long',
  ERR_FS_FILE_TOO_LARGE:
    'it is larger than the limit of 2 GiB; with --mpi each rank reads only its part of an .npy file',
};

/** Words for what the system says of a file. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${action} ${path}: ${reasons[code] ?? message}`);
}

/** Whether `path` names something that can be read as a file. It may be any text at all. */
export function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * Whether an argument is numbers or a formula, typed in the place of a file. A name with an
 * extension never is, so that a missing `mask (1).txt` is reported as missing.
 */
export function isPasted(argument: string): boolean {
  const hasNumbers = /[[{(]|^\s*[-+]?\.?\d[^a-df-z]*$/i.test(argument);
  return hasNumbers && !/\.[a-z]\w*$/i.test(argument) && !isFile(argument);
}

/** The paths of what a folder holds, without hidden files; undefined if it is no folder. */
export function listFolder(path: string): string[] | undefined {
  try {
    return readdirSync(path)
      .filter((name) => !name.startsWith('.'))
      .map((name) => join(path, name));
  } catch {
    return undefined;
  }
}

/** Reads a file (`-` is standard input) and parses it, naming the file in any complaint. */
export async function readInput<Parsed>(
  path: string,
  parse: (bytes: Uint8Array) => Parsed | Promise<Parsed>,
): Promise<Parsed> {
  let bytes: Uint8Array;
  try {
    bytes = path === '-' ? await readStandardInput() : readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
  try {
    return await parse(bytes);
  } catch (error) {
    throw isInputError(error) ? new InputError(`${path}: ${error.message}`) : error;
  }
}

async function readStandardInput(): Promise<Uint8Array> {
  const { buffer } = await import('node:stream/consumers');
  return buffer(process.stdin);
}

/** The end of a file's name in lower case, with its dot. */
export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

/** Refuses, before any long work, an output that could not be written or is of no known kind. */
export function checkOutput(path: string | undefined, extensions?: readonly string[]): void {
  if (path === undefined) return;
  if (extensions && !extensions.includes(extensionOf(path))) {
    throw new InputError(`cannot write ${path}: its name must end in ${extensions.join(', ')}`);
  }
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw { code: 'EISDIR' };
    accessSync(dirname(resolve(path)), constants.W_OK);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

function checkDistinct(paths: readonly string[]): void {
  const places = paths.map((path) => resolve(path));
  const repeated = paths.find((_, index) => places.indexOf(places[index]) < index);
  if (repeated) throw new InputError(`cannot write ${repeated}: two outputs have that name`);
}

/** Makes a folder, unless it is there. */
export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Writes each file beside its place, and moves them into place only once all are whole. */
export async function writeOutputs(outputs: readonly Output[]): Promise<void> {
  if (outputs.length === 0) return;
  checkDistinct(outputs.map(({ path }) => path));
  const signals = ['SIGINT', 'SIGTERM'] as const;
  let interruption: NodeJS.Signals | undefined;
  const holdBack = (signal: NodeJS.Signals): void => void (interruption = signal);
  const drafts: { path: string; draft: string; target: string }[] = [];
  let current = '';
  for (const signal of signals) process.on(signal, holdBack);
  try {
    for (const { path, content } of outputs) {
      current = path;
      const earlier = statSync(path, { throwIfNoEntry: false });
      if (earlier && !earlier.isFile()) {
        // A pipe or a device must not be replaced by a file.
        writeFileSync(path, content);
        continue;
      }
      const target = earlier ? realpathSync(path) : path;
      const draft = join(dirname(target), `.${basename(target)}.${process.pid}.${drafts.length}`);
      drafts.push({ path, draft, target });
      writeFileSync(draft, content);
      if (earlier) chmodSync(draft, earlier.mode);
    }
    // Signals are delivered between two turns of the event loop.
    for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
    for (const { path, draft, target } of interruption ? [] : drafts) {
      current = path;
      renameSync(draft, target);
    }
  } catch (error) {
    throw fileError('write', current, error);
  } finally {
    for (const { draft } of drafts) if (isFile(draft)) rmSync(draft);
    for (const signal of signals) process.off(signal, holdBack);
    if (interruption) process.kill(process.pid, interruption);
  }
}
