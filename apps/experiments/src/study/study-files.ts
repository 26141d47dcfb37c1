import { createHash } from 'node:crypto';
import { disk } from '@anisogrid/disk/internal';
import type { Problem } from '@anisogrid/multigrid';
import {
  describeKeys,
  folderOf,
  isRecord,
  loadDescription,
  readProblemFile,
  readTransfer,
  resolvePath,
  sourcesOf,
  type Origin,
} from '@anisogrid/problem-file/internal';
import { InputError } from '@anisogrid/laurent';
import type { AnySource } from '@anisogrid/subdivision';
import type { Settings } from './expand.js';

/** The SHA-256 of a text or a file. */
export const digestOf = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex');

/** What the files of a run say about their values. */
export type Remarks = Record<'notes' | 'warnings', string[]>;

/** Loads what the runs of a study name, one run at a time. Runs that name the same thing share it. */
export class StudyFiles {
  private readonly cache = new Map<string, { digests: string[]; content: unknown }>();
  private readonly said = new Set<string>();
  private digests: string[] = [];
  private readonly remarks: Remarks = { notes: [], warnings: [] };

  /** Paths start at `folder`, unless a call gives that of a problem file. */
  constructor(private readonly folder: string) {}

  /** The digests of the files used since the last call, so that a changed file makes a new run. */
  takeDigests(): string[] {
    return this.digests.splice(0).sort();
  }

  /** The remarks since the last call. */
  takeRemarks(): Remarks {
    return { notes: this.remarks.notes.splice(0), warnings: this.remarks.warnings.splice(0) };
  }

  /** The keys of a problem file and of its method, and the folder that its paths start in. */
  problemFile(name: string): Promise<{ keys: Settings; folder: string }> {
    const path = resolvePath(name, this.folder);
    return this.once(['problem', path], async () => {
      const { method = {}, ...keys } = await readProblemFile(path, this.origin().files);
      if (!isRecord(method)) throw new InputError(`${path}: method must be an object`);
      return { keys: { ...keys, ...method }, folder: folderOf(path) };
    });
  }

  /** A problem with its arrays. */
  problem(keys: Settings, folderOfKey: (key: string) => string | undefined): Promise<Problem> {
    const description = describeKeys(keys, (key) => this.origin(folderOfKey(key)));
    for (const [key, described] of Object.entries(description)) {
      for (const source of sourcesOf(described)) {
        if (typeof source.content !== 'string') continue;
        const read = source.read.bind(source);
        source.read = (shape) =>
          this.once([source.place, source.content, keys[key], shape], () => read(shape));
      }
    }
    return loadDescription(description, {
      onNote: (note) => this.say('note', note),
      onWarning: (warning) => this.say('warning', warning),
    });
  }

  private say(kind: 'note' | 'warning', remark: string): void {
    this.remarks[`${kind}s`].push(remark);
    if (!this.said.has(remark)) process.stderr.write(`${kind}: ${remark}\n`);
    this.said.add(remark);
  }

  /** A scheme's name, a mask, or the scheme in a mask file. Its parameters may lack values. */
  scheme(given: unknown, folder?: string): Promise<AnySource> {
    return this.once(
      ['scheme', given, folder],
      async () => (await readTransfer(given, this.origin(folder))) as AnySource,
    );
  }

  private origin(folder = this.folder): Origin {
    const read = async (path: string): Promise<Uint8Array> => {
      const bytes = await disk.read(path);
      this.digests.push(digestOf(bytes));
      return bytes;
    };
    // A file that was read in pieces would leave no digest.
    return { files: { ...disk, read, open: undefined }, folder, flags: {} };
  }

  private async once<Content>(what: unknown[], load: () => Promise<Content>): Promise<Content> {
    const key = JSON.stringify(what);
    const known = this.cache.get(key);
    if (known) {
      this.digests.push(...known.digests);
      return known.content as Content;
    }
    const earlier = this.digests.length;
    const content = await load();
    this.cache.set(key, { digests: this.digests.slice(earlier), content });
    return content;
  }
}
