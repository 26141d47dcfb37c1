// Whether the row sums of a matrix hold the level of u, or are only what rounding has left of 0.
import {
  forRow,
  type Graph,
  intsAt,
  type Pin,
  realsAt,
  reserve,
  storeInts,
  unite,
  type LinkStorage,
} from '@anisogrid/graph/internal';
import {
  type Int,
  intVariable,
  kernel,
  type Real,
  type Reals,
  realVariable,
  run,
  upward,
  when,
} from '@anisogrid/simd/internal';

import { refuseIndefinite } from '../../problem/matrix.js';

const UNIT = 2 ** -53;
// Beside its diagonal entry, a row sum of a singular matrix is no larger than this if the matrix was
// computed in float64, and than that if it was written with 12 digits.
const [COMPUTED, WRITTEN] = [8 * UNIT, 1e-11];
// Below this share of a diagonal entry, a link or a leak of the wrong sign misleads no cycle.
const HARMLESS = 1e-14;
const LOPSIDED = 100;

const LABEL = { size: 'int', starts: 'addresses', labels: 'ints' } as const;

/** Numbers the connected parts from 1, and returns their count. */
const label = kernel('label parts', LABEL, ({ size, starts, labels }, precision: LinkStorage) => {
  upward(0, size, (node) => {
    labels.set(node, node);
    const root = intVariable(node);
    forRow(starts, node, precision, (neighbour) =>
      when(neighbour.below(node), () => unite(labels, root, neighbour)),
    );
  });
  const count = intVariable(0);
  upward(0, size, (node) => {
    const parent = intVariable(labels.at(node));
    when(
      parent.equals(node),
      () => labels.set(node, count.set(count.plus(1))),
      () => labels.set(node, labels.at(parent)),
    );
  });
  return [count.toReal()];
});

/** Per part: the sums of its leaks, of their magnitudes and of its diagonal, its rows beyond each kind of rounding, and the verdict. */
const COLUMNS = ['net', 'gross', 'diagonal', 'beyondComputed', 'beyondWritten', 'floats'] as const;

function cellsOf(table: Reals, part: Int): Record<(typeof COLUMNS)[number], Int> {
  const first = intVariable(part.times(COLUMNS.length));
  return Object.fromEntries(COLUMNS.map((name, k) => [name, first.plus(k)])) as ReturnType<
    typeof cellsOf
  >;
}

const JUDGE = {
  ...LABEL,
  leak: 'reals',
  table: 'reals',
  diagonal: 'reals',
  heaviest: 'ints',
  isWeighted: 'int',
} as const;

/** Clears the leaks of the parts that float. Returns counts of rows. */
const judge = kernel('judge row sums', JUDGE, (the, precision: LinkStorage) => {
  const { size, table, leak } = the;
  const [negativeLinks, negativeLeaks, indefinite, lopsided] = [0, 0, 0, 0].map(intVariable);
  upward(0, size, (node) => {
    const own = realVariable(leak.at(node));
    const [diagonal, least, isShort] = [realVariable(own), realVariable(0), intVariable(1)];
    forRow(the.starts, node, precision, (_, conductance) => {
      diagonal.add(conductance);
      least.set(conductance.below(least).pickReal(conductance, least));
      isShort.set(isShort.and(conductance.rounded().equals(conductance)));
    });
    the.diagonal.set(node, diagonal);
    const best = intVariable(the.heaviest.at(the.labels.at(node)));
    when(best.below(0).or(diagonal.above(the.diagonal.at(best))), () =>
      the.heaviest.set(the.labels.at(node), node),
    );
    lopsided.add(own.below(diagonal.abs().times(-LOPSIDED)));
    negativeLinks.add(least.below(diagonal.times(-HARMLESS)));
    const beyond = (share: Real | number): Real => own.abs().above(diagonal.times(share)).toReal();
    const part = cellsOf(table, the.labels.at(node));
    table.add(part.net, own);
    table.add(part.gross, own.abs());
    table.add(part.diagonal, diagonal);
    // Short numbers add up exactly, so whatever their sum has was put there.
    table.add(part.beyondComputed, beyond(isShort.pickReal(0, COMPUTED)));
    table.add(part.beyondWritten, beyond(WRITTEN));
  });
  upward(0, size, (node) => {
    const part = cellsOf(table, the.labels.at(node));
    const [net, gross, diagonal, beyondComputed, beyondWritten] = COLUMNS.map((name) =>
      realVariable(table.at(part[name])),
    );
    // Rounding errors have both signs, unless all rows are alike.
    const isRounding = beyondComputed
      .equals(0)
      .or(beyondWritten.equals(0).and(net.below(gross.times(0.9))));
    // Weights move leaks from row to row, so only their sums tell.
    const isMoved = gross
      .below(diagonal.times(net.above(0).pickReal(COMPUTED, WRITTEN)))
      .and(net.below(diagonal.times(COMPUTED / 4)));
    when(the.isWeighted.pick(isMoved.or(gross.equals(0)), isRounding), () => {
      leak.set(node, 0);
      table.set(part.floats, 1);
    });
    negativeLeaks.add(leak.at(node).below(the.diagonal.at(node).times(-HARMLESS)));
    indefinite.add(net.below(diagonal.times(-WRITTEN)));
  });
  return [negativeLinks, negativeLeaks, indefinite, lopsided].map((count) => count.toReal());
});

/** The rows in which a matrix is not that of a network of resistors. */
export interface Signs {
  readonly negativeLinks: number;
  readonly negativeLeaks: number;
}

export interface RowSums extends Signs {
  /** Per part and after an entry for none: 1 if it floats. */
  readonly floats: Uint8Array;
  /** A pin goes where its part conducts best: elsewhere it could lift the whole part very high. */
  readonly pins: readonly Pin[];
  /** The least sum of the leaks of a part that is held. */
  readonly leastLeak: number;
  /** Set if a diagonal entry loses digits as the sum of its leak and its links. */
  readonly isLopsided: boolean;
}

/** Writes each node's part to `labels`, and clears the leaks of the parts in which they are only rounding. */
export function settleRowSums(graph: Graph, labels: number, isWeighted: boolean): RowSums {
  const { workspace, size, starts, leak, precision } = graph;
  const [[count]] = run(workspace, label, [{ size, starts, labels }], precision);
  return workspace.withScratch(() => {
    const [table, diagonal] = [
      workspace.allocate(8 * COLUMNS.length * (count + 1)),
      reserve(workspace, 8 * (size + 1)) + 8,
    ];
    const heaviest = storeInts(workspace, new Int32Array(count + 1).fill(-1));
    const given = {
      size,
      starts,
      labels,
      leak,
      table,
      diagonal,
      heaviest,
      isWeighted: Number(isWeighted),
    };
    const [[negativeLinks], [negativeLeaks], [indefinite], [lopsided]] = run(
      workspace,
      judge,
      [given],
      precision,
    );
    if (indefinite > 0) refuseIndefinite();

    const [rows, diagonals] = [
      realsAt(workspace, table, COLUMNS.length * (count + 1)),
      realsAt(workspace, diagonal, size),
    ];
    const floats = new Uint8Array(count + 1);
    const pins: Pin[] = [];
    let leastLeak = Infinity;
    intsAt(workspace, heaviest, count + 1).forEach((node, part) => {
      if (part === 0) return;
      const [net, floating] = (['net', 'floats'] as const).map(
        (name) => rows[part * COLUMNS.length + COLUMNS.indexOf(name)],
      );
      if (!floating) leastLeak = Math.min(leastLeak, Math.abs(net));
      else if (diagonals[node] > 0) pins.push({ node, leak: diagonals[node] });
      floats[part] = floating;
    });
    return { negativeLinks, negativeLeaks, floats, pins, leastLeak, isLopsided: lopsided > 0 };
  });
}
