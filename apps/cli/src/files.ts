import {
  accessSync,
  chmodSync,
  constants,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Stats,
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

/** Whether a name is that of a device or a pipe. It is written as it is, whatever it ends in. */
export function isStream(path: string): boolean {
  if (/^\/dev\/(stdout|stderr|fd\/\d+)$/.test(path)) return true;
  return isFile(path) && !disk.isPlainFile(path);
}

/** The file that writing to a name reaches, through links, whether it exists yet or not. */
export function targetOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  const place = join(realpathSync(dirname(path)), basename(path));
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(dirname(place), readlinkSync(place))) : place;
}

/** Throws where a shell's `>` would fail. */
function checkWritable(path: string): void {
  const earlier = statSync(path, { throwIfNoEntry: false });
  if (earlier?.isDirectory()) throw { code: 'EISDIR' };
  accessSync(earlier ? path : dirname(targetOf(path)), constants.W_OK);
}

/** Refuses, before any long work, an output that could not be written or is of no known kind. */
export function checkOutput(path: string | undefined, extensions?: readonly string[]): void {
  if (path === undefined) return;
  if (extensions && !extensions.includes(extensionOf(path)) && !isStream(path)) {
    throw new InputError(`cannot write ${path}: its name must end in ${extensions.join(', ')}`);
  }
  try {
    checkWritable(path);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

function checkDistinct(paths: readonly string[]): void {
  const files = paths.filter((path) => !isStream(path));
  const places = files.map((path) => resolve(path));
  const repeated = files.find((_, index) => places.indexOf(places[index]) < index);
  if (repeated) throw new InputError(`cannot write ${repeated}: two outputs have that name`);
}

/** Whether a file can give way to a new one. Its other names or its owner may be lost, or its folder closed. */
export function isReplaceable(target: string, { nlink, uid }: Stats): boolean {
  try {
    accessSync(dirname(target), constants.W_OK);
  } catch {
    return false;
  }
  return nlink === 1 && uid === (process.geteuid?.() ?? uid);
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
  const inPlace: Output[] = [];
  let current = '';
  for (const signal of signals) process.on(signal, holdBack);
  try {
    for (const { path, content } of outputs) {
      current = path;
      checkWritable(path);
      if (isStream(path)) {
        writeFileSync(path, content);
        continue;
      }
      const [earlier, target] = [statSync(path, { throwIfNoEntry: false }), targetOf(path)];
      if (earlier && !isReplaceable(target, earlier)) {
        inPlace.push({ path, content });
        continue;
      }
      const draft = join(dirname(target), `.${basename(target)}.${process.pid}.${drafts.length}`);
      drafts.push({ path, draft, target });
      writeFileSync(draft, content);
      if (earlier) chmodSync(draft, earlier.mode);
    }
    // Signals are delivered between two turns of the event loop.
    for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
    for (const { path, content } of interruption ? [] : inPlace)
      writeFileSync((current = path), content);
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
