// The bounds on a flux, for a medium that has only its graph. flux-bounds.ts has the same for a grid.
import {
  forRow,
  type Graph,
  type Level,
  linkCount,
  reserve,
  ROWS,
  sum,
} from '@anisogrid/graph/internal';
import {
  bind,
  downward,
  int,
  type Int,
  intAt,
  type Ints,
  intVariable,
  kernel,
  real,
  type Real,
  type Reals,
  realVariable,
  repeatWhile,
  run,
  storeReal,
  upward,
  when,
} from '@anisogrid/simd/internal';
import {
  boundsFrom,
  type Drained,
  type FluxBounds,
  type Prover,
  slackAfter,
} from './flux-bounds.js';

// Short sums lose few digits, and the engine optimises a kernel only between calls.
const NODES_PER_CALL = 8192;

// A rank is a power of 4 in the conductance, and the strongest is 1. The last takes all weaker ones.
const RANKS = 128;
const [JOINED, UNSEEN] = [0, RANKS];
const NO_PARENT = -1;

const positive = (value: Real): Real => value.above(0).pickReal(value, 0);

/** r = b − Au from flows alone. Returns the totals that `boundsFrom` takes. */
const survey = kernel(
  'survey graph',
  { ...ROWS, u: 'reals', b: 'reals', r: 'reals', keepsResidual: 'int' },
  (the, precision) => {
    const [energy, flows, overshoot, byMaximum] = [0, 0, 0, 0].map((zero) => realVariable(zero));
    upward(the.from, the.to, (node) => {
      const own = realVariable(the.u.at(node));
      const [toOne, toZero] = [1, 0].map((side) => realVariable(real(side).minus(own)));
      const [residual, ownEnergy] = [realVariable(0), realVariable(0)];
      const add = (conductance: Real, drop: Real, share: number): void => {
        const flow = realVariable(conductance.times(drop));
        residual.add(flow);
        flows.add(flow.abs());
        ownEnergy.add(flow.times(drop).times(share));
      };
      forRow(the.starts, node, precision, (neighbour, conductance) =>
        add(conductance, realVariable(the.u.at(neighbour).minus(own)), 0.5),
      );
      add(the.b.at(node), toOne, 1);
      add(the.leak.at(node).minus(the.b.at(node)), toZero, 1);
      when(the.keepsResidual, () => the.r.set(node, residual));
      energy.add(ownEnergy);
      overshoot.add(positive(toZero).plus(positive(own.minus(1))));
      const [up, down] = [toOne, toZero].map((drop) => realVariable(residual.times(drop)));
      byMaximum.add(positive(up.above(down).pickReal(up, down)));
    });
    return [energy, flows, overshoot, byMaximum];
  },
);

const FOREST = { order: 'ints', parents: 'ints', conductances: 'reals' } as const;

/** The queues are chains through `pool`, whose entries are a node and the next entry; 0 ends a chain. */
const QUEUES = {
  ...FOREST,
  ranks: 'ints',
  heads: 'ints',
  tails: 'ints',
  pool: 'ints',
  state: 'ints',
} as const;
const [USED, JOINED_COUNT, BEST, SCRATCH] = [0, 1, 2, 4];

type Queues = Record<'parents' | 'ranks' | 'heads' | 'tails' | 'pool' | 'state', Ints> & {
  conductances: Reals;
};

/** Queues a node if this link is its best so far. */
function offer(the: Queues, node: Int, parent: Int, conductance: Real): void {
  const { state, pool, heads, tails } = the;
  storeReal(state.address, 4 * SCRATCH, conductance);
  const rank = intVariable(int(1029).minus(intAt(state.address, 4 * SCRATCH + 4).shiftedRight(20)));
  rank.set(rank.below(2).pick(1, rank.below(2 * RANKS).pick(rank.shiftedRight(1), RANKS - 1)));
  when(rank.below(the.ranks.at(node)), () => {
    the.ranks.set(node, rank);
    the.parents.set(node, parent);
    the.conductances.set(node, conductance);
    state.add(USED, 2);
    const entry = intVariable(state.at(USED));
    pool.set(entry, node);
    pool.set(entry.plus(1), 0);
    when(
      heads.at(rank),
      () => pool.set(tails.at(rank).plus(1), entry),
      () => heads.set(rank, entry),
    );
    tails.set(rank, entry);
    when(rank.below(state.at(BEST)), () => state.set(BEST, rank));
  });
}

const seed = kernel('offer leaks', { ...QUEUES, size: 'int', leak: 'reals' }, (the) => {
  the.state.set(BEST, RANKS);
  upward(0, the.size, (node) => {
    the.ranks.set(node, UNSEEN);
    when(the.leak.at(node).above(0), () => offer(the, node, int(NO_PARENT), the.leak.at(node)));
  });
});

/** Prim's method, with a first-in-first-out queue for each rank. Returns 1 when it has ended. */
const grow = kernel(
  'grow on graph',
  { ...QUEUES, size: 'int', starts: 'addresses', originals: 'ints' },
  (the, precision) => {
    const { state, heads, pool } = the;
    const count = intVariable(state.at(JOINED_COUNT));
    const limit = intVariable(count.plus(NODES_PER_CALL));
    const join = (node: Int): void => {
      the.ranks.set(node, JOINED);
      the.order.set(count, node);
      count.add(1);
      forRow(the.starts, node, precision, (slot, conductance) => {
        const neighbour = intVariable(slot);
        when(slot.atLeast(the.size), () => neighbour.set(the.originals.at(slot)));
        when(the.ranks.at(neighbour), () => offer(the, neighbour, node, conductance));
      });
    };
    repeatWhile(count.below(limit).and(state.at(BEST).below(RANKS)), () => {
      const entry = intVariable(heads.at(state.at(BEST)));
      const serve = (): void => {
        heads.set(state.at(BEST), pool.at(entry.plus(1)));
        const node = intVariable(pool.at(entry));
        when(the.ranks.at(node), () => join(node));
      };
      when(entry, serve, () => state.add(BEST, 1));
    });
    state.set(JOINED_COUNT, count);
    return [state.at(BEST).equals(RANKS).toReal(), count.toReal()];
  },
);

const drain = kernel('drain graph', { ...FOREST, from: 'int', to: 'int', r: 'reals' }, (the) => {
  const [power, traffic] = [realVariable(0), realVariable(0)];
  downward(the.from, the.to, (k) => {
    const node = intVariable(the.order.at(k));
    const flow = realVariable(the.r.at(node));
    the.r.add(intVariable(the.parents.at(node)), flow);
    power.add(flow.over(the.conductances.at(node)).times(flow));
    traffic.add(flow.abs());
  });
  return [power, traffic];
});

type Forest = Record<keyof typeof FOREST, number>;

/** One path of strong links from each node to a leak. Null if underflow has cut a node off. */
function plantForest(graph: Graph, top: Level | undefined): Forest | null {
  const { workspace, size, starts, leak, precision } = graph;
  const [order, parents, conductances] = [4, 4, 8].map((bytes) => reserve(workspace, bytes * size));
  const forest = { order, parents, conductances };
  return workspace.withScratch(() => {
    const [heads, tails, state] = [0, 1, 2].map(() => workspace.allocate(4 * RANKS));
    const ranks = reserve(workspace, 4 * size);
    // A link is offered from one of its ends at most.
    const pool = reserve(workspace, 8 * (size + linkCount(graph) / 2 + 2));
    const queues = { ...forest, ranks, heads, tails, pool, state, size };
    run(workspace, seed, [{ ...queues, leak }]);
    const originals = top?.kind === 'smoothing' ? top.originals : 0;
    const growth = bind(workspace, grow, [{ ...queues, starts, originals }], precision);
    do growth.run();
    while (growth.total() === 0);
    return growth.total(1) === size ? forest : null;
  });
}

/** For the settled x of a solver on one rank, every part of whose graph leaks. */
export function proverOnGraph(
  graph: Graph,
  top: Level | undefined,
  [u, b]: readonly number[],
  scale: number,
): Prover {
  const { workspace, size, starts, leak, precision } = graph;
  const ranges = Array.from({ length: Math.ceil(size / NODES_PER_CALL) }, (_, k) => ({
    from: k * NODES_PER_CALL,
    to: Math.min(size, (k + 1) * NODES_PER_CALL),
  }));
  const slack = slackAfter(Math.min(size, NODES_PER_CALL) + ranges.length);
  const bound = (forest: Forest | null): FluxBounds =>
    workspace.withScratch(() => {
      // The roots drain into an element −1.
      const r = forest ? reserve(workspace, 8 * size + 8) + 8 : 0;
      const shared = { starts, leak, u, b, r, keepsResidual: Number(forest !== null) };
      const totals = run(
        workspace,
        survey,
        ranges.map((range) => ({ ...range, ...shared })),
        precision,
      ).map(sum);
      let drained: Drained | undefined;
      if (forest) {
        const calls = ranges.toReversed().map((range) => ({ ...range, ...forest, r }));
        const [power, traffic] = run(workspace, drain, calls, 'f64', 1).map(sum);
        drained = { power, traffic };
      }
      return boundsFrom(totals, drained, { points: size, slack, scale });
    });
  return {
    slack,
    crude: () => bound(null),
    plant() {
      const forest = plantForest(graph, top);
      return forest && (() => bound(forest));
    },
  };
}
