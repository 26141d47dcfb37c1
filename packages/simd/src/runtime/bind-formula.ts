import type { Index, Reduction } from '../ir/expression.js';
import type { Formula, Kernel, Loops } from '../ir/kernel.js';
import type { Box, View } from '../ir/view.js';
import { header } from '../lower/pointers.js';
import { compile, moduleFor } from './compile.js';
import type { Callable } from './waves.js';
import type { Workspace } from './workspace.js';

// V8 would soon optimise a call of this size anyway.
const POINTS_TO_WARM_UP = 10_000;

/** A bound kernel. */
export interface Call extends Callable {
  /** The fields that it uses, each with the access that lies furthest along the slices. */
  fields(): { view: View; index: Index }[];
  /** Moves a call to other views and a box of the same size. It must use few fields, and no uniform interior. */
  aim(views: readonly View[], box: Box): void;
  /** Reads the kernel's totals since they were last read. */
  takeTotals(): number[];
}

/** Per loop, the iterations [from, to) that read nothing but the uniform interiors of views that have one. */
function uniformRanges({ uniformReads }: Formula, views: readonly View[], box: Box): number[] {
  const ranges = [0, box[0].count, 0, box[1].count, 0, box[2].count];
  for (let k = 0; k < uniformReads.length; k++) {
    const { slot, loop, scale, low, high } = uniformReads[k];
    const uniform = views[slot].uniformInterior!.ranges[loop];
    const { start, step } = box[loop];
    const atFirst = (uniform[0] - scale * start - low) / (scale * step);
    const atLast = (uniform[1] - 1 - scale * start - high) / (scale * step);
    const from = step > 0 ? atFirst : atLast;
    const last = step > 0 ? atLast : atFirst;
    if (from > ranges[2 * loop]) ranges[2 * loop] = Math.ceil(from);
    if (last + 1 < ranges[2 * loop + 1]) ranges[2 * loop + 1] = Math.floor(last) + 1;
  }
  return ranges;
}

/** Of the pairs of numbers that lie `step` apart. */
function reducePairs(kind: Reduction, pairs: Float64Array, first: number, step: number): number {
  let result = 0;
  for (let at = first; at < pairs.length; at += step)
    result =
      kind === 'total'
        ? result + pairs[at] + pairs[at + 1]
        : Math.max(result, pairs[at], pairs[at + 1]);
  return result;
}

/** Compiles a kernel if the process has not yet, and writes the arguments that run it over a box. */
export function bindFormula(
  workspace: Workspace,
  { formula, views }: Kernel,
  loops: Loops,
  box: Box,
): Call {
  const columns = box[2].count;
  const points = box[0].count * box[1].count * columns;
  const ranges = uniformRanges(formula, views, box);
  const isUniform =
    ranges[0] + ranges[2] + ranges[4] === 0 &&
    ranges[1] + ranges[3] + ranges[5] === box[0].count + box[1].count + columns;
  const program = compile(formula, loops, { columnStep: box[2].step, points, isUniform });
  const { addressing } = program;
  const step = 2 * formula.reductions.length;
  const sumCount = step * box[0].count;
  const sums = sumCount > 0 ? workspace.allocate(8 * sumCount) : 0;
  const block = workspace.allocate(4 * (header.length + addressing.argumentCount), false);
  const { words } = workspace;
  const first = block / 4;
  words[first + header.columns] = columns;
  words[first + header.totals] = sums;
  if (ranges[4] > columns) ranges[4] = columns;
  // A vector may hang over the end of the row, but not over that of the uniform columns.
  if (ranges[5] < columns) ranges[5] -= addressing.lanes - 1;
  words.set(ranges, first + header.fastRanges);
  addressing.writeArguments(words, first + header.length, views, box);
  const module = moduleFor(program, words, first + header.length, points);
  const kernel = workspace.install(module);
  if (points >= POINTS_TO_WARM_UP && addressing.lanes > 1) workspace.warmUp(kernel, block);
  return {
    kernel,
    block,
    box,
    fields: () =>
      Array.from(addressing.furthestAccesses, ([slot, index]) => ({
        view: views[slot],
        index,
      })),
    aim: (others, place) =>
      addressing.writeArguments(workspace.words, first + header.length, others, place),
    takeTotals() {
      const pairs = workspace.f64.subarray(sums / 8, sums / 8 + sumCount);
      const totals = formula.reductions.map((kind, k) => reducePairs(kind, pairs, 2 * k, step));
      pairs.fill(0);
      return totals;
    },
  };
}
