import type { Bytes } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';

/** Gives the bytes of the file with this name, and throws if there is none. */
export type ReadFile = (name: string) => Uint8Array | Promise<Uint8Array>;

/** Where the names in a problem lead: a disk, a server or memory. */
export interface Files {
  read: ReadFile;
  /** Opens a file of which any range can be read, so that a scan need not be read whole. Undefined leaves it to `read`. */
  open?(name: string): (Bytes & { close(): void }) | undefined;
  /** Whether there is a file of this name. It may be asked of any text at all. */
  isFile(name: string): boolean;
  /** Whether a name is that of a file with an end, and not of a device or a pipe. */
  isPlainFile?(name: string): boolean;
  /** The paths of what a folder holds, without hidden files; undefined if it is no folder. */
  list?(folder: string): string[] | undefined;
}

const extension = /\.[a-z]\w*$/i;

/** With only a function to read them, the names that end in an extension count as files. */
export function toFiles(files: Files | ReadFile): Files {
  if (typeof files !== 'function') return files;
  return { read: files, isFile: (name) => extension.test(name) };
}

/** Files held by name, such as those dropped on a page. A `/` in a name makes a folder. */
export function filesInMemory(
  contents: ReadonlyMap<string, Uint8Array | string> | Record<string, Uint8Array | string>,
): Files {
  const entries: [string, Uint8Array | string][] =
    contents instanceof Map ? [...contents] : Object.entries(contents);
  const byName = new Map(entries.map(([name, content]) => [normalize(name), content]));
  return {
    read(name) {
      const content = byName.get(normalize(name));
      if (content === undefined) throw new InputError(`cannot read ${name}: no such file`);
      return typeof content === 'string' ? new TextEncoder().encode(content) : content;
    },
    isFile: (name) => byName.has(normalize(name)),
    list(folder) {
      const inside = [...byName.keys()].filter(
        (name) => normalize(folderOf(name)) === normalize(folder) && !/(^|\/)\.[^/]*$/.test(name),
      );
      return inside.length > 0 ? inside : undefined;
    },
  };
}

function normalize(path: string): string {
  const steps: string[] = [];
  for (const step of path.split('/')) {
    if (step === '..' && steps.length > 0 && steps.at(-1) !== '..') steps.pop();
    else if (step !== '' && step !== '.') steps.push(step);
  }
  return (path.startsWith('/') ? '/' : '') + steps.join('/') || '.';
}

/** The folder that holds a file. */
export function folderOf(path: string): string {
  return /^.*[/\\]/s.exec(path)?.[0] ?? '.';
}

/** A path as seen from the current folder. Problem files written on Windows work elsewhere too. */
export function resolvePath(path: string, folder: string): string {
  if (folder === '' || /^(\/|\\\\|[a-z]:[/\\])/i.test(path)) return path;
  const relative = path.replaceAll('\\', '/');
  // The folder of an address or of a Windows path has a start that only its reader understands.
  if (/:\/\/|\\/.test(folder)) return `${folder.replace(/[/\\]$/, '')}/${relative}`;
  return normalize(`${folder}/${relative}`);
}

/**
 * Whether an argument is numbers or a formula, typed in the place of a file. A name with an
 * extension never is, so that a missing `mask (1).txt` is reported as missing.
 */
export function isPasted(argument: string, files: Files): boolean {
  const hasNumbers = /[[{(]|^\s*[-+]?\.?\d[^a-df-z]*$/i.test(argument);
  return hasNumbers && !extension.test(argument) && !files.isFile(argument);
}

/** Reads a file and parses it, naming the file in any complaint. */
export async function parseFile<Parsed>(
  name: string,
  files: Files,
  parse: (bytes: Uint8Array) => Parsed | Promise<Parsed>,
): Promise<Parsed> {
  const bytes = await files.read(name);
  return naming(name, () => parse(bytes));
}

/** The same in pieces, if the file allows it. */
export async function parsePieces<Parsed>(
  name: string,
  files: Files,
  parse: (file: Bytes) => Promise<Parsed>,
): Promise<Parsed> {
  const file = files.open?.(name);
  if (!file) return parseFile(name, files, parse);
  return naming(name, () => parse(file)).finally(() => file.close());
}

async function naming<Parsed>(
  name: string,
  parse: () => Parsed | Promise<Parsed>,
): Promise<Parsed> {
  try {
    return await parse();
  } catch (error) {
    const isBadInput = error instanceof Error && error.name === 'InputError';
    throw isBadInput ? new InputError(`${name}: ${error.message}`) : error;
  }
}
