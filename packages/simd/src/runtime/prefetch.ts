import { addressOf, type Box, type View } from '../ir/view.js';
import { Assembler, integer, vector } from '../wasm/assembler.js';
import type { Call } from './bind.js';
import { canShareMemory } from './threads.js';
import type { Workspace } from './workspace.js';

// The processor fetches ahead along each run that it sees, and four at once arrive twice as fast as one.
const STREAMS = 4;
const LINE_BYTES = 64;

let module: WebAssembly.Module | undefined;

/** The words of its block. */
const [FIRST, HALF_BYTES, ROW_BYTES, ROWS] = [0, 1, 2, 3];

function assemble(): WebAssembly.Module {
  const [block, slice, sliceEnd, rowFrom, rowTo] = [0, 1, 2, 3, 4];
  const code = new Assembler(5);
  const [start, apart, length, at] = [0, 1, 2, 3].map(() => code.integerLocal());
  const starts = Array.from({ length: STREAMS }, () => code.integerLocal());
  const seen = code.vectorLocal();
  const word = (number: number): Assembler => code.get(block).loadInteger(4 * number);
  const halve = (): Assembler => code.integer(1).op(integer.shiftRight);

  /** Reads `length` bytes from `start`, and as many from `apart` further on, each in two halves. */
  const readTwoRuns = (): void => {
    code.get(length);
    halve().set(length);
    starts.forEach((local, k) => {
      code.get(start);
      if (k & 1) code.get(length).op(integer.add);
      if (k & 2) code.get(apart).op(integer.add);
      code.set(local);
    });
    code.integer(0).set(at);
    code.count(at, length, LINE_BYTES, () => {
      code.get(seen);
      for (const local of starts)
        code.get(local).get(at).op(integer.add).access(vector.load, 0).simd(vector.and);
      code.set(seen);
    });
  };
  const setStart = (): void => {
    word(HALF_BYTES).get(slice).get(slice).op(integer.add).op(integer.multiply);
    word(ROW_BYTES).get(rowFrom).op(integer.multiply).op(integer.add);
    word(FIRST).op(integer.add).set(start);
  };

  // Whole slices follow each other in memory. A band of rows is one run in each half of a slice.
  code.get(rowTo).get(rowFrom).op(integer.subtract);
  word(ROWS).op(integer.atLeast);
  code.when(
    () => {
      setStart();
      word(HALF_BYTES).get(sliceEnd).get(slice).op(integer.subtract).op(integer.multiply);
      code.set(length).get(length).set(apart);
      readTwoRuns();
    },
    () =>
      code.count(slice, sliceEnd, 1, () => {
        setStart();
        word(HALF_BYTES).set(apart);
        word(ROW_BYTES)
          .get(rowTo)
          .get(rowFrom)
          .op(integer.subtract)
          .op(integer.multiply)
          .set(length);
        readTwoRuns();
      }),
  );
  return new WebAssembly.Module(code.fence(seen).module(canShareMemory, 'prefetch'));
}

/**
 * A call that brings whole rows of a field into the cache. WebAssembly has no instruction for that, so
 * it reads each line: memory delivers one long run thrice as fast as the short ones of a stencil.
 */
export function prefetch(workspace: Workspace, view: View, box: Box): Call {
  const kernel = workspace.install((module ??= assemble()));
  const block = workspace.allocate(16, false);
  const first = addressOf(view, box[0].start, box[1].start, 0);
  workspace.words.set([first, view.strides[2], view.strides[1], box[1].count], block / 4);
  return { kernel, block, box, fields: () => [], takeTotals: () => [] };
}
