import { Addressing, type Argument, type Cursor, type UniformAccess } from './addressing.js';
import { Assembler, integer, vector } from './assembler.js';
import type { Precision, Statement, Triple, View } from './expression.js';
import { LaneMover, type Place } from './lanes.js';
import { canShareMemory } from './threads.js';
import { type Value, ValueTable } from './values.js';

/** A loop nest, apart from its body. */
export interface Loops {
  /** Every view that the body touches. */
  readonly views: readonly View[];
  /** The precision of the arithmetic. */
  readonly precision: Precision;
  /** The step of the column loop. The other steps are free until the kernel is bound. */
  readonly columnStep: number;
  /** For recurrences along a row: one point at a time, with the loops nested in this order. */
  readonly scalarOrder?: Triple;
}

export interface Generated {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly lanes: number;
  readonly totals: number;
  readonly arguments: readonly Argument[];
  readonly uniformAccesses: readonly UniformAccess[];
}

/** The words at the start of every block of arguments; the generated `arguments` follow. */
export const header = {
  columns: 0,
  totals: 1,
  /** The last column at which a whole vector may start in the fast loop, plus one. */
  wholeEnd: 2,
  /** Per loop, the iterations [from, to) that the fast loops may start. */
  fastRanges: 3,
  length: 9,
} as const;

// A kernel is f(block, sliceFrom, sliceTo, rowFrom, rowTo), in iterations of its loops.
const BLOCK = 0;
const INNERMOST = 3;

// Past these sizes a second copy of the body, or a register per pointer, no longer pays.
const MAX_VALUES_TO_COPY = 400;
const MAX_POINTERS_TO_KEEP = 24;

/**
 * Writes a loop nest as WebAssembly. Away from the ends of the loops it runs fast code in
 * which views that vary along one loop are constants. A general loop does the rest.
 */
export function generate(label: string, loops: Loops, body: readonly Statement[]): Generated {
  const { precision, scalarOrder, columnStep } = loops;
  const lanes = scalarOrder ? 1 : precision === 'f32' ? 4 : 2;
  const order = scalarOrder ?? [0, 1, 2];
  const addressing = new Addressing(loops.views, lanes, columnStep);
  const table = new ValueTable(addressing, order);
  const expressions = body.map(({ value }) => value);
  const general = table.lower(expressions, false);
  const hasFastLoop = lanes > 1 && table.values.length <= MAX_VALUES_TO_COPY;
  const fast = hasFastLoop ? table.lower(expressions, true) : null;
  const targets = body.map((statement) =>
    statement.kind === 'store' ? addressing.places(statement.view, statement.index) : [],
  );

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
  const bases =
    addressing.pointers.length <= MAX_POINTERS_TO_KEEP
      ? addressing.pointers.map(({ base }) => keep(header.length + base))
      : null;
  const mover = new LaneMover(code, (pointer) => {
    const { base, cursor } = addressing.pointers[pointer];
    if (bases) code.get(bases[pointer]);
    else pushArgument(base);
    const travelled = cursor ? cursorLocals.get(cursor) : undefined;
    if (travelled !== undefined) code.get(travelled).op(integer.add);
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

  /** The local that holds a value, computed here unless it is hoisted or `known`. */
  function compute(value: Value, known: Map<Value, number>): number {
    const existing = hoisted.get(value) ?? known.get(value);
    if (existing !== undefined) return existing;
    const opcodes = vector[precision];
    if (value.kind === 'constant') code.splat(precision, value.value);
    else if (value.kind === 'load') mover.load(value.places, value.stored, precision);
    else if (value.kind === 'abs') code.get(compute(value.operand, known)).simd(opcodes.abs);
    else {
      const left = compute(value.left, known);
      const right = compute(value.right, known);
      if (value.kind === 'ifPositive') {
        code.get(left).splat(precision, 0).simd(opcodes.greater).get(right).simd(vector.and);
      } else {
        code.get(left).get(right).simd(opcodes[value.kind]);
      }
    }
    const local = code.vectorLocal();
    code.set(local);
    known.set(value, local);
    return local;
  }

  const sums = body.map(({ kind }) => (kind === 'total' ? code.vectorLocal() : -1));
  const pushColumnsLeft = (): Assembler => code.get(columns).get(counters[2]).op(integer.subtract);

  function storeResult(view: View, places: Place[], result: number, isWhole: boolean): void {
    let value = result;
    if (view.precision !== precision) {
      if (view.precision === 'f64') throw new Error('A float32 kernel cannot store float64.');
      value = code.vectorLocal();
      code.get(result).simd(vector.demote).set(value);
    }
    const storeAll = (): void => mover.store(places, view.precision, value);
    if (isWhole) return storeAll();
    // Lanes past the end of a row belong to other rows, and so perhaps to other threads.
    const whenMoreThan = (lane: number): Assembler =>
      pushColumnsLeft().integer(lane).op(integer.greaterThan);
    whenMoreThan(lanes - 1).when(storeAll, () =>
      places.slice(0, -1).forEach((place, lane) => {
        whenMoreThan(lane).when(() => mover.storeLane(place, view.precision, value, lane));
      }),
    );
  }

  function writeBody(values: readonly Value[], isWhole: boolean): void {
    const known = new Map<Value, number>();
    const results = values.map((value) => compute(value, known));
    body.forEach((statement, k) => {
      if (statement.kind === 'store') {
        return storeResult(statement.view, targets[k], results[k], isWhole);
      }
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
    const run = (limit: number, values: readonly Value[], isWhole: boolean): Assembler =>
      code.count(column, limit, lanes, () => withCursorsAt(2, () => writeBody(values, isWhole)));
    const runGeneral = (limit: number): void => {
      code
        .get(column)
        .get(limit)
        .op(integer.lessThan)
        .when(() => {
          hoist(table.values, [1, 2]);
          run(limit, general, false);
        });
    };
    const runFast = (values: readonly Value[]): void => {
      run(keep(header.wholeEnd), values, true);
      run(keep(header.fastRanges + 5), values, false);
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
    if (depth === 0 || lanes === 1) hoist(table.values, [depth]);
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

  if (lanes === 1 && totals.length > 0) throw new Error('A scalar kernel cannot sum.');
  writeNest(0);
  return {
    bytes: code.module(canShareMemory, label),
    lanes,
    totals: totals.length,
    arguments: addressing.arguments,
    uniformAccesses: [...addressing.uniformAccesses.values()],
  };
}
