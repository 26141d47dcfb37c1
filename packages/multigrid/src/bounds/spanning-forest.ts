// One path of strong links from each node to a leak, and the flows that carry a residual along them.
import { each, intsAt, reserve, storeInts, sum } from '@anisogrid/graph/internal';
import {
  bind,
  combine,
  downward,
  fieldAt,
  int,
  type Int,
  intVariable,
  kernel,
  type Precision,
  type Real,
  realVariable,
  repeatWhile,
  run,
  stride,
  type Symbols,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { inCalls } from '../system/links.js';
import { type Network, onNetworks, valuesAt } from './network.js';

// Short sums lose few digits, and the engine optimises a kernel only between calls.
export const NODES_PER_CALL = 8192;

// A node's state is a byte. Until it joins, that is the grade of the best link that it was offered: one
// for each power of 4 in the conductance, and 0 for none. Then it is `JOINED` and the way to its parent.
const JOINED = 128;
const TO_LEAK = 8;
const NO_PARENT = -(2 ** 31);

/** Each grade has a queue, which is a chain through `pool`. An entry is the next one, a node and its parent. */
const QUEUES = {
  states: 'bytes',
  heads: 'ints',
  tails: 'ints',
  pool: 'ints',
  poolSize: 'int',
  counters: 'ints',
} as const;
const ENTRY_WORDS = 3;
const [USED, FREE, JOINED_COUNT, BEST, LAST_SERVED] = [0, 1, 2, 3, 4];

/** Scaled conductances stay below 2⁶, and the weakest grade takes all from 2⁻²⁴⁴ down. */
function gradeOf(conductance: Real): Int {
  const grade = intVariable(
    conductance
      .exponent()
      .shiftedRight(1)
      .minus(515 - JOINED),
  );
  const clamped = grade.below(1).pick(1, grade.below(JOINED).pick(grade, JOINED - 1));
  return intVariable(conductance.above(0).pick(clamped, 0));
}

/** Queues a node if this link is its best so far. Without room it is left out, which only widens the bounds. */
function offer(the: Symbols<typeof QUEUES>, node: Int, parent: Int, grade: Int): void {
  const { counters, pool, heads, tails } = the;
  const hasRoom = counters.at(USED).below(the.poolSize).or(counters.at(FREE).differs(0));
  when(grade.above(the.states.at(node)).and(hasRoom), () => {
    the.states.set(node, grade);
    const entry = intVariable(counters.at(FREE));
    when(
      entry,
      () => counters.set(FREE, pool.at(entry)),
      () => {
        counters.add(USED, ENTRY_WORDS);
        entry.set(counters.at(USED));
      },
    );
    [int(0), node, parent].forEach((word, k) => pool.set(entry.plus(k), word));
    when(
      heads.at(grade),
      () => pool.set(tails.at(grade), entry),
      () => heads.set(grade, entry),
    );
    tails.set(grade, entry);
    when(grade.above(counters.at(BEST)), () => counters.set(BEST, grade));
  });
}

const offerLeaks = kernel('offer leaks', { ...QUEUES, size: 'int', leak: 'reals' }, (the) =>
  upward(0, the.size, (node) =>
    when(the.leak.at(node).above(0), () =>
      offer(the, node, int(NO_PARENT), gradeOf(the.leak.at(node))),
    ),
  ),
);

/** Offers each node at a border its links to the ghosts that have joined. */
const offerGhosts = onNetworks(
  'offer ghosts',
  { ...QUEUES, nodes: 'ints', count: 'int' },
  (the, { forLinks }) =>
    upward(0, the.count, (k) => {
      const node = intVariable(the.nodes.at(k));
      forLinks(node, (other, conductance) =>
        when(conductance.above(0).and(other.within(0, the.size).not()), () =>
          when(the.states.at(other).atLeast(JOINED), () =>
            offer(the, node, other, gradeOf(conductance)),
          ),
        ),
      );
    }),
);

/** Prim's method, with a queue for each grade in place of a heap. Returns 1 when those that it may serve are empty. */
const grow = onNetworks(
  'grow forest',
  { ...QUEUES, order: 'ints', found: 'ints' },
  (the, { forLinks }) => {
    const { counters, heads, pool, states } = the;
    const count = intVariable(counters.at(JOINED_COUNT));
    const limit = intVariable(count.plus(NODES_PER_CALL));
    const join = (node: Int, parent: Int): void => {
      const [own, gains] = [intVariable(TO_LEAK), intVariable(0)];
      states.set(node, JOINED);
      the.order.set(count, node);
      count.add(1);
      forLinks(node, (other, conductance, way) => {
        own.set(other.equals(parent).pick(way, own));
        // Listing them first leaves one branch that cannot be predicted, in place of six.
        const grade = gradeOf(conductance);
        const state = states.at(other.within(0, the.size).pick(other, node));
        the.found.set(gains, other);
        the.found.set(gains.plus(1), grade);
        gains.add(grade.above(state).times(2));
      });
      states.set(node, own.plus(JOINED));
      stride(int(0), gains, 2, (k) =>
        offer(the, intVariable(the.found.at(k)), node, intVariable(the.found.at(k.plus(1)))),
      );
    };
    const isLeft = (): Int => counters.at(BEST).atLeast(counters.at(LAST_SERVED));
    repeatWhile(count.below(limit).and(isLeft()), () => {
      const entry = intVariable(heads.at(counters.at(BEST)));
      const serve = (): void => {
        const [node, parent] = [1, 2].map((k) => intVariable(pool.at(entry.plus(k))));
        heads.set(counters.at(BEST), pool.at(entry));
        pool.set(entry, counters.at(FREE));
        counters.set(FREE, entry);
        when(states.at(node).below(JOINED), () => join(node, parent));
      };
      when(entry, serve, () => counters.add(BEST, -1));
    });
    counters.set(JOINED_COUNT, count);
    return [isLeft().not().toReal(), count.toReal()];
  },
);

const DRAIN = { from: 'int', to: 'int', states: 'bytes', order: 'ints', r: 'address' } as const;

/** Returns the power of the flows, and the magnitudes that were added. */
const draining = (precision: Precision): ReturnType<typeof onNetworks<typeof DRAIN>> =>
  onNetworks('drain forest', DRAIN, (the, { linkAt }) => {
    const r = fieldAt(the.r, precision);
    const [power, traffic] = [realVariable(0), realVariable(0)];
    downward(the.from, the.to, (k) => {
      const node = intVariable(the.order.at(k));
      const [own, flow] = [
        intVariable(the.states.at(node).minus(JOINED)),
        realVariable(r.at(node)),
      ];
      const [parent, link] = [intVariable(node), realVariable(0)];
      const follow = (): void => {
        const { neighbour, conductance } = linkAt(node, own);
        parent.set(neighbour);
        link.set(conductance);
      };
      when(own.equals(TO_LEAK), () => link.set(the.leak.at(node)), follow);
      traffic.add(flow.abs().plus(r.at(parent).abs()));
      r.add(parent, flow);
      r.set(node, 0);
      power.add(flow.over(link).times(flow));
    });
    return [power, traffic];
  });

const drainIn = { f32: draining('f32'), f64: draining('f64') };

const addUp = kernel(
  'add up the rest',
  { from: 'int', to: 'int', r: 'address' },
  (the, precision) => {
    const total = realVariable(0);
    upward(the.from, the.to, (node) => total.add(fieldAt(the.r, precision).at(node).abs()));
    return [total];
  },
);

/** A node's parent may be a ghost that has joined in an earlier round. `rounds` has their limits in `order`. */
export type Forest = Record<'states' | 'order', number> & { rounds: number[] };

/** The forest stays in the workspace. Null if some rank has no room for it. */
export function plantForest(network: Network): Forest | null {
  const { workspace, ranks, kind, stored, given, ghosts } = network;
  const { size } = given;
  const [border, length] = [network.border(), ghosts[0] + size + ghosts[1]];
  const spare = workspace.capacity - workspace.mark() - 13 * length - 2 ** 22;
  if (combine(ranks, [Number(spare < 0)])[0] > 0 || !border) return null;
  const forest = {
    states: workspace.allocate(length) + ghosts[0],
    order: reserve(workspace, 4 * size),
  };
  return workspace.withScratch(() => {
    const [heads, tails, counters, found] = [0, 1, 2, 3].map(() => workspace.allocate(4 * JOINED));
    const atBorder = { nodes: storeInts(workspace, border), count: border.length };
    // Entries are used again, so few of its pages are ever touched.
    const poolSize = Math.min(4 * ENTRY_WORDS * size, Math.floor(spare / 8));
    const pool = reserve(workspace, 4 * (poolSize + 2 * ENTRY_WORDS));
    const shared = {
      ...given,
      ...forest,
      ...atBorder,
      heads,
      tails,
      counters,
      found,
      pool,
      poolSize,
    };
    run(workspace, offerLeaks, [shared]);
    const growth = bind(workspace, grow[kind], [shared], stored);
    const rounds = [0];
    for (;;) {
      network.share(new Uint8Array(workspace.words.buffer, forest.states - ghosts[0], length));
      if (border.length > 0) run(workspace, offerGhosts[kind], [shared], stored);
      // No slab takes a weak link while another may yet bring it a strong one.
      const own = intsAt(workspace, heads, JOINED).findLastIndex((head) => head !== 0);
      const [best] = combine(ranks, [own], Math.max);
      if (best < 0) return { ...forest, rounds };
      workspace.words[counters / 4 + LAST_SERVED] = ranks.size > 1 ? best : 1;
      do growth.run();
      while (growth.total() === 0);
      rounds.push(growth.total(1));
    }
  });
}

export interface Drained {
  /** Of the residual's flows along the forest. */
  readonly power: number;
  /** At least the sources that those flows miss: by rounding, and at nodes that no path reaches. */
  readonly missed: number;
}

/** Sends each node's residual to its root, which overwrites r. */
export function drain(
  network: Network,
  { rounds, ...forest }: Forest,
  r: number,
  precision: Precision,
): Drained {
  const { workspace, ranks, kind, stored, given, ghosts } = network;
  valuesAt(network, r, precision)
    .fill(0, 0, ghosts[0])
    .fill(0, ghosts[0] + given.size);
  const own = [0, 0];
  for (let round = rounds.length - 1; round > 0; round--) {
    const first = rounds[round - 1];
    const shared = { ...given, ...forest, r, order: forest.order + 4 * first };
    const calls = each(inCalls(rounds[round] - first, NODES_PER_CALL, {}).reverse(), shared);
    const totals = run(workspace, drainIn[precision][kind], calls, stored, 1);
    own.forEach((_, k) => (own[k] += sum(totals[k])));
    network.collect(valuesAt(network, r, precision));
  }
  const [rest] = run(workspace, addUp, inCalls(given.size, NODES_PER_CALL, { r }), precision);
  const [power, traffic, left, size] = combine(ranks, [...own, sum(rest), given.size]);
  const [roundoff, underflow] = precision === 'f32' ? [2 ** -24, 2 ** -140] : [2 ** -53, 0];
  return { power, missed: left + 4 * roundoff * (traffic + left) + underflow * size };
}
