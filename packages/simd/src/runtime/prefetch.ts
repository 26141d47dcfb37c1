import { addressAt, intAt } from '../ir/buffers.js';
import { append, assign, declare, node } from '../ir/node.js';
import { Address, Int } from '../ir/scalars.js';
import { addressVariable, fence, intVariable, upward, when, whileBelow } from '../ir/statements.js';
import { addressOf, type Box, type View } from '../ir/view.js';
import { lazyModule } from '../wasm/module.js';
import type { Callable } from './waves.js';
import type { Workspace } from './workspace.js';

const LINE_BYTES = 64;

const prefetchModule = lazyModule('prefetch', (parameters) => {
  const [, sliceFrom, sliceTo, rowFrom, rowTo] = parameters.map((own) => new Int(own));
  const block = new Address(parameters[0]);
  const [halfBytes, rowBytes, rows] = [4, 8, 12].map((offset) => intAt(block, offset));
  const seen = declare('f32x4');

  /** The processor fetches ahead along each run that it sees, and four arrive twice as fast as one. */
  const readTwoRuns = (slice: Int, bytes: Int, apart: Int): void => {
    const first = addressAt(block)
      .plus(halfBytes.times(slice).times(2))
      .plus(rowBytes.times(rowFrom));
    const [length, at] = [intVariable(bytes.shiftedRight(1)), intVariable(0)];
    const starts = [0, length, apart, apart.plus(length)].map((by) =>
      addressVariable(first.plus(by)),
    );
    whileBelow(at, length, LINE_BYTES, () => {
      for (const start of starts)
        assign(
          seen,
          node('f32x4', 'and', [seen, node('f32x4', 'load', [start.plus(at).node], [0])]),
        );
    });
  };

  // Whole slices follow each other in memory. A band of rows is one run in each half of a slice.
  const [band, whole] = [rowTo.minus(rowFrom), halfBytes.times(sliceTo.minus(sliceFrom))];
  when(
    band.atLeast(rows),
    () => readTwoRuns(sliceFrom, whole, whole),
    () =>
      upward(sliceFrom, sliceTo, (slice) => readTwoRuns(slice, rowBytes.times(band), halfBytes)),
  );
  append(fence(seen));
});

/**
 * A call that brings whole rows of a field into the cache. WebAssembly has no instruction for that, so
 * it reads each line: memory delivers one long run thrice as fast as the short ones of a stencil.
 */
export function prefetch(workspace: Workspace, view: View, box: Box): Callable {
  const block = workspace.allocate(16, false);
  const first = addressOf(view, box[0].start, box[1].start, 0);
  workspace.words.set([first, view.strides[2], view.strides[1], box[1].count], block / 4);
  return { kernel: workspace.install(prefetchModule()), block, box };
}
