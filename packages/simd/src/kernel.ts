import type { Box, Cursor, Pointer } from './addressing.js';
import type { Index, Statement, View } from './expression.js';
import { generate, header, type Tethers } from './generate.js';
import { type Loops, lower, type Program } from './program.js';
import type { Workspace } from './workspace.js';

/** A kernel with its arguments in memory: all that a thread needs to run a part of it. */
export interface Call {
  readonly kernel: number;
  readonly block: number;
  readonly box: Box;
  /** The fields that it uses, each with the access that lies furthest along the slices. */
  fields(): [View, Index][];
  /** Reads the kernel's totals since they were last read. */
  takeTotals(): number[];
}

/** A loop nest over given views, which can be bound to any box with the stated column step. */
export type Kernel = (box: Box) => Call;

/** A program, with its code for any layout of memory and for particular ones. */
interface Compiled {
  readonly program: Program;
  readonly modules: Map<string, WebAssembly.Module>;
}

const MAX_CACHED_MODULES = 2000;
const cache = new Map<string, Compiled>();
let cachedModules = 0;

// With more pointers than registers, a call of this many accesses earns code of its own.
const POINTERS_IN_REGISTERS = 8;
const ACCESSES_TO_TETHER = 500_000;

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

/** Ties each pointer into a field to the lowest that moves with it. Null where that does not pay. */
function tethersFor(program: Program, values: readonly number[], box: Box): Tethers | null {
  if (program.runsOnce) return null;
  const { pointers } = program.addressing;
  const moving = pointers.filter(({ cursor }) => cursor?.varies.length === 3);
  const accesses = moving.length * box[0].count * box[1].count * box[2].count;
  if (moving.length <= POINTERS_IN_REGISTERS || accesses < ACCESSES_TO_TETHER) return null;
  const lowest = new Map<Cursor | null, Pointer>();
  for (const pointer of moving) {
    const known = lowest.get(pointer.cursor);
    if (!known || values[pointer.base] < values[known.base]) lowest.set(pointer.cursor, pointer);
  }
  return pointers.map((pointer) => {
    const leader = lowest.get(pointer.cursor) ?? pointer;
    return [pointers.indexOf(leader), values[pointer.base] - values[leader.base]];
  });
}

function moduleFor({ program, modules }: Compiled, tethers: Tethers | null): WebAssembly.Module {
  const key = tethers?.join() ?? '';
  let module = modules.get(key);
  if (!module) {
    module = new WebAssembly.Module(generate(program, tethers));
    modules.set(key, module);
    cachedModules++;
  }
  return module;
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
  if (cachedModules >= MAX_CACHED_MODULES) {
    cache.clear();
    cachedModules = 0;
  }
  const compiled = cache.get(key) ?? {
    program: lower(/^[a-z ]{0,40}/.exec(name)?.[0] ?? '', loops, body()),
    modules: new Map(),
  };
  cache.set(key, compiled);
  const { program } = compiled;
  const fields = (): [View, Index][] =>
    Array.from(program.addressing.furthestAccesses, ([number, index]) => [views[number], index]);

  return (box) => {
    const values = program.addressing.arguments.map((argument) => argument(views, box));
    const kernel = workspace.install(moduleFor(compiled, tethersFor(program, values, box)));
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
      const partial = workspace.f64.subarray(sums / 8, sums / 8 + sumCount);
      const totals = new Array<number>(program.totals).fill(0);
      for (let k = 0; k < sumCount; k++) totals[(k >> 1) % program.totals] += partial[k];
      partial.fill(0);
      return totals;
    };
    return { kernel, block, box, fields, takeTotals };
  };
}
