// The links of the nodes that cell-loops.ts finds.
import {
  BLOCK,
  linkBytes,
  reserve,
  reserveSites,
  type Rows,
  SITES,
  storeLink,
  storeSite,
} from '@anisogrid/graph/internal';
import { AXES } from '@anisogrid/grid/internal';
import {
  addressVariable,
  type Arguments,
  fieldAt,
  int,
  intVariable,
  kernel,
  type LoopKernel,
  type Precision,
  realVariable,
  repeatWhile,
  run,
  type Workspace,
} from '@anisogrid/simd/internal';
import { rowMajor } from '../../plan/axis-order.js';
import { linkConductance, REALS } from '../link.js';
import { inCalls } from '../links.js';
import { CELLS } from './cell-loops.js';

const MEDIUM = {
  ...CELLS,
  /** Per node, its cell. */
  cells: 'ints',
  scale: 'real',
  /** The slices that have k and labels, which reach one into each neighbouring slab. */
  firstSlice: 'int',
  endSlice: 'int',
  /** What makes a label the number of a node through all ranks. */
  firstNode: 'int',
  /** Per index of each axis: the width, and half of the step. */
  width0: 'reals',
  width1: 'reals',
  width2: 'reals',
  half0: 'reals',
  half1: 'reals',
  half2: 'reals',
} as const;

const WRITE = {
  ...MEDIUM,
  ...BLOCK,
  ...SITES,
  lengths: 'ints',
  leak: 'reals',
  links: 'address',
} as const;

// Threads share these pieces, and the engine optimises a kernel only between calls.
const NODES_PER_CALL = 16384;

/** Returns the bytes of the links, and 1 if it has stopped at one that `stored` would round. */
const writing = (axisCount: number, stored: Precision): LoopKernel<typeof WRITE> =>
  kernel('rows of cells', WRITE, (the, given) => {
    const all = [
      { from: the.firstSlice, to: the.endSlice, stride: intVariable(the.rows.times(the.columns)) },
      { from: int(0), to: the.rows, stride: the.columns },
      { from: int(0), to: the.columns, stride: int(1) },
    ];
    const fields = [the.k0, the.k1, the.k2].map((address) => fieldAt(address, given));
    const [widths, halves] = [
      [the.width0, the.width1, the.width2],
      [the.half0, the.half1, the.half2],
    ];
    const order = rowMajor(new Array<number>(axisCount).fill(1));
    const live = AXES.filter((axis) => order[axis] !== null);
    const link = addressVariable(the.links);
    const [node, isRounded] = [intVariable(the.from), intVariable(0)];
    repeatWhile(node.differs(the.to).and(isRounded.not()), () => {
      const [cell, first] = [intVariable(the.cells.at(node)), addressVariable(link)];
      const line = intVariable(cell.over(the.columns));
      const slice = intVariable(line.over(the.rows));
      const indices = [
        slice,
        line.minus(slice.times(the.rows)),
        cell.minus(line.times(the.columns)),
      ].map((index) => intVariable(index));
      const steps = [
        ...live.map((axis) => [axis, -1]),
        ...live.toReversed().map((axis) => [axis, 1]),
      ];
      for (const [axis, step] of steps) {
        const area = indices.reduce(
          (product, index, across) =>
            across === axis ? product : product.times(widths[across].at(index)),
          the.scale,
        );
        const isInside = intVariable(indices[axis].plus(step).within(all[axis].from, all[axis].to));
        const taken = intVariable(isInside.times(step));
        const other = intVariable(cell.plus(all[axis].stride.times(taken)));
        const [own, beyond] = [cell, other].map((at) => realVariable(fields[axis].at(at).abs()));
        const [near, far] = [0, taken].map((by) => halves[axis].at(indices[axis].plus(by)));
        const conductance = realVariable(linkConductance(REALS, area, near, own, far, beyond));
        const isLink = intVariable(conductance.above(0).and(isInside));
        storeLink(link, the.labels.at(other).plus(the.firstNode), conductance, stored);
        link.add(isLink.times(linkBytes(stored)));
        if (stored === 'f32')
          isRounded.set(isRounded.or(isLink.and(conductance.rounded().differs(conductance))));
      }
      the.lengths.set(node, link.bytesFrom(first));
      the.leak.set(node, 0);
      storeSite(the, node, indices);
      node.add(1);
    });
    return [link.bytesFrom(the.links).toReal(), isRounded.toReal()];
  });

const WRITERS = [1, 2, 3].map((count) => ({
  f32: writing(count, 'f32'),
  f64: writing(count, 'f64'),
}));

/** In float32 if that holds them exactly, as it does for a segmented image. `given` is the precision of k. */
export function cellRows(
  workspace: Workspace,
  medium: Arguments<typeof MEDIUM>,
  { size, axisCount, given }: { size: number; axisCount: number; given: Precision },
): Rows {
  const perNode = {
    ...reserveSites(workspace, [medium.slices, medium.rows, medium.columns], size),
    lengths: reserve(workspace, 4 * size + 4),
    leak: reserve(workspace, 8 * size),
  };
  const mark = workspace.mark();
  const write = (precision: Precision): Rows | null => {
    workspace.release(mark);
    const calls = inCalls(size, NODES_PER_CALL, {}).map(({ from, to }) => {
      const links = reserve(workspace, linkBytes(precision) * (2 * axisCount * (to - from) + 1));
      return { ...medium, ...perNode, from, to, links };
    });
    const [bytes, rounded] = run(workspace, WRITERS[axisCount - 1][precision], calls, given);
    const pieces = calls.map(({ links }) => links);
    return rounded.includes(1) ? null : { ...perNode, size, precision, pieces, bytes };
  };
  return (given === 'f32' ? write('f32') : null) ?? (write('f64') as Rows);
}
