import type { Formula, Loops } from '../ir/kernel.js';
import type { Box } from '../ir/view.js';
import type { Cursor, Pointer } from './addressing.js';
import { generate, type Tethers } from './generate.js';
import { lower, type Program } from './program.js';

/** A program, with its code for any layout of memory and for particular ones. */
export interface Compiled {
  readonly program: Program;
  readonly modules: Map<string, WebAssembly.Module>;
}

const compiled = new WeakMap<Formula, Map<string, Compiled>>();

// With more pointers than registers, a call of this many accesses earns code of its own.
const POINTERS_IN_REGISTERS = 8;
const ACCESSES_TO_TETHER = 500_000;
// With fewer pointers it saves only some additions.
const ACCESSES_TO_TETHER_FEW = 8_000_000;
const MAX_LAYOUTS_PER_PROGRAM = 64;

/** Lowers a formula, once per process for each way of running its loops. */
export function compile(formula: Formula, loops: Loops, columnStep: number): Compiled {
  let variants = compiled.get(formula);
  if (!variants) compiled.set(formula, (variants = new Map()));
  const key = `${loops.precision}${columnStep}${loops.runsOnce}${loops.scalarOrder}`;
  let variant = variants.get(key);
  if (!variant) {
    variant = { program: lower(formula, loops, columnStep), modules: new Map() };
    variants.set(key, variant);
  }
  return variant;
}

/** Ties each pointer into a field to the lowest that moves with it. Null where that does not pay. */
function tethersFor(program: Program, values: readonly number[], box: Box): Tethers | null {
  const { pointers } = program.addressing;
  const points = box[0].count * box[1].count * box[2].count;
  if (program.runsOnce || points * pointers.length < ACCESSES_TO_TETHER) return null;
  const moving = pointers.filter(({ cursor }) => cursor?.varies.length === 3);
  const accesses = moving.length * points;
  const isCrowded = moving.length > POINTERS_IN_REGISTERS;
  if (moving.length < 5 || accesses < (isCrowded ? ACCESSES_TO_TETHER : ACCESSES_TO_TETHER_FEW))
    return null;
  // A leader for each half lets the even and the odd columns share their code.
  const lowest = [0, 1].map(() => new Map<Cursor | null, Pointer>());
  for (const pointer of moving) {
    const known = lowest[pointer.half].get(pointer.cursor);
    if (!known || values[pointer.base] < values[known.base])
      lowest[pointer.half].set(pointer.cursor, pointer);
  }
  return pointers.map((pointer) => {
    const leader = lowest[pointer.half].get(pointer.cursor) ?? pointer;
    return [pointers.indexOf(leader), values[pointer.base] - values[leader.base]];
  });
}

/** The code that suits a call with these arguments. */
export function moduleFor(
  { program, modules }: Compiled,
  values: readonly number[],
  box: Box,
  sharedMemory: boolean,
): WebAssembly.Module {
  const tethers = tethersFor(program, values, box);
  const key = tethers?.join() ?? '';
  let module = modules.get(key);
  if (!module) {
    if (modules.size >= MAX_LAYOUTS_PER_PROGRAM) modules.clear();
    module = new WebAssembly.Module(generate(program, tethers, sharedMemory));
    modules.set(key, module);
  }
  return module;
}
