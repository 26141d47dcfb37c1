import { intAt, storeInt } from '../ir/buffers.js';
import { kernel } from '../ir/loop-kernel.js';
import { append, node } from '../ir/node.js';
import { int } from '../ir/scalars.js';
import { intVariable, when, whileBelow } from '../ir/statements.js';
import { run } from './bind-loops.js';
import type { Workspace } from './workspace.js';

const PAGE_BYTES = 4096;
const BYTES_PER_TASK = 512 * PAGE_BYTES;

const CLEAR = { first: 'address', used: 'int', bytes: 'int' } as const;

const clear = kernel('clear', CLEAR, ({ first, used, bytes }) => {
  append(node('any', 'fill', [first.node, int(0).node, used.node], [0]));
  // A new page that is read before it is written faults twice.
  const at = intVariable(used);
  whileBelow(at, bytes, PAGE_BYTES, () => storeInt(first.plus(at), 0, 0));
});

const LINE_BYTES = 64;

const clearWritten = kernel('clear written', { first: 'address', bytes: 'int' }, (the) => {
  const at = intVariable(0);
  whileBelow(at, the.bytes, LINE_BYTES, () => {
    const words = Array.from({ length: LINE_BYTES / 4 }, (_, k) => 4 * k);
    const line = the.first.plus(at);
    when(
      words.map((offset) => intAt(line, offset)).reduce((a, b) => a.or(b)),
      () => words.forEach((offset) => storeInt(line, offset, 0)),
    );
  });
});

/** Zeroes the start of an allocation, and writes to no page that is zero already. */
export function clearPages(workspace: Workspace, address: number, length: number): void {
  const parts = [];
  for (let from = 0; from < length; from += BYTES_PER_TASK)
    parts.push({ first: address + from, bytes: Math.min(BYTES_PER_TASK, length - from) });
  if (parts.length > 0) run(workspace, clearWritten, parts);
}

/** `sparse` is zeros that have no pages yet, where that can be. */
export type Contents = 'any' | 'zero' | 'sparse';

/** Allocates memory, and puts its pages in place with all threads. */
export function allocatePages(workspace: Workspace, length: number, contents: Contents): number {
  const ahead = workspace.usedBytesAhead;
  const address = workspace.allocate(length, false);
  if (contents === 'sparse') {
    clearPages(workspace, address, Math.min(length, ahead));
    return address;
  }
  const parts = [];
  for (let from = contents === 'zero' ? 0 : ahead; from < length; from += BYTES_PER_TASK) {
    const bytes = Math.min(BYTES_PER_TASK, length - from);
    const used = Math.max(0, Math.min(bytes, ahead - from));
    parts.push({ first: address + from, used, bytes });
  }
  if (parts.length > 0) run(workspace, clear, parts);
  return address;
}
