// Gauss–Seidel within each block. Across blocks and ranks a sweep reads copies of the old values.
import {
  BLOCK,
  type Block,
  conductanceAt,
  each,
  forLinks,
  forRow,
  type Graph,
  linkBytes,
  neighbourAt,
  ROWS,
  storeLink,
  type LinkStorage,
} from '../graph.js';
import {
  addressVariable,
  bind,
  bytesOf,
  downward,
  fieldAt,
  intVariable,
  kernel,
  type LoopKernel,
  type Precision,
  real,
  realVariable,
  run,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { inTurn, realsAt, reserve, runningSums } from '../memory.js';
import type { Aggregation } from './aggregation.js';

/** A graph whose rows are arranged for sweeps. Its links to other blocks lead to copies. */
export interface Smoothing {
  readonly kind: 'smoothing';
  readonly graph: Graph;
  readonly blocks: readonly Block[];
  /** Per node, the address at which its links to earlier nodes of its block end. */
  readonly splits: number;
  /** Per node, 1/diagonal. */
  readonly inverse: number;
  /** The copies follow the ghosts in every vector. `originals` lists their nodes. */
  readonly copies: number;
  readonly originals: number;
  /** Null if the graph could not be coarsened. */
  readonly aggregation: Aggregation | null;
  /** Adds steps of its own to the coarse correction. */
  readonly around?: (correction: Correction) => Correction;
}

// Links of 1 and ½ have no contrast that float32 would lose.
const inverseStorage = (precision: LinkStorage): Precision =>
  linkBytes(precision) === 4 ? 'f32' : 'f64';

const ARRANGE = { ...ROWS, size: 'int', splits: 'addresses', inverse: 'address' } as const;

/** Returns the number of links to other blocks. */
const arrange = kernel('arrange', ARRANGE, (the, precision: LinkStorage) => {
  const { from, to, starts } = the;
  const crossing = intVariable(0);
  upward(from, to, (node) => {
    const diagonal = realVariable(the.leak.at(node));
    const split = addressVariable(starts.at(node));
    forRow(starts, node, precision, (neighbour, conductance, link) => {
      const own = realVariable(conductance);
      diagonal.add(own);
      crossing.add(neighbour.within(from, to).not().and(neighbour.below(the.size)));
      // Swapping every link to the split, and moving that past the earlier ones, needs no branch.
      storeLink(link, neighbourAt(split, precision), conductanceAt(split, precision), precision);
      storeLink(split, neighbour, own, precision);
      split.add(neighbour.within(from, node).times(linkBytes(precision)));
    });
    the.splits.set(node, split);
    fieldAt(the.inverse, inverseStorage(precision)).set(
      node,
      diagonal.above(0).pickReal(real(1).over(diagonal), 0),
    );
  });
  return [crossing.toReal()];
});

const REDIRECT = { ...ROWS, size: 'int', first: 'int', originals: 'ints' } as const;

const redirect = kernel('redirect', REDIRECT, (the, precision: LinkStorage) => {
  const { from, to, starts } = the;
  const copy = intVariable(the.first);
  forLinks(starts.at(from), starts.at(to), precision, (neighbour, conductance, link) =>
    when(neighbour.within(from, to).not().and(neighbour.below(the.size)), () => {
      the.originals.set(copy, neighbour);
      storeLink(link, copy, conductance, precision);
      copy.add(1);
    }),
  );
});

/** Rearranges the graph's rows in place, so its aggregation must have been made before. */
export function prepareSmoothing(
  graph: Graph,
  blocks: readonly Block[],
  aggregation: Aggregation | null,
): Smoothing {
  const { workspace, size, starts, leak, precision, halo } = graph;
  const [splits, inverse] = [
    reserve(workspace, 4 * size),
    reserve(workspace, bytesOf(inverseStorage(precision)) * size),
  ];
  const calls = each(blocks, { size, starts, leak, splits, inverse });
  const firsts = runningSums(run(workspace, arrange, calls, precision)[0]);
  const copies = firsts[blocks.length];
  const firstCopy = size + halo.ghosts;
  const originals = reserve(workspace, 4 * copies) - 4 * firstCopy;
  if (copies > 0) {
    const own = calls.map((call, k) => ({ ...call, originals, first: firstCopy + firsts[k] }));
    run(workspace, redirect, own, precision);
  }
  return { kind: 'smoothing', graph, blocks, splits, inverse, copies, originals, aggregation };
}

const copy = kernel('copy', { ...BLOCK, originals: 'ints', u: 'reals' }, (the) =>
  upward(the.from, the.to, (slot) => the.u.set(slot, the.u.at(the.originals.at(slot)))),
);

/** Brings a vector's ghosts and copies up to date. */
export function bindRefresh(
  { graph, copies, originals }: Pick<Smoothing, 'graph' | 'copies' | 'originals'>,
  u: number,
): () => void {
  const { workspace, size, halo } = graph;
  const from = size + halo.ghosts;
  const local =
    copies > 0 ? bind(workspace, copy, [{ from, to: from + copies, originals, u }]) : null;
  return () => {
    local?.run();
    halo.share(workspace.f64, u / 8, size);
  };
}

const SWEEP = {
  ...BLOCK,
  starts: 'addresses',
  splits: 'addresses',
  inverse: 'address',
  b: 'reals',
  u: 'reals',
} as const;

const sweepFromZero = kernel('sweep from zero', SWEEP, (the, precision: LinkStorage) =>
  upward(the.from, the.to, (node) => {
    const inflow = realVariable(the.b.at(node));
    forLinks(the.starts.at(node), the.splits.at(node), precision, (neighbour, conductance) =>
      inflow.add(conductance.times(the.u.at(neighbour))),
    );
    the.u.set(node, inflow.times(fieldAt(the.inverse, inverseStorage(precision)).at(node)));
  }),
);

/** Returns u·b and u·u. */
const sweepBack = kernel('sweep back', SWEEP, (the, precision: LinkStorage) => {
  const [product, square] = [realVariable(0), realVariable(0)];
  downward(the.from, the.to, (node) => {
    const source = realVariable(the.b.at(node));
    const value = realVariable(source);
    forRow(the.starts, node, precision, (neighbour, conductance) =>
      value.add(conductance.times(the.u.at(neighbour))),
    );
    value.set(value.times(fieldAt(the.inverse, inverseStorage(precision)).at(node)));
    the.u.set(node, value);
    product.add(value.times(source));
    square.add(value.times(value));
  });
  return [product, square];
});

const TRANSFER = { ...BLOCK, map: 'ints', u: 'reals', coarse: 'reals' } as const;

const RESTRICT = { ...SWEEP, ...TRANSFER, firstGroup: 'int', endGroup: 'int' } as const;

/** Sums the residuals of each group. After a sweep from zero, they are what the links that it left out bring in. */
const restricting = (isSwept: boolean): LoopKernel<typeof RESTRICT, LinkStorage> =>
  kernel('restrict', RESTRICT, (the, precision: LinkStorage) => {
    upward(the.firstGroup, the.endGroup, (group) => the.coarse.set(group, 0));
    upward(the.from, the.to, (node) => {
      const residual = realVariable(isSwept ? 0 : the.b.at(node));
      const first = (isSwept ? the.splits : the.starts).at(node);
      forLinks(first, the.starts.at(node.plus(1)), precision, (neighbour, conductance) =>
        residual.add(conductance.times(the.u.at(neighbour))),
      );
      the.coarse.add(intVariable(the.map.at(node)), residual);
    });
  });

const [restrict, sumSources] = [restricting(true), restricting(false)];

const prolong = kernel('prolong', { ...TRANSFER, weight: 'real' }, (the) =>
  upward(the.from, the.to, (node) =>
    the.u.add(node, the.coarse.at(the.map.at(node)).times(the.weight)),
  ),
);

/** An ungrouped node takes the value at which its leak alone would carry its source. */
const holdUngrouped = kernel(
  'hold ungrouped',
  { ...ROWS, map: 'ints', b: 'reals', u: 'reals' },
  (the) =>
    upward(the.from, the.to, (node) => {
      const leak = realVariable(the.leak.at(node));
      the.u.set(
        node,
        the.map.at(node).below(0).and(leak.above(0)).pickReal(the.b.at(node).over(leak), 0),
      );
    }),
);

/** Two ways to approximate u = A⁻¹b. Either may overwrite b. */
export interface Approximation {
  /** The cycle, which is symmetric and positive definite. */
  solve(): void;
  /** A coarse initial guess: the best u that is constant on the coarsest groups, without ripples in a cluster. */
  guess(): void;
}

/** The next level's vectors, each with an element −1, and what approximates its u from its b. */
export interface Correction extends Approximation {
  readonly b: number;
  readonly u: number;
  readonly weight: number;
}

export interface Cycle extends Approximation {
  /** This rank's u·b and u·u, after `solve`. */
  products(): [number, number];
}

/** u ≈ A⁻¹b: a sweep forward, the coarse correction, and a sweep back. */
export function bindCycle(
  level: Smoothing,
  b: number,
  u: number,
  correction: Correction | null,
): Cycle {
  const { graph, blocks, splits, inverse, aggregation } = level;
  const { workspace, size, starts, leak, precision } = graph;
  const calls = each(blocks, { starts, leak, splits, inverse, b, u });
  let guessing = [(): void => void realsAt(workspace, u, size).fill(0)];
  const refresh = bindRefresh(level, u);
  const back = bind(workspace, sweepBack, calls, precision);
  const steps = [bind(workspace, sweepFromZero, calls, precision).run, refresh];
  if (aggregation && correction) {
    const { map, groups } = aggregation;
    const down = each(calls, { map, coarse: correction.b }).map((call, k) => ({
      ...call,
      firstGroup: groups[k].from,
      endGroup: groups[k].to,
    }));
    const up = (weight: number): (() => void) =>
      bind(workspace, prolong, each(blocks, { map, u, coarse: correction.u, weight })).run;
    steps.push(
      bind(workspace, restrict, down, precision).run,
      correction.solve,
      up(correction.weight),
      refresh,
    );
    guessing = [
      bind(workspace, holdUngrouped, down).run,
      refresh,
      bind(workspace, sumSources, down, precision).run,
      correction.guess,
      up(1),
    ];
  }
  steps.push(back.run);
  return {
    solve: inTurn(steps),
    guess: inTurn(guessing),
    products: () => [back.total(0), back.total(1)],
  };
}
