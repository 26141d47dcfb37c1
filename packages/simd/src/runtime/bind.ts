import type { Index } from '../ir/expression.js';
import type { Kernel, Loops } from '../ir/kernel.js';
import type { Box, View } from '../ir/view.js';
import { compile, moduleFor } from '../wasm/compile.js';
import { header } from '../wasm/generate.js';
import type { Program } from '../wasm/program.js';
import { canShareMemory } from './threads.js';
import type { Callable } from './waves.js';
import type { Workspace } from './workspace.js';

/** A bound kernel. */
export interface Call extends Callable {
  /** The fields that it uses, each with the access that lies furthest along the slices. */
  fields(): [View, Index][];
  /** Reads the kernel's totals since they were last read. */
  takeTotals(): number[];
}

/** Per loop, the iterations [from, to) in which every uniform access finds its one value. */
function uniformRanges({ addressing }: Program, views: readonly View[], box: Box): number[] {
  const ranges = [0, box[0].count, 0, box[1].count, 0, box[2].count];
  for (const { view, loop, scale, offset } of addressing.uniformAccesses.values()) {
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

/** Adds up and clears `count` pairs of numbers that lie `step` apart. */
function takeSum(memory: Float64Array, first: number, count: number, step: number): number {
  let total = 0;
  for (let at = first | 0, left = count | 0; left > 0; left--, at += step) {
    total = total + memory[at] + memory[at + 1];
    memory[at] = memory[at + 1] = 0;
  }
  return total;
}

/** Compiles a kernel if the process has not yet, and writes the arguments that run it over a box. */
export function bind(
  workspace: Workspace,
  { formula, views }: Kernel,
  loops: Loops,
  box: Box,
): Call {
  const compiled = compile(formula, loops, box[2].step);
  const { program } = compiled;
  const fields = (): [View, Index][] =>
    Array.from(program.addressing.furthestAccesses, ([number, index]) => [views[number], index]);
  const values = program.addressing.arguments.map((argument) => argument(views, box));
  const kernel = workspace.install(moduleFor(compiled, values, box, canShareMemory));
  const sumCount = 2 * program.totals * box[0].count;
  const sums = sumCount > 0 ? workspace.allocate(8 * sumCount) : 0;
  const block = workspace.allocate(4 * (header.length + values.length), false);
  const { words } = workspace;
  const first = block / 4;
  words[first + header.columns] = box[2].count;
  const ranges = uniformRanges(program, views, box);
  words[first + header.uniformEnd] = ranges[5];
  ranges[4] = Math.min(ranges[4], box[2].count);
  // A vector may hang over the end of the row, but not over that of the uniform columns.
  if (ranges[5] < box[2].count) ranges[5] -= program.lanes - 1;
  words.set(ranges, first + header.fastRanges);
  words[first + header.totals] = sums;
  words.set(values, first + header.length);

  const takeTotals = (): number[] => {
    const { f64 } = workspace;
    const totals = new Array<number>(program.totals).fill(0);
    for (let k = 0; k < program.totals; k++)
      totals[k] = takeSum(f64, sums / 8 + 2 * k, box[0].count, 2 * program.totals);
    return totals;
  };
  return { kernel, block, box, fields, takeTotals };
}
