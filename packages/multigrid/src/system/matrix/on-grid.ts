// A matrix of short offsets as a stored stencil, for structured levels.
import {
  forRow,
  linkCount,
  realsAt,
  storeInts,
  storeLink,
  sum,
  type LinkStorage,
} from '@anisogrid/graph/internal';
import {
  AXES,
  isForward,
  modulo,
  negated,
  runOnce,
  share,
  storedStencil,
} from '@anisogrid/grid/internal';
import {
  intVariable,
  kernel,
  realVariable,
  run,
  type Triple,
  when,
} from '@anisogrid/simd/internal';
import { inMemoryOrder } from '../../plan/axis-order.js';
import type { MatrixPattern } from '../../problem/matrix.js';
import type { SparseMatrix } from '../../types.js';
import type { Frame } from '../frame.js';
import { givenSystem } from '../given.js';
import { findParts } from '../parts/search.js';
import { BOX, boxArguments, forPoints } from '../points.js';
import type { GridSystem } from '../system.js';
import { networkOfMatrix } from './network.js';
import type { Signs } from './row-sums.js';
import { storeMatrix } from './stored.js';

const NOWHERE = -(2 ** 29);

/** Per axis and index, what it adds to the number of a point's row, and to that of its neighbour's. */
const NUMBERING = {
  own0: 'ints',
  own1: 'ints',
  own2: 'ints',
  far0: 'ints',
  far1: 'ints',
  far2: 'ints',
} as const;

/** Moves the links of one offset from a graph to a field. Returns their number. */
const takeLinks = kernel(
  'take links',
  { ...BOX, ...NUMBERING, starts: 'addresses', field: 'reals', mayRepeat: 'int' },
  (the, precision: LinkStorage) => {
    const count = realVariable(0);
    forPoints(the, (point, slice, row, column) => {
      const node = intVariable(the.own0.at(slice).plus(the.own1.at(row)).plus(the.own2.at(column)));
      const wanted = intVariable(
        the.far0.at(slice).plus(the.far1.at(row)).plus(the.far2.at(column)),
      );
      forRow(the.starts, node, precision, (neighbour, conductance) =>
        when(neighbour.equals(wanted), () => {
          const isNew = intVariable(conductance.differs(0));
          the.field.set(point, conductance);
          count.add(isNew.toReal());
          // On a short periodic axis, another offset may lead along the same link.
          when(the.mayRepeat, () =>
            [
              [node, wanted],
              [wanted, node],
            ].forEach(([from, to]) =>
              forRow(the.starts, from, precision, (other, _, link) =>
                when(other.equals(to), () => storeLink(link, other, 0, precision)),
              ),
            ),
          );
        }),
      );
    });
    return [count];
  },
);

function numberingOf(
  { grid, strides }: Frame,
  offset: Triple,
): Record<keyof typeof NUMBERING, number> {
  const [[own0, far0], [own1, far1], [own2, far2]] = AXES.map((axis) => {
    const length = grid.shape[axis];
    const own = new Int32Array(length).map((_, index) => index * strides[axis]);
    const far = own.map((_, index) => {
      const next = index + offset[axis];
      return own[grid.periodic[axis] ? modulo(next, length) : next] ?? NOWHERE;
    });
    return [own, far].map((table) => storeInts(grid.workspace, table));
  });
  return { own0, own1, own2, far0, far1, far2 };
}

/** Null if the matrix has an entry that its pattern lacks, or needs weights. */
export function matrixOnGrid(
  frame: Frame,
  matrix: SparseMatrix,
  pattern: MatrixPattern,
): (GridSystem & Signs) | null {
  const { grid, order } = frame;
  const { workspace } = grid;
  const offsets = pattern.offsets
    .map((offset) => inMemoryOrder(order, offset, 0))
    .map((offset) => (isForward(offset) ? offset : negated(offset)));
  const links = [...new Map(offsets.map((offset) => [`${offset}`, offset])).values()].map(
    (offset) => ({
      offset,
      field: grid.field('f64'),
    }),
  );
  const leak = grid.field('f64');
  const mayRepeat = links.some(({ offset }) =>
    AXES.some((axis) => grid.periodic[axis] && grid.shape[axis] <= 2 * Math.abs(offset[axis])),
  );
  const network = workspace.withScratch(() => {
    const mark = workspace.mark();
    const stored = storeMatrix(workspace, matrix, false);
    const [found] = networkOfMatrix(workspace, stored, undefined, mark);
    const { graph } = found;
    const shared = { ...boxArguments(grid), starts: graph.starts, mayRepeat: Number(mayRepeat) };
    const calls = links.map(({ offset, field }) => ({
      ...shared,
      ...numberingOf(frame, offset),
      field: grid.originOf(field),
    }));
    const [taken] = run(workspace, takeLinks, calls, graph.precision, mayRepeat ? 1 : calls.length);
    frame.load(leak, realsAt(workspace, graph.leak, graph.size).slice());
    return 2 * sum(taken) === linkCount(graph) && !found.isLopsided ? found : null;
  });
  if (!network) return null;

  for (const field of [leak, ...links.map(({ field }) => field)]) runOnce(share(grid, field));
  const stencil = storedStencil(grid, links, leak);
  const { scale, floats, negativeLinks, negativeLeaks } = network;
  const isOneHeldPart = floats.length === 2 && !floats[1];
  const parts = isOneHeldPart ? null : findParts(stencil, grid.field('f32'), null);
  parts?.findFloating(stencil);
  return {
    ...{ ...givenSystem(frame, stencil, scale), ...network.range },
    ...{ parts, negativeLinks, negativeLeaks, mayBeIndefinite: true },
  };
}
