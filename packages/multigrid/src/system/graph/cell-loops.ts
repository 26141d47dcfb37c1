// Loops that find a graph's nodes straight from the caller's coefficients, in the caller's order.
import { unite } from '@anisogrid/graph/internal';
import {
  fieldAt,
  int,
  type Int,
  intVariable,
  kernel,
  type Precision,
  type Reals,
  type Symbols,
  upward,
  when,
} from '@anisogrid/simd/internal';

export const CELLS = {
  slices: 'int',
  rows: 'int',
  columns: 'int',
  k0: 'address',
  k1: 'address',
  k2: 'address',
  /** Per cell: first an earlier cell of its part, then its node. */
  labels: 'ints',
} as const;

type Cells = Symbols<typeof CELLS>;

/** One axis as a cell sees it. */
interface Along {
  readonly index: Int;
  readonly length: Int;
  readonly stride: Int;
  readonly k: Pick<Reals, 'at'>;
}

/** The coefficients are stored in the precision with which a kernel is run. */
function forCells(
  { slices, rows, columns, k0, k1, k2 }: Cells,
  precision: Precision,
  visit: (cell: Int, axes: Along[]) => void,
): void {
  const [cell, sliceStride] = [intVariable(0), intVariable(rows.times(columns))];
  upward(0, slices, (slice) =>
    upward(0, rows, (row) =>
      upward(0, columns, (column) => {
        visit(cell, [
          { index: slice, length: slices, stride: sliceStride, k: fieldAt(k0, precision) },
          { index: row, length: rows, stride: columns, k: fieldAt(k1, precision) },
          { index: column, length: columns, stride: int(1), k: fieldAt(k2, precision) },
        ]);
        cell.add(1);
      }),
    ),
  );
}

/** The label of a closed cell, and later of every cell that has no node. */
export const NO_NODE = -1;

/** The label by which the caller gives a part a number, at its first cell. The map is its own inverse. */
export const partLabel = (part: number): number => -2 - part;

/** Labels each open cell with the first cell of its connected part. Returns the number of open cells. */
export const labelParts = kernel('label parts', CELLS, (the, precision) => {
  const { labels } = the;
  const open = intVariable(0);
  forCells(the, precision, (cell, axes) => {
    labels.set(cell, NO_NODE);
    const total = axes.map(({ k }) => k.at(cell)).reduce((a, b) => a.plus(b));
    when(total.above(0), () => {
      const own = intVariable(cell);
      labels.set(cell, cell);
      open.add(1);
      for (const { index, stride, k } of axes.toReversed()) {
        const before = intVariable(index.pick(cell.minus(stride), cell));
        const isLinked = k.at(cell).above(0).and(k.at(before).above(0));
        when(isLinked.and(labels.at(before).differs(own)), () => {
          unite(labels, own, before);
          labels.set(cell, own);
        });
      }
    });
  });
  upward(0, the.slices.times(the.rows).times(the.columns), (cell) => {
    const label = intVariable(labels.at(cell));
    labels.set(cell, labels.at(label.below(0).pick(cell, label)));
  });
  return [open.toReal()];
});

/**
 * Gives a node to each cell of the numbered parts, and lists their cells and parts. The other open cells
 * fill the list from its end. Returns the number of nodes.
 */
export const numberNodes = kernel(
  'number nodes',
  { count: 'int', open: 'int', labels: 'ints', cells: 'ints', parts: 'ints' },
  ({ count, open, labels, cells, parts }) => {
    const [size, sealedFrom] = [intVariable(0), intVariable(open)];
    upward(0, count, (cell) => {
      const label = intVariable(labels.at(cell));
      when(label.differs(NO_NODE), () => {
        const isFirst = intVariable(label.below(0));
        const firstNode = intVariable(labels.at(isFirst.pick(cell, label)));
        const hasNode = intVariable(isFirst.or(label.differs(cell).and(firstNode.atLeast(0))));
        sealedFrom.add(hasNode.minus(1));
        cells.set(hasNode.pick(size, sealedFrom), cell);
        const inherited = parts.at(firstNode.within(0, size).pick(firstNode, 0));
        parts.set(size, isFirst.pick(int(partLabel(0)).minus(label), inherited));
        labels.set(cell, hasNode.pick(size, NO_NODE));
        size.add(hasNode);
      });
    });
    return [size.toReal()];
  },
);
