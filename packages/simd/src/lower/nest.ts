import { addressAt, intAt } from '../ir/buffers.js';
import { append, assign, declare, type Node, node, NONE, sequence } from '../ir/node.js';
import { Address, Int } from '../ir/scalars.js';
import {
  addressVariable,
  forever,
  intVariable,
  leaveIf,
  preventUnrolling,
  repeat,
  when,
  whileBelow,
} from '../ir/statements.js';
import { Body, INNERMOST } from './body.js';
import { demote, isPositive, promote, shuffle, storeLane, storeLanes } from './lanes.js';
import { type ConstantOffsets, header, Pointers, VECTORS } from './pointers.js';
import type { Program } from './program.js';

// The fast loop repeats a small body until it holds up to this many values.
const UNROLLED_VALUES = 160;
const MAX_COPIES = 8;

/**
 * Writes a program as the procedure f(block, sliceFrom, sliceTo, rowFrom, rowTo), in iterations of its
 * loops. Away from their ends it runs fast code in which views that vary along one loop are constants. A
 * general loop does the rest. With `offsets`, the code fits one layout of memory only.
 */
export function writeNest(
  program: Program,
  offsets: ConstantOffsets | null,
  parameters: readonly Node[],
): void {
  const { addressing, targets } = program;
  const { precision, scalarOrder: order = [0, 1, 2] } = program.loops;
  const { lanes } = addressing;
  const type = VECTORS[precision];
  const block = new Address(parameters[0]);
  const word = (number: number): Int => intAt(block, 4 * number);
  const counters = [intVariable(0), intVariable(0), intVariable(0)];
  const column = counters[2];
  const columns = intVariable(word(header.columns));
  const columnsLeft = columns.minus(column);

  const pointers = new Pointers(block, addressing, offsets);
  const general = program.general && new Body(pointers, precision, program.general);
  const fast = program.fast && new Body(pointers, precision, program.fast);
  const usual = (fast ?? general)!;

  const totals = program.formula.reductions.map((kind) => ({
    sum: declare(type),
    operator: kind === 'total' ? ('add' as const) : ('max' as const),
  }));
  const addUp = (k: number, value: Node): Node =>
    assign(totals[k].sum, node(type, totals[k].operator, [totals[k].sum, value]));

  /** The variables of the statements' values, each in the precision in which it is stored. */
  const compute = (body: Body): Node[] =>
    body.compute().map((result, k) => {
      const stored = targets[k]?.stored ?? precision;
      if (stored === precision || targets[k].counts) return result;
      return assign(
        declare('f32x4'),
        stored === 'flag' ? isPositive(result, precision) : demote(result),
      );
    });

  function finishWhole(results: readonly Node[]): void {
    targets.forEach(({ places, stored }, k) => storeLanes(pointers, places, stored, results[k]));
    totals.forEach((_, k) => addUp(k, results[targets.length + k]));
  }

  /** Lanes past the end of a row belong to other rows, and so perhaps to other threads. */
  function storeFrom(lane: number, results: readonly Node[]): void {
    targets.forEach(({ places, stored }, k) =>
      storeLane(pointers, places, stored, results[k], lane),
    );
    if (lane + 2 < lanes) when(columnsLeft.above(lane + 1), () => storeFrom(lane + 1, results));
  }

  function finishPart(results: readonly Node[]): void {
    storeFrom(0, results);
    totals.forEach((_, k) => {
      const left = columnsLeft.toReal().node;
      const count = precision === 'f32' ? node('f64', 'demote', [left]) : left;
      const numbers = node(type, 'constant', NONE, [0, 1, 2, 3].slice(0, lanes));
      const isInside = node(type, 'above', [node(type, 'splat', [count]), numbers]);
      addUp(k, node(type, 'and', [isInside, results[targets.length + k]]));
    });
  }

  /**
   * Runs the vectors that start below `limit`. The loop ends between computing the last and storing it,
   * so that the end of a row needs no body of its own.
   */
  function writeStretch(body: Body, limit: Int): void {
    let copies = body === fast ? MAX_COPIES : 1;
    while (copies > 1 && copies * body.size > UNROLLED_VALUES) copies /= 2;
    when(column.below(limit), () => {
      body.hoist(INNERMOST - 1);
      const last = intVariable(limit.minus(lanes));
      let results: Node[] = [];
      const step = (): void => {
        results = compute(body);
        leaveIf(column.atLeast(last));
        finishWhole(results);
        column.add(lanes);
      };
      forever(() => {
        if (body === general) preventUnrolling();
        pointers.at(2, column, () =>
          append(node('control', 'unrolled', [sequence(step)], [copies])),
        );
      });
      pointers.at(2, column, () =>
        when(
          columnsLeft.atLeast(lanes),
          () => finishWhole(results),
          () => finishPart(results),
        ),
      );
      column.add(lanes);
    });
  }

  /** Each slice has sums of its own, so that the result does not depend on who computes it. */
  function flushTotals(): void {
    const first = addressAt(block, 4 * header.totals);
    const address = addressVariable(first.plus(counters[0].times(16 * totals.length))).node;
    totals.forEach(({ sum, operator }, k) => {
      const plus = (a: Node, b: Node): Node => node('f64x2', operator, [a, b]);
      const pair =
        precision === 'f32' ? plus(promote(sum), promote(shuffle(sum, sum, [2, 3, 2, 3]))) : sum;
      const before = node('f64x2', 'load', [address], [16 * k]);
      append(node('f64x2', 'store', [address, plus(before, pair)], [16 * k]));
    });
  }

  function writeMixedRow(general: Body, fast: Body): void {
    const edge = (k: number): Int => word(header.fastRanges + k);
    const isOutside = (loop: number): Int =>
      counters[loop].below(edge(2 * loop)).or(counters[loop].atLeast(edge(2 * loop + 1)));
    const limit = intVariable(edge(4));
    when(isOutside(0).or(isOutside(1)), () => limit.set(columns));
    repeat(() => {
      writeStretch(general, limit);
      writeStretch(fast, intVariable(edge(5)));
      limit.set(columns);
    }, column.below(columns));
  }

  function writeRow(): void {
    for (const { sum } of totals) assign(sum, node(type, 'constant', NONE, [0]));
    column.set(0);
    if (general && fast) writeMixedRow(general, fast);
    else writeStretch(usual, columns);
    if (totals.length > 0) flushTotals();
  }

  function writeLoop(depth: number): void {
    if (depth === INNERMOST) return finishWhole(compute(usual));
    if (depth === 0 || lanes === 1) usual.hoist(depth);
    const loop = order[depth];
    if (loop === 2 && lanes > 1) return writeRow();
    const counter = counters[loop].set(loop === 2 ? 0 : new Int(parameters[1 + 2 * loop]));
    whileBelow(counter, loop === 2 ? columns : new Int(parameters[2 + 2 * loop]), 1, () =>
      pointers.at(loop, counter, () => writeLoop(depth + 1)),
    );
  }

  writeLoop(0);
}
