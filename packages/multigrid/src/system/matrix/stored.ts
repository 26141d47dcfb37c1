// A user's compressed rows in a workspace: checked, sorted, and renumbered if neighbours lie far apart.
import { intsAt, reserve, storeInts } from '@anisogrid/graph/internal';
import {
  type Arguments,
  downward,
  type Int,
  type Ints,
  intVariable,
  kernel,
  type Real,
  type Reals,
  realVariable,
  repeatWhile,
  run,
  upward,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
import { refuseRow } from '../../problem/matrix.js';
import type { NumericArray, SparseMatrix } from '../../types.js';
import { normalisingScale } from '../system.js';

export const COMPRESSED = {
  size: 'int',
  pointers: 'ints',
  columns: 'ints',
  values: 'reals',
} as const;

/** A matrix whose rows and columns are numbered as nodes. In each row the columns rise. */
export interface StoredMatrix extends Arguments<typeof COMPRESSED> {
  readonly entries: number;
  /** Per node, its row as it was given. This array lies first. */
  readonly rows: number;
  readonly diagonal: number;
  /** The power of two that brings the largest diagonal entry near 1. */
  readonly scale: number;
  readonly given: SparseMatrix;
}

export const forEntries = (
  { pointers, columns, values }: { pointers: Ints; columns: Ints; values: Reals },
  row: Int,
  visit: (column: Int, value: Real) => void,
): void =>
  upward(pointers.at(row), pointers.at(row.plus(1)), (entry) =>
    visit(intVariable(columns.at(entry)), realVariable(values.at(entry))),
  );

/** What is no index becomes −1. */
const toIndices = kernel('to indices', { count: 'int', given: 'reals', indices: 'ints' }, (the) =>
  upward(0, the.count, (k) => {
    const value = realVariable(the.given.at(k));
    const index = intVariable(
      value
        .above(-1)
        .and(value.below(2 ** 31))
        .pickReal(value, 0)
        .toInt(),
    );
    the.indices.set(k, index.toReal().equals(value).pick(index, -1));
  }),
);

function storeReals(workspace: Workspace, values: NumericArray): number {
  const address = reserve(workspace, 8 * values.length);
  workspace.f64.set(values, address / 8);
  return address;
}

function storeIndices(workspace: Workspace, array: NumericArray): number {
  if (array instanceof Int32Array) return storeInts(workspace, array);
  const indices = reserve(workspace, 4 * array.length);
  workspace.withScratch(() =>
    run(workspace, toIndices, [
      { count: array.length, given: storeReals(workspace, array), indices },
    ]),
  );
  return indices;
}

const SURVEY = { ...COMPRESSED, entries: 'int', rows: 'ints', diagonal: 'reals' } as const;

/**
 * Returns the first faulty row or `size`, the greatest diagonal entry, the sum of the distances from the
 * diagonal of the rows' last entries, and 1 if the columns rise.
 */
const survey = kernel('survey matrix', SURVEY, (the) => {
  const [row, isSound, isSorted] = [0, 1, 1].map(intVariable);
  const [most, distance] = [realVariable(0), realVariable(0)];
  repeatWhile(row.below(the.size).and(isSound), () => {
    const [last, diagonal, nothing] = [intVariable(-1), realVariable(0), realVariable(0)];
    isSound.set(the.pointers.at(row.plus(1)).within(the.pointers.at(row), the.entries.plus(1)));
    when(isSound, () =>
      forEntries(the, row, (column, value) => {
        isSound.set(isSound.and(column.within(0, the.size)));
        isSorted.set(isSorted.and(column.above(last)));
        last.set(column);
        nothing.add(value.times(0));
        when(column.equals(row), () => diagonal.add(value));
      }),
    );
    isSound.set(isSound.and(nothing.equals(0)).and(diagonal.below(0).not()));
    when(diagonal.above(most), () => most.set(diagonal));
    when(last.atLeast(0), () => distance.add(last.toReal().minus(row.toReal()).abs()));
    the.diagonal.set(row, diagonal);
    the.rows.set(row, row);
    row.add(isSound);
  });
  return [row.toReal(), most, distance, isSorted.toReal()];
});

const COPY = {
  ...COMPRESSED,
  newPointers: 'ints',
  newColumns: 'ints',
  newValues: 'reals',
  nodes: 'ints',
} as const;

/** The columns of the copy rise, and the pieces of an entry are added up. `nodes` must be −1. */
const transpose = kernel('transpose matrix', COPY, (the) => {
  const { size, newPointers: ends, nodes: lastRows } = the;
  upward(0, size.plus(1), (row) => ends.set(row, 0));
  upward(0, size, (row) =>
    forEntries(the, row, (column) => {
      ends.add(column, lastRows.at(column).differs(row));
      lastRows.set(column, row);
    }),
  );
  upward(0, size, (row) => {
    ends.add(row.plus(1), ends.at(row));
    lastRows.set(row, -1);
  });
  downward(0, size, (row) =>
    forEntries(the, row, (column, value) => {
      const isNew = intVariable(lastRows.at(column).differs(row));
      const place = intVariable(ends.at(column).minus(isNew));
      ends.set(column, place);
      lastRows.set(column, row);
      the.newColumns.set(place, row);
      the.newValues.set(place, value.plus(isNew.pickReal(0, the.newValues.at(place))));
    }),
  );
});

/** Copies the rows in the order of a breadth-first search. `nodes` must be −1. */
const renumber = kernel('renumber matrix', { ...COPY, rows: 'ints', diagonal: 'reals' }, (the) => {
  const [found, seed, entry] = [intVariable(0), intVariable(0), intVariable(0)];
  const meet = (row: Int): void =>
    when(the.nodes.at(row).below(0), () => {
      the.nodes.set(row, found);
      the.rows.set(found, row);
      found.add(1);
    });
  the.newPointers.set(0, 0);
  upward(0, the.size, (node) => {
    repeatWhile(found.equals(node), () => {
      meet(seed);
      seed.add(1);
    });
    const row = intVariable(the.rows.at(node));
    the.diagonal.set(node, 0);
    forEntries(the, row, (column, value) => {
      meet(column);
      when(column.equals(row), () => the.diagonal.add(node, value));
      the.newColumns.set(entry, the.nodes.at(column));
      the.newValues.set(entry, value);
      entry.add(1);
    });
    the.newPointers.set(node.plus(1), entry);
  });
});

/** With `mayRenumber`, neighbours get nearby numbers, without which every pass would wait for memory. */
export function storeMatrix(
  workspace: Workspace,
  matrix: SparseMatrix,
  mayRenumber: boolean,
): StoredMatrix {
  const [size, entries] = [matrix.rowPointers.length - 1, matrix.values.length];
  const [rows, diagonal] = [reserve(workspace, 4 * size), reserve(workspace, 8 * size)];
  let arrays = {
    pointers: storeIndices(workspace, matrix.rowPointers),
    columns: storeIndices(workspace, matrix.columnIndices),
    values: storeReals(workspace, matrix.values),
  };
  const stored = { ...arrays, size, entries, rows, diagonal };
  const [[faulty], [most], [distance], [isSorted]] = run(workspace, survey, [stored]);
  if (faulty < size) refuseRow(matrix, faulty);
  // In a cube that is numbered slice by slice, no neighbour is further away than this.
  const isScattered = mayRenumber && distance > 2 * size * size ** (2 / 3);

  if (isScattered || !isSorted) {
    const [pointers, columns, values, nodes] = [
      4 * size + 4,
      4 * entries,
      8 * entries,
      4 * size,
    ].map((bytes) => reserve(workspace, bytes));
    let [from, to] = [arrays, { pointers, columns, values }];
    for (const copy of [...(isScattered ? [renumber] : []), transpose, transpose]) {
      intsAt(workspace, nodes, size).fill(-1);
      const target = { newPointers: to.pointers, newColumns: to.columns, newValues: to.values };
      run(workspace, copy, [{ ...stored, ...from, ...target, nodes }]);
      [from, to] = [to, from];
    }
    arrays = from;
  }
  return { ...stored, ...arrays, scale: normalisingScale(most), given: matrix };
}
