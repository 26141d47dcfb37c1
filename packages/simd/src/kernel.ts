import type { Box } from './addressing.js';
import type { Statement, View } from './expression.js';
import { generate, type Generated, header, type Loops } from './generate.js';
import { canShareMemory } from './threads.js';
import type { Workspace } from './workspace.js';

/** A kernel with its arguments in memory: all that a thread needs to run a part of it. */
export interface Call {
  readonly kernel: number;
  readonly block: number;
  readonly box: Box;
  /** Reads the kernel's totals since they were last read. */
  takeTotals(): number[];
}

/** A loop nest over given views, which can be bound to any box with the stated column step. */
export type Kernel = (box: Box) => Call;

interface Compiled extends Omit<Generated, 'bytes'> {
  readonly module: WebAssembly.Module;
}

const MAX_CACHED_KERNELS = 2000;
const cache = new Map<string, Compiled>();

/** All that the generated code assumes about its views. */
function describe(views: readonly View[]): string {
  const firstSeen = new Map<unknown, number>();
  let text = '';
  views.forEach((view, position) => {
    if (!firstSeen.has(view)) firstSeen.set(view, position);
    if (!firstSeen.has(view.strides)) firstSeen.set(view.strides, position);
    const shape = view.varies.length === 1 ? view.varies[0] : view.varies.length + 3;
    text += `${view.precision}${shape}${firstSeen.get(view)}.${firstSeen.get(view.strides)}`;
  });
  return text;
}

/** The iterations [from, to) of the column loop in which every access is to uniform columns. */
function fastColumns(compiled: Compiled, views: readonly View[], box: Box): [number, number] {
  const { start, step, count } = box[2];
  let from = 0;
  let to = count;
  for (const { view, scale, offset } of compiled.uniformAccesses) {
    const [first, end] = views[view].uniform ?? [0, 0];
    const origin = scale * start + offset;
    from = Math.max(from, Math.ceil((first - origin) / (scale * step)));
    to = Math.min(to, Math.ceil((end - origin) / (scale * step)));
  }
  return [Math.min(from, count), to - compiled.lanes + 1];
}

/**
 * The kernel for a loop nest. Its code is generated once per process: `name` must tell apart any
 * two bodies that differ in more than the shapes and addresses of their views.
 */
export function defineKernel(
  workspace: Workspace,
  name: string,
  loops: Loops,
  body: () => readonly Statement[],
): Kernel {
  const { views, precision, columnStep, scalarOrder } = loops;
  const key = `${name}|${precision}|${columnStep}|${scalarOrder}|${describe(views)}`;
  let cached = cache.get(key);
  if (!cached) {
    const { bytes, ...generated } = generate(loops, body(), canShareMemory);
    cached = { ...generated, module: new WebAssembly.Module(bytes) };
    if (cache.size >= MAX_CACHED_KERNELS) cache.clear();
    cache.set(key, cached);
  }
  const compiled = cached;
  const kernel = workspace.install(compiled.module);

  return (box) => {
    const sumCount = 2 * compiled.totals * box[0].count;
    const sums = sumCount > 0 ? workspace.allocate(8 * sumCount) : 0;
    const block = workspace.allocate(4 * (header.length + compiled.arguments.length), false);
    const { words } = workspace;
    const first = block / 4;
    words[first + header.columns] = box[2].count;
    [words[first + header.fastFrom], words[first + header.fastTo]] = fastColumns(compiled, views, box);
    words[first + header.totals] = sums;
    compiled.arguments.forEach((argument, k) => {
      words[first + header.length + k] = argument(views, box);
    });

    const takeTotals = (): number[] => {
      const partial = workspace.f64.subarray(sums / 8, sums / 8 + sumCount);
      const totals = new Array<number>(compiled.totals).fill(0);
      for (let k = 0; k < sumCount; k++) totals[(k >> 1) % compiled.totals] += partial[k];
      partial.fill(0);
      return totals;
    };
    return { kernel, block, box, takeTotals };
  };
}
