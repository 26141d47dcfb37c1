import { addressOf, type Box, type View } from '../ir/view.js';
import { Assembler, integer, vector } from '../wasm/assembler.js';
import type { Call } from './bind.js';
import { canShareMemory } from './threads.js';
import type { Workspace } from './workspace.js';

// Two loads to a cache line leave the processor time to fetch ahead by itself.
const BYTES_PER_LOAD = 32;
const STEP_BYTES = 256;

let module: WebAssembly.Module | undefined;

/** Its block holds the first address, and the bytes to the next half of a slice and to the next row. */
function assemble(): WebAssembly.Module {
  const [block, half, halfEnd, rowFrom, rowTo] = [0, 1, 2, 3, 4];
  const code = new Assembler(5);
  const [start, at, end] = [code.integerLocal(), code.integerLocal(), code.integerLocal()];
  const seen = code.vectorLocal();
  const timesWord = (local: number, word: number): Assembler =>
    code
      .get(local)
      .get(block)
      .loadInteger(4 * word)
      .op(integer.multiply);

  for (const slice of [half, halfEnd]) code.get(slice).get(slice).op(integer.add).set(slice);
  timesWord(rowTo, 2).set(end);
  code.count(half, halfEnd, 1, () => {
    timesWord(half, 1).get(block).loadInteger(0).op(integer.add).set(start);
    timesWord(rowFrom, 2).set(at);
    code.count(at, end, STEP_BYTES, () => {
      code.get(seen);
      for (let offset = 0; offset < STEP_BYTES; offset += BYTES_PER_LOAD) {
        code.get(start).get(at).op(integer.add);
        code.access(vector.load, offset).simd(vector.and);
      }
      code.set(seen);
    });
  });
  return new WebAssembly.Module(code.fence(seen).module(canShareMemory, 'prefetch'));
}

/**
 * A call that brings whole rows of a field into the cache. WebAssembly has no instruction for that, so
 * it reads each line: memory delivers one long run thrice as fast as the short ones of a stencil.
 */
export function prefetch(workspace: Workspace, view: View, box: Box): Call {
  const kernel = workspace.install((module ??= assemble()));
  const block = workspace.allocate(12, false);
  const first = addressOf(view, box[0].start, box[1].start, 0);
  workspace.words.set([first, view.strides[2], view.strides[1]], block / 4);
  return { kernel, block, box, fields: () => [], takeTotals: () => [] };
}
