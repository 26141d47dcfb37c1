// The bounds on a flux, for a medium that has only its graph. flux-bounds.ts has the same for a grid.
import {
  each,
  forRow,
  intsAt,
  type Graph,
  type GraphLevel,
  linkCount,
  reserve,
  ROWS,
  storeInts,
  sum,
} from '@anisogrid/graph/internal';
import {
  bind,
  combine,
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
const [USED, JOINED_COUNT, BEST, LAST_SERVED, SCRATCH] = [0, 1, 2, 3, 4];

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

/** Offers each node at a border its links to the ghosts that have joined. */
const seedAtBorders = kernel(
  'offer ghosts',
  { ...QUEUES, size: 'int', firstCopy: 'int', starts: 'addresses', nodes: 'ints', count: 'int' },
  (the, precision) =>
    upward(0, the.count, (k) => {
      const node = intVariable(the.nodes.at(k));
      forRow(the.starts, node, precision, (slot, conductance) =>
        when(slot.within(the.size, the.firstCopy), () =>
          when(the.ranks.at(slot).equals(JOINED), () => offer(the, node, slot, conductance)),
        ),
      );
    }),
);

/** Prim's method, with a first-in-first-out queue for each rank. Returns 1 when those that it may serve are empty. */
const grow = kernel(
  'grow on graph',
  { ...QUEUES, firstCopy: 'int', starts: 'addresses', originals: 'ints' },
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
        when(slot.atLeast(the.firstCopy), () => neighbour.set(the.originals.at(slot)));
        when(the.ranks.at(neighbour), () => offer(the, neighbour, node, conductance));
      });
    };
    const isLeft = (): Int => state.at(LAST_SERVED).atLeast(state.at(BEST));
    repeatWhile(count.below(limit).and(isLeft()), () => {
      const entry = intVariable(heads.at(state.at(BEST)));
      const serve = (): void => {
        heads.set(state.at(BEST), pool.at(entry.plus(1)));
        const node = intVariable(pool.at(entry));
        when(the.ranks.at(node), () => join(node));
      };
      when(entry, serve, () => state.add(BEST, 1));
    });
    state.set(JOINED_COUNT, count);
    return [isLeft().not().toReal(), count.toReal()];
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

/** A node's parent may be a ghost that has joined in an earlier round. `rounds` has their limits in `order`. */
type Forest = Record<keyof typeof FOREST, number> & { rounds: number[] };

/** One path of strong links from each node to a leak. Null if underflow has cut a node off, or there is no room. */
function plantForest(graph: Graph, top: GraphLevel | undefined): Forest | null {
  const { workspace, size, starts, leak, precision, halo } = graph;
  const firstCopy = size + halo.ghosts;
  // A link is offered from one of its ends at most.
  const poolBytes = 8 * (firstCopy + Math.ceil(linkCount(graph) / 2) + 2);
  // All ranks must give up together.
  const bytes = poolBytes + 28 * firstCopy + 2 ** 20;
  if (halo.sum(Number(workspace.mark() + bytes > workspace.capacity))[0] > 0) return null;
  const [order, parents, conductances] = [4, 4, 8].map((bytes) => reserve(workspace, bytes * size));
  const forest = { order, parents, conductances };
  return workspace.withScratch(() => {
    const [heads, tails, state] = [0, 1, 2].map(() => workspace.allocate(4 * RANKS));
    const [ranks, pool] = [4 * firstCopy, poolBytes].map((length) => reserve(workspace, length));
    const queues = { ...forest, ranks, heads, tails, pool, state, size, firstCopy, starts };
    run(workspace, seed, [{ ...queues, leak }]);
    const originals = top?.kind === 'smoothing' ? top.originals : 0;
    const growth = bind(workspace, grow, [{ ...queues, originals }], precision);
    const border = halo.borderNodes;
    const atBorders = { ...queues, nodes: storeInts(workspace, border), count: border.length };
    const rounds = [0];
    for (;;) {
      halo.share(workspace.words, ranks / 4, size);
      if (border.length > 0) run(workspace, seedAtBorders, [atBorders], precision);
      intsAt(workspace, ranks + 4 * size, halo.ghosts).fill(JOINED);
      // No slab takes a weak link while another may yet bring it a strong one.
      const [best] = combine(halo.ranks, [workspace.words[state / 4 + BEST]], Math.min);
      if (best === RANKS) break;
      workspace.words[state / 4 + LAST_SERVED] = halo.isSplit ? best : RANKS - 1;
      do growth.run();
      while (growth.total() === 0);
      rounds.push(growth.total(1));
      skipEmptyQueues(intsAt(workspace, heads, RANKS), intsAt(workspace, state, BEST + 1));
    }
    return halo.sum(size - rounds[rounds.length - 1])[0] === 0 ? { ...forest, rounds } : null;
  });
}

function skipEmptyQueues(heads: Int32Array, state: Int32Array): void {
  while (state[BEST] < RANKS && heads[state[BEST]] === 0) state[BEST]++;
}

const rangesOf = (first: number, end: number): { from: number; to: number }[] =>
  Array.from({ length: Math.ceil((end - first) / NODES_PER_CALL) }, (_, k) => ({
    from: first + k * NODES_PER_CALL,
    to: Math.min(end, first + (k + 1) * NODES_PER_CALL),
  }));

/** Sends each node's residual to its root, which overwrites r. */
function drained(
  { workspace, size, halo }: Graph,
  { rounds, ...forest }: Forest,
  r: number,
): Drained {
  workspace.f64.fill(0, r / 8 + size, r / 8 + size + halo.ghosts);
  let [power, traffic] = [0, 0];
  for (let round = rounds.length - 1; round > 0; round--) {
    const calls = each(rangesOf(rounds[round - 1], rounds[round]).reverse(), { ...forest, r });
    const own = calls.length > 0 ? run(workspace, drain, calls, 'f64', 1).map(sum) : [0, 0];
    [power, traffic] = [power + own[0], traffic + own[1]];
    halo.collect(workspace.f64, r / 8, size);
  }
  [power, traffic] = halo.sum(power, traffic);
  return { power, traffic };
}

/** For the settled x of a solver, every part of whose graph leaks. */
export function proverOnGraph(
  graph: Graph,
  top: GraphLevel | undefined,
  [u, b]: readonly number[],
  scale: number,
): Prover {
  const { workspace, size, starts, leak, precision, halo } = graph;
  const ranges = size > 0 ? rangesOf(0, size) : [{ from: 0, to: 0 }];
  const [points, calls] = halo.sum(size, ranges.length);
  const slack = slackAfter(Math.min(points, NODES_PER_CALL) + calls);
  const bound = (forest: Forest | null): FluxBounds =>
    workspace.withScratch(() => {
      // The roots drain into an element −1.
      const r = forest ? reserve(workspace, 8 * (size + halo.ghosts) + 8) + 8 : 0;
      const shared = { starts, leak, u, b, r, keepsResidual: Number(forest !== null) };
      const totals = halo.sum(...run(workspace, survey, each(ranges, shared), precision).map(sum));
      return boundsFrom(totals, forest ? drained(graph, forest, r) : undefined, {
        points,
        slack,
        scale,
      });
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
