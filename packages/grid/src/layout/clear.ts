import {
  atOnce,
  bindFormula,
  defineKernel,
  store,
  type Task,
  type View,
  type Workspace,
  zero,
} from '@anisogrid/simd/internal';

const PAGE_BYTES = 4096;
const PAGES_PER_TASK = 512;

const clear = defineKernel('clear', ({ view }: { view: View }) => [store(view, zero)]);

/** Zeroes the first `bytes` of so many pages, with all threads. */
function clearPages(workspace: Workspace, address: number, pages: number, bytes: number): void {
  if (pages === 0) return;
  const mark = workspace.mark();
  const view: View = { precision: 'f32', address, strides: [PAGE_BYTES, 0, 0], varies: [0, 1, 2] };
  const call = bindFormula(workspace, clear({ view }), { precision: 'f32' }, [
    { start: 0, step: 1, count: pages },
    { start: 0, step: 1, count: 1 },
    { start: 0, step: 2, count: bytes / 4 },
  ]);
  const tasks: Task[] = [];
  for (let from = 0; from < pages; from += PAGES_PER_TASK) {
    tasks.push([atOnce(call, [from, Math.min(pages, from + PAGES_PER_TASK)])]);
  }
  workspace.run(workspace.createJob(tasks));
  workspace.release(mark);
}

/** Allocates memory whose pages are all in place. Without `zeroed` it may hold anything. */
export function allocatePages(workspace: Workspace, bytes: number, zeroed: boolean): number {
  const used = Math.min(bytes, workspace.usedBytesAhead);
  const address = workspace.allocate(bytes, false);
  if (zeroed) {
    // `TypedArray.fill` is several times slower on shared memory.
    const pages = Math.floor(used / PAGE_BYTES);
    workspace.words.fill(0, (address + pages * PAGE_BYTES) / 4, (address + used) / 4);
    clearPages(workspace, address, pages, PAGE_BYTES);
  }
  // A new page that is read before it is written faults twice.
  clearPages(workspace, address + used, Math.floor((bytes - used) / PAGE_BYTES), 16);
  return address;
}
