import {
  accessSync,
  constants,
  lstatSync,
  mkdirSync,
  readlinkSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { InputError } from '@anisogrid/basics/internal';
import { disk, noteOutput } from './inputs.js';
import { fileError } from './system.js';

/** Runs `work`, and turns the system's errors into words about the output. */
export function writing<Outcome>(path: string, work: () => Outcome): Outcome {
  try {
    return work();
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** The end of a file's name in lower case, with its dot. */
export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

/** Whether a name is that of a device or a pipe. It is written as it is, whatever it ends in. */
export function isStream(path: string): boolean {
  if (/^\/dev\/(stdout|stderr|fd\/\d+)$/.test(path)) return true;
  return disk.isFile(path) && !disk.isPlainFile(path);
}

/** The file that writing to a name reaches, through links, whether it exists yet or not. */
export function targetOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync.native(path);
  const place = join(realpathSync.native(dirname(path)), basename(path));
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(dirname(place), readlinkSync(place))) : place;
}

/**
 * Refuses, before any long work, an output that a shell's `>` could not write, that is of no known
 * kind, or that is an input. An input that is read later is refused then.
 */
export function checkOutput(path: string | undefined, extensions?: readonly string[]): void {
  if (path === undefined) return;
  if (extensions && !extensions.includes(extensionOf(path)) && !isStream(path)) {
    throw new InputError(`cannot write ${path}: its name must end in ${extensions.join(', ')}`);
  }
  writing(path, () => {
    const earlier = statSync(path, { throwIfNoEntry: false });
    if (earlier?.isDirectory()) throw { code: 'EISDIR' };
    accessSync(earlier ? path : dirname(targetOf(path)), constants.W_OK);
  });
  noteOutput(path);
}

/** Makes a folder and its parents, unless it is there. */
export function makeFolder(path: string): void {
  writing(path, () => mkdirSync(path, { recursive: true }));
}

/** A name for one axis of several: `u-axis0.png`, `u-axis1.png`, … */
export function pathForAxis(path: string, axis: number): string {
  if (isStream(path)) return path;
  return `${path.slice(0, -extname(path).length)}-axis${axis}${extname(path)}`;
}
