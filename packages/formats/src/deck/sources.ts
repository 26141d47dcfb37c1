import { InputError } from '@anisogrid/laurent';
import { quote, type ReadOptions } from '../array.js';
import { notApplied } from '../file-facts.js';
import { checkLimit, limits } from '../limits.js';
import { decodeText } from '../text/decode.js';

/** A line of the deck, or of a file that it includes. */
export interface Place {
  /** Absent for the deck itself. */
  file?: string;
  line: number;
}

/** A file that is being read. */
export interface Source extends Place {
  text: string;
  /** Where the next line starts. */
  offset: number;
  /** Whether it has shown any content, and any that only a deck has. */
  hasContent: boolean;
  isDeck: boolean;
}

/** A complaint about a line. */
export function faultAt({ file, line }: Place, message: string): InputError {
  return new InputError(`${file === undefined ? '' : `${file}, `}line ${line}: ${message}`);
}

/** The refusal of a keyword that bears on the answer. */
export function unappliedAt(place: Place, name: string, bearing: string): InputError {
  return faultAt(place, notApplied(`${name} ${bearing}`, name));
}

/** Text for a message. `INCLUDE` can name any file at all, so what it brings in is never shown. */
export function shown(text: string, { file }: Place): string {
  return file === undefined ? quote(text) : 'an item';
}

/** A path without its detours, so that a cycle shows. */
function normalized(path: string): string {
  const parts: string[] = [];
  for (const [index, part] of path.split(/[\\/]/).entries()) {
    if (part === '..' && parts.length > 0 && !['..', ''].includes(parts.at(-1)!)) parts.pop();
    else if (part !== '.' && (part !== '' || index === 0)) parts.push(part);
  }
  return parts.join('/');
}

/** The deck and the files that it has included and not finished, innermost last. */
export class Sources {
  readonly open: Source[] = [];
  /** What `$NAME` stands for in a path. */
  readonly aliases = new Map<string, string>();
  private files = 0;
  private bytes: number;

  constructor(
    text: string,
    private readonly options: ReadOptions,
  ) {
    this.open.push({ text, offset: 0, line: 0, hasContent: true, isDeck: true });
    this.bytes = text.length;
  }

  /** Paths start at the deck's folder, as simulators have it, or failing that at the includer's. */
  private async fetch(path: string, from: Place): Promise<[string, Uint8Array]> {
    const { readFile } = this.options;
    if (!readFile) throw new InputError(`${path} is not at hand; give it together with the deck`);
    try {
      return [path, await readFile(path)];
    } catch (error) {
      const beside = normalized(`${from.file ?? '.'}/../${path}`);
      if (from.file === undefined || beside === path || path.startsWith('/')) throw error;
      try {
        return [beside, await readFile(beside)];
      } catch {
        throw error;
      }
    }
  }

  /** Goes on with the file that an `INCLUDE` names. */
  async include(name: string, from: Place): Promise<void> {
    try {
      checkLimit(this.open.length, limits.includeDepth, 'files within files');
      checkLimit(++this.files, limits.includedFiles, 'included files');
      const path = name.replace(/\$(\w+)/g, (whole, alias) => this.aliases.get(alias) ?? whole);
      const [file, bytes] = await this.fetch(normalized(path), from);
      const own = this.options.name?.split(/[\\/]/).at(-1);
      if (this.open.some((source) => (source.file ?? own) === file))
        throw new InputError(`${file} includes itself, in a cycle`);
      checkLimit((this.bytes += bytes.length), limits.textBytes, 'bytes of a deck and its files');
      const text = decodeText(bytes);
      this.open.push({ file, text, offset: 0, line: 0, hasContent: false, isDeck: false });
    } catch (error) {
      throw error instanceof Error ? faultAt(from, `INCLUDE: ${error.message}`) : error;
    }
  }

  /** Ends the innermost file. */
  close(): void {
    const { file, hasContent, isDeck } = this.open.pop()!;
    if (hasContent && !isDeck) throw faultAt(this.open.at(-1)!, `INCLUDE: ${file} is not a deck`);
  }
}
