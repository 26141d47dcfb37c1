import type { Box } from './addressing.js';
import type { Statement, View } from './expression.js';
import { generate, type Generated, header, type Loops } from './generate.js';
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
    text += `${view.precision}${shape}${firstSeen.get(view)}.${firstSeen.get(view.strides)}=${view.usualValue ?? ''}`;
  });
  return text;
}

/** Per loop, the iterations [from, to) in which every uniform access finds its one value. */
function uniformRanges({ uniformAccesses }: Compiled, views: readonly View[], box: Box): number[] {
  const ranges = [0, box[0].count, 0, box[1].count, 0, box[2].count];
  for (const { view, loop, scale, offset } of uniformAccesses) {
    const first = views[view].uniform?.[0] ?? 0;
    const end = views[view].uniform?.[1] ?? 0;
    const { start, step } = box[loop];
    const atFirst = (first - scale * start - offset) / (scale * step);
    const atLast = (end - 1 - scale * start - offset) / (scale * step);
    ranges[2 * loop] = Math.max(ranges[2 * loop], Math.ceil(step > 0 ? atFirst : atLast));
    ranges[2 * loop + 1] = Math.min(
      ranges[2 * loop + 1],
      Math.floor(step > 0 ? atLast : atFirst) + 1,
    );
  }
  return ranges;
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
    const { bytes, ...generated } = generate(/^[a-z ]{0,40}/.exec(name)?.[0] ?? '', loops, body());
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
    const ranges = uniformRanges(compiled, views, box);
    words[first + header.wholeEnd] = ranges[5] - compiled.lanes + 1;
    ranges[4] = Math.min(ranges[4], box[2].count);
    // A vector may hang over the end of the row, but not over that of the uniform columns.
    if (ranges[5] < box[2].count) ranges[5] -= compiled.lanes - 1;
    words.set(ranges, first + header.fastRanges);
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
