import type { Cursor } from './addressing.js';
import { Assembler, integer, vector } from './assembler.js';
import { LaneMover } from './lanes.js';
import type { Program, Target } from './program.js';
import type { Value } from './values.js';

/** The words at the start of every block of arguments; the program's own follow. */
export const header = {
  columns: 0,
  totals: 1,
  /** The end of the columns that the fast loops may cover. */
  uniformEnd: 2,
  /** Per loop, the iterations [from, to) that the fast loops may start. */
  fastRanges: 3,
  length: 9,
} as const;

/** Per pointer: another that moves with it, and how many bytes it lies beyond that one. */
export type Tethers = readonly (readonly [leader: number, distance: number])[];

// A kernel is f(block, sliceFrom, sliceTo, rowFrom, rowTo), in iterations of its loops.
const BLOCK = 0;
const INNERMOST = 3;

// Past this a register per pointer no longer pays.
const MAX_POINTERS_TO_KEEP = 24;
// The fast loop repeats a small body until it holds about this many values.
const UNROLLED_VALUES = 80;
const MAX_COPIES = 4;
// V8 issues all loads first, and then runs out of registers. A fence after this many stops it.
const LOADS_PER_FENCE = 8;

function countVarying(values: readonly Value[], seen = new Set<Value>()): number {
  for (const value of values) {
    if (value.depth < INNERMOST || seen.has(value)) continue;
    seen.add(value);
    if (value.kind === 'abs') countVarying([value.operand], seen);
    else if ('left' in value) countVarying([value.left, value.right], seen);
  }
  return seen.size;
}

/**
 * Writes a loop nest as WebAssembly. Away from the ends of the loops it runs fast code in which
 * views that vary along one loop are constants. A general loop does the rest. With `tethers`, the
 * distances between arrays are built in, and the code fits one layout of memory only.
 */
export function generate(
  program: Program,
  tethers: Tethers | null,
  sharedMemory: boolean,
): Uint8Array<ArrayBuffer> {
  const { precision, columnStep, lanes, order, addressing, general, fast, targets } = program;
  const { pointers } = addressing;

  const code = new Assembler(5);
  const pushWord = (word: number): Assembler => code.get(BLOCK).loadInteger(4 * word);
  const pushArgument = (argument: number): Assembler => pushWord(header.length + argument);
  const keep = (word: number): number => {
    const local = code.integerLocal();
    pushWord(word).set(local);
    return local;
  };

  const counters = [code.integerLocal(), code.integerLocal(), code.integerLocal()];
  const columns = keep(header.columns);
  const cursorLocals = new Map<Cursor, number>();
  const leaderOf = (pointer: number): number => tethers?.[pointer][0] ?? pointer;
  const leaders = new Set(pointers.map((_, pointer) => leaderOf(pointer)));
  const bases = new Map<number, number>();
  if (leaders.size <= MAX_POINTERS_TO_KEEP)
    for (const leader of leaders) bases.set(leader, keep(header.length + pointers[leader].base));
  /** How many columns the copy of the body that is being written lies ahead of the counter. */
  let ahead = 0;
  const mover = new LaneMover(code, {
    push: ({ pointer }) => {
      const { base, cursor } = pointers[leaderOf(pointer)];
      const kept = bases.get(leaderOf(pointer));
      if (kept === undefined) pushArgument(base);
      else code.get(kept);
      const travelled = cursor ? cursorLocals.get(cursor) : undefined;
      if (travelled !== undefined) code.get(travelled).op(integer.add);
    },
    offset: ({ pointer, offset }) =>
      offset + (tethers?.[pointer][1] ?? 0) + ahead * (pointers[pointer].cursor?.columnBytes ?? 0),
  });

  /** Adds a loop's share to the cursors, for the length of `inside`. */
  function withCursorsAt(loop: number, inside: () => void): void {
    const outer = new Map(cursorLocals);
    for (const cursor of addressing.cursors.values()) {
      if (!cursor.varies.includes(loop)) continue;
      code.get(counters[loop]);
      if (loop < 2) {
        pushArgument(cursor.strides[loop]).op(integer.multiply);
      } else if (cursor.column) {
        const column = code.integerLocal();
        code.integer(columnStep).op(integer.multiply);
        pushArgument(cursor.column.first).op(integer.add).set(column);
        code.get(column).integer(1).op(integer.shiftRight);
        code.integer(cursor.column.bytes).op(integer.multiply);
        code.get(column).integer(1).op(integer.and);
        pushArgument(cursor.column.odd).op(integer.multiply).op(integer.add);
      } else {
        code.integer(cursor.columnBytes).op(integer.multiply);
      }
      const before = outer.get(cursor);
      if (before !== undefined) code.get(before).op(integer.add);
      const local = code.integerLocal();
      code.set(local);
      cursorLocals.set(cursor, local);
    }
    inside();
    cursorLocals.clear();
    for (const [cursor, local] of outer) cursorLocals.set(cursor, local);
  }

  const hoisted = new Map<Value, number>();
  /** By local: the loads that feed it and that no fence has covered yet. */
  const waitingLoads: number[] = [];

  /** The local that holds a value, computed here unless it is hoisted or `known`. */
  function compute(value: Value, known: Map<Value, number>): number {
    const existing = hoisted.get(value) ?? known.get(value);
    if (existing !== undefined) return existing;
    const opcodes = vector[precision];
    let waiting = 1;
    if (value.kind === 'constant') code.splat(precision, value.value);
    else if (value.kind === 'load') mover.load(value.places, value.stored, precision);
    else if (value.kind === 'abs') code.get(compute(value.operand, known)).simd(opcodes.abs);
    else {
      const left = compute(value.left, known);
      const right = compute(value.right, known);
      waiting = waitingLoads[left] + waitingLoads[right];
      if (value.kind === 'ifPositive') {
        code.get(left).splat(precision, 0).simd(opcodes.greater).get(right).simd(vector.and);
      } else {
        code.get(left).get(right).simd(opcodes[value.kind]);
      }
    }
    const local = code.vectorLocal();
    code.set(local);
    if (waiting >= LOADS_PER_FENCE) {
      code.fence(local);
      waiting = 1;
    }
    waitingLoads[local] = known === hoisted ? 0 : waiting;
    known.set(value, local);
    return local;
  }

  const sums = targets.map((target) => (target ? -1 : code.vectorLocal()));
  const pushColumnsLeft = (): Assembler => code.get(columns).get(counters[2]).op(integer.subtract);

  function storeResult(
    { places, stored }: NonNullable<Target>,
    result: number,
    isWhole: boolean,
  ): void {
    let value = result;
    if (stored !== precision) {
      value = code.vectorLocal();
      code.get(result).simd(vector.demote).set(value);
    }
    const storeAll = (): void => mover.store(places, stored, value);
    if (isWhole) return storeAll();
    // Lanes past the end of a row belong to other rows, and so perhaps to other threads.
    const whenMoreThan = (lane: number): Assembler =>
      pushColumnsLeft().integer(lane).op(integer.greaterThan);
    whenMoreThan(lanes - 1).when(storeAll, () =>
      places.slice(0, -1).forEach((place, lane) => {
        whenMoreThan(lane).when(() => mover.storeLane(place, stored, value, lane));
      }),
    );
  }

  function writeBody(values: readonly Value[], isWhole: boolean): void {
    const known = new Map<Value, number>();
    const results = values.map((value) => compute(value, known));
    targets.forEach((target, k) => {
      if (target) return storeResult(target, results[k], isWhole);
      code.get(results[k]);
      if (!isWhole) {
        pushColumnsLeft().simd(vector.splatInteger);
        code.literal(lanes === 4 ? Int32Array.of(0, 1, 2, 3) : Int32Array.of(0, 0, 1, 1));
        code.simd(vector.integerGreater).simd(vector.and);
      }
      code.get(sums[k]).simd(vector[precision].add).set(sums[k]);
    });
  }

  const totals = sums.filter((local) => local >= 0);

  /** Each slice has sums of its own, so that the result does not depend on who computes it. */
  function flushTotals(): void {
    const address = code.integerLocal();
    pushWord(header.totals)
      .get(counters[0])
      .integer(16 * totals.length);
    code.op(integer.multiply).op(integer.add).set(address);
    totals.forEach((local, k) => {
      code
        .get(address)
        .get(address)
        .access(vector.load, 16 * k)
        .get(local);
      if (precision === 'f32') {
        code.simd(vector.promote).get(local).get(local).shuffle([2, 3, 2, 3]);
        code.simd(vector.promote).simd(vector.f64.add);
      }
      code.simd(vector.f64.add).access(vector.store, 16 * k);
    });
  }

  function hoist(values: readonly Value[], depths: readonly number[]): void {
    for (const value of values) if (depths.includes(value.depth)) compute(value, hoisted);
  }

  function writeRow(): void {
    const column = counters[2];
    const run = (limit: number, values: readonly Value[]): Assembler =>
      code.count(column, limit, lanes, () => {
        code.preventUnrolling();
        withCursorsAt(2, () => writeBody(values, false));
      });
    const runGeneral = (limit: number): void => {
      code
        .get(column)
        .get(limit)
        .op(integer.lessThan)
        .when(() => {
          hoist(program.values, [1, 2]);
          run(limit, general);
        });
    };
    const runFast = (values: readonly Value[]): void => {
      const wanted = UNROLLED_VALUES / countVarying(values);
      const copies = wanted >= MAX_COPIES ? MAX_COPIES : wanted >= 2 ? 2 : 1;
      const wholeEnd = code.integerLocal();
      pushWord(header.uniformEnd)
        .integer(copies * lanes - 1)
        .op(integer.subtract)
        .set(wholeEnd);
      code.count(column, wholeEnd, copies * lanes, () =>
        withCursorsAt(2, () => {
          for (; ahead < copies * lanes; ahead += lanes) writeBody(values, true);
          ahead = 0;
        }),
      );
      run(keep(header.fastRanges + 5), values);
    };

    for (const local of totals) code.splat(precision, 0).set(local);
    code.integer(0).set(column);
    if (!fast) runGeneral(columns);
    else if (fast.every((value, k) => value === general[k])) runFast(fast);
    else {
      const limit = keep(header.fastRanges + 4);
      for (const loop of [0, 1]) {
        code.get(counters[loop]);
        pushWord(header.fastRanges + 2 * loop)
          .op(integer.lessThan)
          .get(counters[loop]);
        pushWord(header.fastRanges + 2 * loop + 1)
          .op(integer.atLeast)
          .op(integer.or);
      }
      code.op(integer.or).when(() => code.get(columns).set(limit));
      code.repeat(() => {
        runGeneral(limit);
        runFast(fast);
        code.get(columns).set(limit).get(column).get(columns).op(integer.lessThan);
      });
    }
    if (totals.length > 0) flushTotals();
  }

  function writeNest(depth: number): void {
    if (depth === INNERMOST) return writeBody(general, true);
    if (depth === 0 || lanes === 1) hoist(program.values, [depth]);
    const loop = order[depth];
    if (loop === 2 && lanes > 1) return writeRow();
    if (loop === 2) code.integer(0);
    else code.get(1 + 2 * loop);
    code
      .set(counters[loop])
      .count(counters[loop], loop === 2 ? columns : 2 + 2 * loop, 1, () =>
        withCursorsAt(loop, () => writeNest(depth + 1)),
      );
  }

  writeNest(0);
  return code.module(sharedMemory, program.label);
}
