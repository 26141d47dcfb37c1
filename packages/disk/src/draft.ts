import { randomInt } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from '@anisogrid/basics/internal';
import { disk, identityOf, isInput } from './inputs.js';
import { hearSignals, removedAtEnd } from './leftovers.js';
import { checkOutput, isStream, targetOf, writing } from './places.js';

/** A file to write. */
export interface Output {
  path: string;
  /** Whole, or in pieces that are made as they are written. */
  content: Uint8Array | string | Generator<Uint8Array>;
}

// One call writes less than 2 GiB.
const PIECE = 2 ** 24;

function withFile(path: string, flags: string, use: (file: number) => void): void {
  const file = fs.openSync(path, flags);
  try {
    use(file);
  } finally {
    fs.closeSync(file);
  }
}

function writeAll(file: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length;) {
    const length = Math.min(PIECE, bytes.length - done);
    done += fs.writeSync(
      file,
      bytes,
      done,
      length,
      position === undefined ? null : position + done,
    );
  }
}

function copyRange(source: string, target: string, from: number, to: number): void {
  const piece = new Uint8Array(PIECE);
  withFile(source, 'r', (input) =>
    withFile(target, 'r+', (output) => {
      for (let at = from; at < to; at += PIECE) {
        const length = fs.readSync(input, piece, 0, Math.min(PIECE, to - at), at);
        writeAll(output, piece.subarray(0, length), at);
      }
    }),
  );
}

function isWritable(folder: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * An output that is written beside its place, and moved there once it is whole. What is not moved is
 * removed by `discard`, or when the process ends. A device or a pipe gets its bytes as they come.
 */
export class Draft {
  /** Where the bytes go for now. */
  private readonly place: string;
  private readonly target?: string;
  private readonly remove?: () => void;
  private file?: number;

  constructor(readonly path: string) {
    checkOutput(path);
    this.place = path;
    if (isStream(path)) return;
    this.target = writing(path, () => targetOf(path));
    const folder = dirname(this.target);
    this.place = join(
      isWritable(folder) ? folder : tmpdir(),
      `.anisogrid-${randomInt(2 ** 47)}.partial`,
    );
    this.remove = removedAtEnd(this.place);
  }

  /** Adds to the end. The first call makes the draft. */
  append(content: Output['content']): void {
    writing(this.path, () => {
      const earlier = fs.statSync(this.path, { throwIfNoEntry: false });
      const mode = earlier && earlier.mode | 0o600;
      this.file ??= fs.openSync(this.place, this.target ? 'wx' : 'w', mode);
      const bytes = typeof content === 'string' ? Buffer.from(content) : content;
      for (const piece of ArrayBuffer.isView(bytes) ? [bytes] : bytes) writeAll(this.file, piece);
    });
  }

  discard(): void {
    this.remove?.();
    this.close();
  }

  /** Puts all the drafts in their places, or none. `obsolete` files, of an earlier set, go with that. */
  static async commit(drafts: readonly Draft[], obsolete: readonly string[] = []): Promise<void> {
    const kept = checkDistinct(drafts);
    for (const draft of drafts) writing(draft.path, () => draft.close());
    await hearSignals();
    const undos: (() => void)[] = [];
    let moves: (() => void)[];
    try {
      moves = drafts.map((draft) => writing(draft.path, () => draft.makeRoom(undos)));
    } catch (error) {
      for (const undo of undos) undo();
      throw error;
    }
    for (const path of obsolete) {
      const isLeft = disk.isPlainFile(path) && !isInput(path) && !kept.has(keyOf(path));
      if (isLeft) writing(path, () => fs.rmSync(path));
    }
    drafts.forEach(({ path }, index) => writing(path, moves[index]));
    await hearSignals();
  }

  /** A network's file system may report a full disk only now. */
  private close(): void {
    const { file } = this;
    this.file = undefined;
    if (file !== undefined) fs.closeSync(file);
  }

  /** Takes all the room that the move needs, while the earlier file can still be restored. Gives the move. */
  private makeRoom(undos: (() => void)[]): () => void {
    const { place, target } = this;
    if (target === undefined) return () => undefined;
    const [own, earlier] = [fs.statSync(place), fs.statSync(target, { throwIfNoEntry: false })];
    const isAlike = earlier?.nlink === 1 && earlier.uid === own.uid && earlier.gid === own.gid;
    if (!earlier || (isAlike && dirname(place) === dirname(target))) {
      if (earlier) fs.chmodSync(place, earlier.mode);
      return () => fs.renameSync(place, target);
    }
    // A new file would lose the other names or the owner, so this one grows, and is then overwritten.
    undos.push(() => fs.truncateSync(target, earlier.size));
    copyRange(place, target, earlier.size, own.size);
    return () => {
      copyRange(place, target, 0, Math.min(earlier.size, own.size));
      fs.truncateSync(target, own.size);
    };
  }
}

const keyOf = (path: string): string => identityOf(path) ?? writing(path, () => targetOf(path));

/** Refuses two names of one file, and gives the keys of all. */
export function checkDistinct(outputs: readonly { path: string }[]): Set<string> {
  const keys = new Set<string>();
  for (const { path } of outputs.filter(({ path }) => !isStream(path))) {
    if (keys.has(keyOf(path)))
      throw new InputError(`cannot write ${path}: two outputs have that name`);
    keys.add(keyOf(path));
  }
  return keys;
}

/**
 * Writes all the files, or none. With them, drafts that were `begun` earlier are put in place, and
 * `obsolete` files, of an earlier set, go unless they are inputs.
 */
export async function writeOutputs(
  outputs: readonly Output[],
  { begun = [], obsolete = [] }: { begun?: readonly Draft[]; obsolete?: readonly string[] } = {},
): Promise<void> {
  const drafts: Draft[] = [];
  try {
    for (const { path } of outputs) drafts.push(new Draft(path));
    drafts.forEach((draft, index) => draft.append(outputs[index].content));
    if (drafts.length + begun.length > 0) await Draft.commit([...begun, ...drafts], obsolete);
  } finally {
    for (const draft of [...begun, ...drafts]) draft.discard();
  }
}
