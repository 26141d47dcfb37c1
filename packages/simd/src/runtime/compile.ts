import type { Formula, Loops } from '../ir/kernel.js';
import { procedure } from '../ir/node.js';
import type { Pointer } from '../lower/addressing.js';
import { writeNest } from '../lower/nest.js';
import type { ConstantOffsets } from '../lower/pointers.js';
import { lower, type Program, type Versions } from '../lower/program.js';
import { moduleOf } from '../wasm/module.js';

/** A program, with its code for any layout of memory and for particular ones. */
export type Compiled = Program & { readonly modules: Map<string, WebAssembly.Module> };

/** What a call is like, as far as that decides which code suits it. */
export interface Demand {
  readonly columnStep: number;
  readonly points: number;
  /** Set if the call reads only uniform interiors. */
  readonly isUniform: boolean;
}

const compiled = new WeakMap<Formula, Map<string, Partial<Record<Versions, Compiled>>>>();

// Past this size a second version of the body no longer pays.
const MAX_SIZE_TO_COPY = 600;
// A uniform call of this many points earns code without the general version, even if there is one with it.
const POINTS_TO_SPECIALISE = 50_000;
// A call earns code of its own with this many accesses through pointers that find no register.
const POINTERS_IN_REGISTERS = 4;
const ACCESSES_TO_SPECIALISE = 600_000;
const MAX_LAYOUTS_PER_PROGRAM = 64;

function versionsFor(formula: Formula, loops: Loops, demand: Demand, hasBoth: boolean): Versions {
  if (loops.scalarOrder || loops.runsOnce || formula.size > MAX_SIZE_TO_COPY) return 'general';
  return demand.isUniform && (!hasBoth || demand.points >= POINTS_TO_SPECIALISE) ? 'fast' : 'both';
}

/** Lowers a formula, once per process for each way of running its loops. */
export function compile(formula: Formula, loops: Loops, demand: Demand): Compiled {
  let ways = compiled.get(formula);
  if (!ways) compiled.set(formula, (ways = new Map()));
  const key = `${loops.precision}${demand.columnStep}${loops.runsOnce}${loops.scalarOrder}`;
  let known = ways.get(key);
  if (!known) ways.set(key, (known = {}));
  const versions = versionsFor(formula, loops, demand, known.both !== undefined);
  return (known[versions] ??= {
    ...lower(formula, loops, demand.columnStep, versions),
    modules: new Map(),
  });
}

/** Ties each pointer into a field to the lowest that moves with it. Null where that does not pay. */
function constantOffsetsFor(
  { loops, addressing: { moving, pointers } }: Program,
  words: Int32Array,
  first: number,
  points: number,
): ConstantOffsets | null {
  const accesses = (moving.length - POINTERS_IN_REGISTERS) * points;
  if (loops.runsOnce || accesses < ACCESSES_TO_SPECIALISE) return null;
  const addressOf = ({ base }: Pointer): number => words[first + base] >>> 0;
  // A leader for each half lets the even and the odd columns share their code.
  const groupOf = ({ cursor, half }: Pointer): number => 2 * (cursor?.id ?? 0) + half;
  const lowest: (Pointer | undefined)[] = [];
  moving.forEach((pointer) => {
    const known = lowest[groupOf(pointer)];
    if (!known || addressOf(pointer) < addressOf(known)) lowest[groupOf(pointer)] = pointer;
  });
  const leaders = pointers.map(({ id }) => id);
  const distances = leaders.map(() => 0);
  moving.forEach((pointer) => {
    const leader = lowest[groupOf(pointer)] ?? pointer;
    leaders[pointer.id] = leader.id;
    distances[pointer.id] = addressOf(pointer) - addressOf(leader);
  });
  return { leaders, distances };
}

/** The code that suits a call whose arguments lie in `words`, from `first` on. */
export function moduleFor(
  program: Compiled,
  words: Int32Array,
  first: number,
  points: number,
): WebAssembly.Module {
  const { formula, modules } = program;
  const offsets = constantOffsetsFor(program, words, first, points);
  const key = offsets ? `${offsets.leaders} ${offsets.distances}` : '';
  let module = modules.get(key);
  if (!module) {
    if (modules.size >= MAX_LAYOUTS_PER_PROGRAM) modules.clear();
    module = moduleOf(procedure(formula.label, (given) => writeNest(program, offsets, given)));
    modules.set(key, module);
  }
  return module;
}
