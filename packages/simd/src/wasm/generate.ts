import { Assembler, integer, vector } from './assembler.js';
import { Body, INNERMOST } from './body.js';
import { LaneMover } from './lanes.js';
import { BLOCK, header, Pointers, type Tethers } from './pointers.js';
import type { Program } from './program.js';

// The fast loop repeats a small body until it holds up to this many values.
const UNROLLED_VALUES = 160;
const MAX_COPIES = 8;

const LANE_NUMBERS = { f32: Int32Array.of(0, 1, 2, 3), f64: Int32Array.of(0, 0, 1, 1) };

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
  const { precision, lanes, order, targets } = program;
  const code = new Assembler(5);
  const pushWord = (word: number): Assembler => code.get(BLOCK).loadInteger(4 * word);
  const counters = [code.integerLocal(), code.integerLocal(), code.integerLocal()];
  const column = counters[2];
  const columns = code.integerLocal();
  pushWord(header.columns).set(columns);

  const pointers = new Pointers(code, program, tethers);
  const mover = new LaneMover(code, pointers);
  const general = program.general && new Body(code, mover, precision, program.general);
  const fast = program.fast && new Body(code, mover, precision, program.fast);
  const usual = (fast ?? general)!;

  const sums = targets.map((target) => (target ? -1 : code.vectorLocal()));
  const totals = sums.filter((local) => local >= 0);
  const pushColumnsLeft = (): Assembler => code.get(columns).get(column).op(integer.subtract);

  /** The locals of the statements' values, each in the precision in which it is stored. */
  function compute(body: Body): number[] {
    return body.compute().map((result, k) => {
      if ((targets[k]?.stored ?? precision) === precision) return result;
      const rounded = code.vectorLocal();
      code.get(result).simd(vector.demote).set(rounded);
      return rounded;
    });
  }

  function finishWhole(results: readonly number[]): void {
    targets.forEach((target, k) => {
      if (target) mover.store(target.places, target.stored, results[k]);
      else code.get(results[k]).get(sums[k]).simd(vector[precision].add).set(sums[k]);
    });
  }

  /** Lanes past the end of a row belong to other rows, and so perhaps to other threads. */
  function finishPart(results: readonly number[]): void {
    const storeFrom = (lane: number): void => {
      targets.forEach((target, k) => {
        if (target) mover.storeLane(target.places[lane], target.stored, results[k], lane);
      });
      if (lane + 2 === lanes) return;
      pushColumnsLeft()
        .integer(lane + 1)
        .op(integer.greaterThan);
      code.when(() => storeFrom(lane + 1));
    };
    storeFrom(0);
    targets.forEach((target, k) => {
      if (target) return;
      pushColumnsLeft().simd(vector.splatInteger).literal(LANE_NUMBERS[precision]);
      code.simd(vector.integerGreater).get(results[k]).simd(vector.and);
      code.get(sums[k]).simd(vector[precision].add).set(sums[k]);
    });
  }

  /**
   * Runs the vectors that start below `limit`. The loop ends between computing the last and storing it,
   * so that the end of a row needs no body of its own.
   */
  function writeStretch(body: Body, limit: number): void {
    let copies = body === fast ? MAX_COPIES : 1;
    while (copies > 1 && copies * body.size > UNROLLED_VALUES) copies /= 2;
    const advance = (): Assembler => code.get(column).integer(lanes).op(integer.add).set(column);
    code.get(column).get(limit).op(integer.lessThan);
    code.when(() => {
      const last = code.integerLocal();
      let results: number[] = [];
      body.hoist(INNERMOST - 1);
      code.get(limit).integer(lanes).op(integer.subtract).set(last);
      code.forever(() => {
        if (body === general) code.preventUnrolling();
        pointers.at(2, column, () =>
          code.unroll(copies, () => {
            results = compute(body);
            code.get(column).get(last).op(integer.atLeast).leaveIf();
            finishWhole(results);
            advance();
          }),
        );
      });
      pointers.at(2, column, () => {
        pushColumnsLeft().integer(lanes).op(integer.atLeast);
        code.when(
          () => finishWhole(results),
          () => finishPart(results),
        );
      });
      advance();
    });
  }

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

  function writeMixedRow(general: Body, fast: Body): void {
    const limit = code.integerLocal();
    const fastLimit = code.integerLocal();
    pushWord(header.fastRanges + 4).set(limit);
    for (let loop = 0; loop < 2; loop++) {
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
      writeStretch(general, limit);
      pushWord(header.fastRanges + 5).set(fastLimit);
      writeStretch(fast, fastLimit);
      code.get(columns).set(limit).get(column).get(columns).op(integer.lessThan);
    });
  }

  function writeRow(): void {
    totals.forEach((local) => code.splat(precision, 0).set(local));
    code.integer(0).set(column);
    if (general && fast) writeMixedRow(general, fast);
    else writeStretch(usual, columns);
    if (totals.length > 0) flushTotals();
  }

  function writeNest(depth: number): void {
    if (depth === INNERMOST) return finishWhole(compute(usual));
    if (depth === 0 || lanes === 1) usual.hoist(depth);
    const loop = order[depth];
    if (loop === 2 && lanes > 1) return writeRow();
    if (loop === 2) code.integer(0);
    else code.get(1 + 2 * loop);
    code
      .set(counters[loop])
      .count(counters[loop], loop === 2 ? columns : 2 + 2 * loop, 1, () =>
        pointers.at(loop, counters[loop], () => writeNest(depth + 1)),
      );
  }

  writeNest(0);
  return code.module(sharedMemory, program.label);
}
