import {
  chmodSync,
  closeSync,
  copyFileSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileError } from '@anisogrid/problem-file/internal';
import { isReplaceable, isStream, targetOf } from './files.js';

const signals = ['SIGINT', 'SIGTERM'] as const;

/** An output that is written piece by piece, beside its place, and moved there once it is whole. */
export class GrowingFile {
  private descriptor?: number;
  private draft?: string;

  constructor(readonly path: string) {}

  append(bytes: Uint8Array): void {
    this.writing(() => writeFileSync((this.descriptor ??= this.open()), bytes));
  }

  finish(): void {
    const { draft, path } = this;
    if (draft === undefined) return;
    this.writing(() => {
      const [earlier, target] = [statSync(path, { throwIfNoEntry: false }), targetOf(path)];
      if (earlier) chmodSync(draft, earlier.mode);
      if (earlier && !isReplaceable(target, earlier)) copyFileSync(draft, target);
      else renameSync(draft, target);
    });
  }

  /** Removes what was not finished. */
  close(): void {
    for (const signal of signals) process.off(signal, this.interrupt);
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    if (this.draft !== undefined) rmSync(this.draft, { force: true });
    this.descriptor = this.draft = undefined;
  }

  private readonly interrupt = (signal: NodeJS.Signals): void => {
    this.close();
    process.kill(process.pid, signal);
  };

  private open(): number {
    if (isStream(this.path)) return openSync(this.path, 'w');
    const [earlier, target] = [statSync(this.path, { throwIfNoEntry: false }), targetOf(this.path)];
    const folder = earlier && !isReplaceable(target, earlier) ? tmpdir() : dirname(target);
    const draft = join(folder, `.${basename(target)}.${process.pid}.partial`);
    const descriptor = openSync(draft, 'wx');
    this.draft = draft;
    for (const signal of signals) process.on(signal, this.interrupt);
    return descriptor;
  }

  private writing(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }
}
