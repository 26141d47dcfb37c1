import { intsAt, realsAt, reserve, runningSums, storeInts } from '@anisogrid/graph/internal';
import type { Grid, StoredStencil } from '@anisogrid/grid/internal';
import {
  bind,
  downward,
  int,
  type Int,
  intAt,
  type IntLike,
  type Ints,
  intVariable,
  kernel,
  type LoopKernel,
  realVariable,
  repeatWhile,
  run,
  upward,
  type View,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
import { valueAt } from '../problem/checks.js';
import type { Links } from '../system/links.js';

// A conductance of grade g is at least 2^(4 − g). The last grade takes all weaker ones.
const STRONGEST = 2;
const WEAKEST = 250;
const NO_LINK = 255;
const RESISTANCES = Array.from({ length: WEAKEST + 1 }, (_, grade) =>
  grade < WEAKEST ? 2 ** (grade - 4) : Number.MAX_VALUE,
);

// Two grades make a rank, and each rank has a queue.
const RANKS = 128;

// A cell's word has a byte for the grade of each forward link. The top byte has the column's parity, and
// the best rank that the cell was offered: 0 once it has joined, and for what is no cell.
const OFFERED = 0x7f000000;
const ALONE = 0x00ffffff;

// An entry is 32·cell + 2·way + the last bit of a grade. The way leads to the parent.
const NO_WAY = 8;

// The engine optimises a kernel only between calls.
const CELLS_PER_CALL = 8192;

/** By way. Back and ahead: along slices, along rows, from an even column, and from an odd one. */
function stepsOf(grid: Grid): number[] {
  const [slice, row] = [grid.offset(1, 0, 0), grid.offset(0, 1, 0)];
  const [toOdd, toEven] = [0, 1].map((at) => grid.offset(0, 0, at + 1) - grid.offset(0, 0, at));
  return [-slice, slice, -row, row, -toEven, toOdd, -toOdd, toEven, 0];
}

/** Of the float64 at an index, from its exponent. */
function gradeAt(conductances: Ints, index: Int): Int {
  const upper = intVariable(intAt(conductances.address.plus(index.times(8)), 4));
  const grade = intVariable(int(1027).minus(upper.shiftedRight(20)));
  const clamped = grade.below(STRONGEST).pick(STRONGEST, grade.below(WEAKEST).pick(grade, WEAKEST));
  return intVariable(upper.pick(clamped, NO_LINK));
}

const GRADING = {
  ...({ cells: 'ints', counts: 'ints', links0: 'ints', links1: 'ints', links2: 'ints' } as const),
  ...({ start: 'int', rows: 'int', rowStep: 'int', length: 'int', top: 'int' } as const),
};
const gradings = new Map<string, LoopKernel<typeof GRADING>>();

/** Writes the words of one parity in a slice, and counts the links of each axis and rank. */
function grading(axes: readonly number[]): LoopKernel<typeof GRADING> {
  const known =
    gradings.get(`${axes}`) ??
    kernel(
      'grade links',
      GRADING,
      ({ cells, counts, start, rows, rowStep, length, top, ...links }) =>
        upward(0, rows, (row) => {
          const from = intVariable(start.plus(row.times(rowStep)));
          upward(from, from.plus(length), (cell) => {
            const word = intVariable(top);
            [links.links0, links.links1, links.links2].forEach((field, axis) => {
              const grade = axes.includes(axis) ? gradeAt(field, cell) : int(NO_LINK);
              word.add(grade.times(256 ** axis));
              if (axes.includes(axis)) counts.add(grade.shiftedRight(1).plus(axis * RANKS), 1);
            });
            cells.set(cell, word);
          });
        }),
    );
  gradings.set(`${axes}`, known);
  return known;
}

/** The queues lie one after the other, and `tails` are indices into them. */
const QUEUES = { cells: 'ints', queues: 'ints', tails: 'ints' } as const;

/** Queues a cell if this link is its best so far, without a branch. Returns its rank if so. */
function offer(
  { cells, queues, tails }: Record<keyof typeof QUEUES, Ints>,
  cell: Int,
  word: Int,
  way: IntLike,
  grade: Int,
): Int {
  const rank = intVariable(grade.shiftedRight(1));
  const gain = intVariable(word.and(OFFERED).minus(rank.times(2 ** 24)));
  const isBetter = intVariable(int(0).below(gain));
  const tail = intVariable(tails.at(rank));
  queues.set(tail, cell.times(32).plus(int(way).times(2)).plus(grade.and(1)));
  tails.set(rank, tail.plus(isBetter));
  cells.set(cell, word.minus(isBetter.pick(gain, 0)));
  return intVariable(isBetter.pick(rank, RANKS));
}

const seeding = kernel(
  'offer sides',
  { ...QUEUES, points: 'ints', conductances: 'ints', count: 'int' },
  ({ points, conductances, count, ...queues }) =>
    upward(0, count, (link) => {
      const cell = intVariable(points.at(link));
      offer(queues, cell, intVariable(queues.cells.at(cell)), NO_WAY, gradeAt(conductances, link));
    }),
);

/**
 * Prim's method, with a first-in-first-out queue for each rank in place of a heap. `order` gets an entry
 * and its grade for each cell that joins. `state` has their count, and how far the search has come for
 * parts that no side reaches. Returns 1 when it has ended.
 */
const growing = kernel(
  'grow forest',
  {
    ...QUEUES,
    starts: 'ints',
    heads: 'ints',
    steps: 'ints',
    order: 'ints',
    state: 'ints',
    size: 'int',
  },
  ({ starts, heads, steps, order, state, size, ...shared }) => {
    const { cells, queues, tails } = shared;
    const [count, searched] = [0, 1].map((k) => intVariable(state.at(k)));
    const limit = intVariable(count.plus(CELLS_PER_CALL));
    const best = intVariable(1);
    const [slice, row] = [1, 3].map((way) => intVariable(steps.at(way)));

    const join = (entry: Int, cell: Int, word: Int): void => {
      cells.set(cell, word.and(~OFFERED));
      order.set(count.times(2), entry);
      order.set(count.times(2).plus(1), best.times(2).plus(entry.and(1)));
      count.add(1);
      const odd = intVariable(word.shiftedRight(31).times(2));
      const reach = (step: Int, axis: number, isAhead: boolean, wayBack: IntLike): void => {
        const next = intVariable(cell.plus(step));
        const other = intVariable(cells.at(next));
        const grade = intVariable((isAhead ? word : other).shiftedRight(8 * axis).and(255));
        const rank = offer(shared, next, other, wayBack, grade);
        best.set(rank.below(best).pick(rank, best));
      };
      reach(int(0).minus(slice), 0, false, 1);
      reach(slice, 0, true, 0);
      reach(int(0).minus(row), 1, false, 3);
      reach(row, 1, true, 2);
      reach(steps.at(odd.plus(4)), 2, false, int(7).minus(odd));
      reach(steps.at(odd.plus(5)), 2, true, int(6).minus(odd));
    };
    const serve = (head: Int): void => {
      heads.set(best, head.plus(1));
      const entry = intVariable(queues.at(head));
      const cell = intVariable(entry.shiftedRight(5));
      const word = intVariable(cells.at(cell));
      when(word.and(OFFERED), () => join(entry, cell, word));
    };
    const rootAnother = (): void => {
      const isLeft = (word: Int): Int =>
        word.and(OFFERED).differs(0).and(word.and(ALONE).differs(ALONE));
      repeatWhile(searched.below(size).and(isLeft(cells.at(searched)).not()), () =>
        searched.add(1),
      );
      when(searched.below(size), () => {
        best.set(offer(shared, searched, intVariable(cells.at(searched)), NO_WAY, int(STRONGEST)));
      });
    };
    repeatWhile(count.below(limit).and(searched.below(size)), () => {
      const head = intVariable(heads.at(best));
      when(
        head.below(tails.at(best)),
        () => serve(head),
        () => {
          for (const ends of [heads, tails]) ends.set(best, starts.at(best));
          best.add(1);
          when(best.equals(RANKS - 1), rootAnother);
        },
      );
    });
    state.set(0, count);
    state.set(1, searched);
    return [searched.equals(size).toReal()];
  },
);

const draining = kernel(
  'drain forest',
  { order: 'ints', steps: 'ints', resistances: 'reals', sources: 'reals', from: 'int', to: 'int' },
  ({ order, steps, resistances, sources, from, to }) => {
    const [power, traffic] = [realVariable(0), realVariable(0)];
    downward(from, to, (k) => {
      const entry = intVariable(order.at(k.times(2)));
      const cell = intVariable(entry.shiftedRight(5));
      const flow = realVariable(sources.at(cell));
      sources.add(cell.plus(steps.at(entry.shiftedRight(1).and(15))), flow);
      power.add(flow.times(resistances.at(order.at(k.times(2).plus(1)))).times(flow));
      traffic.add(flow.abs());
    });
    return [power, traffic];
  },
);

function storeReals(workspace: Workspace, values: ArrayLike<number>): number {
  const address = reserve(workspace, 8 * values.length);
  realsAt(workspace, address, values.length).set(values);
  return address;
}

/** The words, by grid offset, and the number of links of each rank. */
function gradeLinks(
  { grid, links }: StoredStencil,
  size: number,
): { cells: number; counts: number[] } {
  const { workspace, shape } = grid;
  const margin = Math.max(...stepsOf(grid));
  const cells = workspace.allocate(4 * (size + 2 * margin), false) + 4 * margin;
  intsAt(workspace, cells - 4 * margin, size + 2 * margin).fill(ALONE);
  const counts = workspace.allocate(4 * 3 * RANKS);
  const axes = links.map(({ offset }) => offset.indexOf(1));
  const [links0, links1, links2] = [0, 1, 2].map((axis) =>
    axes.includes(axis) ? 8 * grid.open(links[axes.indexOf(axis)].field)[1] : 0,
  );
  // Without rows, slices take their place.
  const [layers, rows, rowStep] =
    shape[1] > 1 ? [shape[0], shape[1], grid.offset(0, 1, 0)] : [1, shape[0], grid.offset(1, 0, 0)];
  const parts = Array.from({ length: 2 * layers }, (_, k) => ({
    ...{ cells, counts, links0, links1, links2, rows, rowStep },
    start: grid.offset(k >> 1, 0, k & 1),
    length: (shape[2] + 1 - (k & 1)) >> 1,
    top: OFFERED | (k << 31),
  }));
  run(workspace, grading(axes), parts, 'f64', 1);
  const byAxis = intsAt(workspace, counts, 3 * RANKS);
  const total = (rank: number): number =>
    byAxis[rank] + byAxis[RANKS + rank] + byAxis[2 * RANKS + rank];
  return {
    cells,
    counts: Array.from({ length: RANKS }, (_, rank) => (rank < RANKS - 1 ? total(rank) : 0)),
  };
}

/**
 * One path of strong links from every cell to a held side. The stencil must lie on one rank, and link
 * only neighbours along axes that are not periodic. The forest stays in the grid's workspace.
 */
export class SpanningForest {
  private readonly grid: Grid;
  private readonly tables: { order: number; steps: number; resistances: number };
  private readonly count: number;

  constructor(stencil: StoredStencil, sides: readonly Links[]) {
    const walls = sides.map(({ points, conductances }) => ({
      points,
      conductances: Float64Array.from(points, (_, link) => valueAt(conductances, link)),
    }));
    const { grid } = stencil;
    const { workspace } = grid;
    this.grid = grid;
    this.tables = {
      order: reserve(workspace, 8 * grid.points),
      steps: storeInts(workspace, stepsOf(grid)),
      resistances: storeReals(workspace, RESISTANCES),
    };
    this.count = workspace.withScratch(() => this.grow(stencil, walls));
  }

  /**
   * Sends each cell's source to its root, which overwrites `field`. Returns at least the power that
   * these flows dissipate, and the sum of their magnitudes.
   */
  drain(field: View): { power: number; traffic: number } {
    const { grid, tables, count } = this;
    const sources = 8 * grid.open(field)[1];
    const parts = Array.from({ length: Math.ceil(count / CELLS_PER_CALL) }, (_, k) => {
      const to = count - k * CELLS_PER_CALL;
      return { ...tables, sources, from: Math.max(0, to - CELLS_PER_CALL), to };
    });
    const [power, traffic] = run(grid.workspace, draining, parts, 'f64', 1).map((results) =>
      results.reduce((a, b) => a + b, 0),
    );
    return { power, traffic };
  }

  private grow(
    stencil: StoredStencil,
    walls: readonly { points: Int32Array; conductances: Float64Array }[],
  ): number {
    const { workspace } = this.grid;
    const size = this.grid.offset(this.grid.shape[0], 0, 0);
    const { cells, counts } = gradeLinks(stencil, size);
    for (const { conductances } of walls) {
      const upper = new Int32Array(Float64Array.from(conductances).buffer);
      for (let k = 1; k < upper.length; k += 2)
        counts[Math.max(STRONGEST, Math.min(WEAKEST, 1027 - (upper[k] >> 20))) >> 1]++;
    }
    // A link is offered at most once, and an offer that fails writes one place past its queue.
    const places = runningSums(counts.map((count) => count + 2));
    const [starts, heads, tails] = [0, 1, 2].map(() => storeInts(workspace, places));
    const shared = { cells, tails, queues: reserve(workspace, 4 * places[RANKS]) };
    for (const wall of walls) {
      const [points, conductances] = [
        storeInts(workspace, wall.points),
        storeReals(workspace, wall.conductances),
      ];
      run(workspace, seeding, [{ ...shared, points, conductances, count: wall.points.length }]);
    }
    const state = workspace.allocate(8);
    const growth = bind(workspace, growing, [
      { ...shared, ...this.tables, starts, heads, state, size },
    ]);
    do growth.run();
    while (growth.total() === 0);
    return intsAt(workspace, state, 1)[0];
  }
}
