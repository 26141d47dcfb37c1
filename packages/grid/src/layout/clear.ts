import {
  atOnce,
  bind,
  defineKernel,
  store,
  type Task,
  type View,
  type Workspace,
  zero,
} from '@anisogrid/simd/internal';

const BLOCK_BYTES = 32768;
const BLOCKS_PER_TASK = 64;

const clear = defineKernel('clear', ({ view }: { view: View }) => [store(view, zero)]);

/** Zeroes memory with all threads. `TypedArray.fill` is several times slower on shared memory. */
export function clearBytes(workspace: Workspace, address: number, bytes: number): void {
  const blocks = Math.floor(bytes / BLOCK_BYTES);
  workspace.words.fill(0, (address + blocks * BLOCK_BYTES) / 4, (address + bytes) / 4);
  if (blocks === 0) return;

  const mark = workspace.mark();
  const view: View = { precision: 'f32', address, strides: [BLOCK_BYTES, 0, 0], varies: [0, 1, 2] };
  const call = bind(workspace, clear({ view }), { precision: 'f32' }, [
    { start: 0, step: 1, count: blocks },
    { start: 0, step: 1, count: 1 },
    { start: 0, step: 2, count: BLOCK_BYTES / 4 },
  ]);
  const tasks: Task[] = [];
  for (let from = 0; from < blocks; from += BLOCKS_PER_TASK) {
    tasks.push([atOnce(call, [from, Math.min(blocks, from + BLOCKS_PER_TASK)])]);
  }
  workspace.run(workspace.createJob(tasks));
  workspace.release(mark);
}
