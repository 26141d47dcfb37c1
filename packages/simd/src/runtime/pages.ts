import { storeInt } from '../ir/buffers.js';
import { kernel } from '../ir/loop-kernel.js';
import { append, node } from '../ir/node.js';
import { int } from '../ir/scalars.js';
import { intVariable, whileBelow } from '../ir/statements.js';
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

/** Allocates memory whose pages are all in place, with all threads. Without `zeroed` it may hold anything. */
export function allocatePages(workspace: Workspace, length: number, zeroed: boolean): number {
  const ahead = workspace.usedBytesAhead;
  const address = workspace.allocate(length, false);
  const parts = [];
  for (let from = zeroed ? 0 : ahead; from < length; from += BYTES_PER_TASK) {
    const bytes = Math.min(BYTES_PER_TASK, length - from);
    const used = Math.max(0, Math.min(bytes, ahead - from));
    parts.push({ first: address + from, used, bytes });
  }
  if (parts.length > 0) run(workspace, clear, parts);
  return address;
}
