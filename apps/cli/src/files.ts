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
import type { Files } from '@anisogrid/problem-file';
import { fileError, filesOnDisk, parseFile } from '@anisogrid/problem-file/internal';

/** A file to write. */
export interface Output {
  path: string;
  content: Uint8Array | string;
}

const onDisk = filesOnDisk({ readFileSync, readdirSync, statSync });

/** The files that the command reads. `-` is standard input. */
export const disk: Required<Files> = {
  ...onDisk,
  read: (path) => (path === '-' ? readStandardInput() : onDisk.read(path)),
};

/** Whether `path` names something that can be read as a file. It may be any text at all. */
export const { isFile } = disk;

/** Reads a file and parses it, naming the file in any complaint. */
export function readInput<Parsed>(
  path: string,
  parse: (bytes: Uint8Array) => Parsed | Promise<Parsed>,
): Promise<Parsed> {
  return parseFile(path, disk, parse);
}

async function readStandardInput(): Promise<Uint8Array> {
  const { buffer } = await import('node:stream/consumers');
  return buffer(process.stdin).catch((error) => Promise.reject(fileError('read', '-', error)));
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
