// Coarsening by groups of nodes that move together. A coarse link is the sum of the links between two
// groups, so nothing is subtracted, and cells that the medium keeps apart are never tied together.
import type { Precision } from '@anisogrid/simd/internal';
import {
  BLOCK,
  type Block,
  forRow,
  type Graph,
  linkBytes,
  linkCount,
  placeRows,
  ROWS,
  storeLink,
} from '../graph.js';
import { type Kernel, kernel, run } from '../loops/kernel.js';
import {
  type Ints,
  type IntVariable,
  intVariable,
  type Reals,
  realVariable,
  repeatWhile,
  upward,
  when,
} from '../loops/statements.js';
import { type Int, type Real, real } from '../loops/values.js';
import { pack, reserve, runningSums, sum } from '../memory.js';

/** How groups are formed. */
export interface Grouping {
  /** In each round, every group that has not grown in it joins its best neighbour. */
  readonly rounds: number;
  /** Two groups join only if the path between them conducts this share of their diagonals in series. */
  readonly leastStrength: number;
}

export interface Aggregation {
  /** Per node, its group, or −1 if the smoother alone takes care of it. */
  readonly map: number;
  /** Per block, its groups. */
  readonly groups: readonly Block[];
  readonly coarse: Graph;
}

// A node that leaks this share of its diagonal needs no coarse correction.
const LEAKY = 0.25;

// Among partners that are nearly as good the first wins, which keeps the groups regular.
const CLEARLY_BETTER = 1.05;

// The weight of a group's inner resistance, in series with its links. It ends a chain at about five nodes.
const INNER_SHARE = 2.5;

/** Sums by key. Only `count` needs clearing, as a stale place is told from a true one by its key. */
const TALLY = { places: 'ints', keys: 'ints', sums: 'reals' } as const;

function tally(
  { places, keys, sums }: { places: Ints; keys: Ints; sums: Reals },
  count: IntVariable,
  key: Int,
  amount: Real,
  squares?: Reals,
): void {
  // Without branches, which could not be predicted here.
  const place = intVariable(places.at(key));
  keys.set(count, key);
  sums.set(count, 0);
  squares?.set(count, 0);
  place.set(place.within(0, count).pick(place, count));
  place.set(keys.at(place).equals(key).pick(place, count));
  places.set(key, place);
  sums.add(place, amount);
  squares?.add(place, amount.times(amount));
  count.add(place.equals(count));
}

/** Visits the nodes of a group, which `next` chains from its leader to −1. */
function forMembers(next: Ints, leader: Int, visit: (member: Int) => void): void {
  const member = intVariable(leader);
  repeatWhile(member.atLeast(0), () => {
    visit(member);
    member.set(next.at(member));
  });
}

const MATCH = {
  ...ROWS,
  ...TALLY,
  squares: 'reals',
  map: 'ints',
  next: 'ints',
  /** Per leader: its group's sum of diagonals and inner resistance, and when it was last joined. */
  mass: 'reals',
  inner: 'reals',
  joinedIn: 'ints',
  rounds: 'int',
  leastStrength: 'real',
} as const;

/** Sets `map` to each node's leader. Returns the number of groups. */
const match = kernel('match', MATCH, (the, precision) => {
  const { from, to, starts, map, next, mass, inner, joinedIn, keys, sums } = the;
  const groups = intVariable(0);
  upward(from, to, (node) => {
    const leak = realVariable(the.leak.at(node));
    const diagonal = realVariable(leak);
    forRow(starts, node, precision, (_, conductance) => diagonal.add(conductance));
    const isGrouped = intVariable(leak.below(diagonal.times(LEAKY)).and(diagonal.above(0)));
    map.set(node, isGrouped.pick(node, -1));
    groups.add(isGrouped);
    next.set(node, -1);
    mass.set(node, diagonal);
    inner.set(node, 0);
    joinedIn.set(node, -1);
  });

  function joinBest(
    leader: Int,
    round: Int,
    forCandidates: (consider: (other: Int, link: Real, narrowness?: Real) => void) => void,
  ): void {
    const [best, bestLink] = [realVariable(the.leastStrength), realVariable(0)];
    const partner = intVariable(-1);
    const [ownMass, ownInner] = [realVariable(mass.at(leader)), realVariable(inner.at(leader))];
    const lightness = realVariable(real(1).over(ownMass));
    forCandidates((other, link, narrowness = real(1)) => {
      const path = link.over(
        link
          .times(ownInner.plus(inner.at(other)))
          .times(narrowness)
          .plus(1),
      );
      const strength = realVariable(path.times(lightness.plus(real(1).over(mass.at(other)))));
      const isBetter = strength.above(best).and(link.above(0));
      when(isBetter.and(other.differs(leader)), () => {
        best.set(strength.times(CLEARLY_BETTER));
        bestLink.set(link);
        partner.set(other);
      });
    });
    when(partner.atLeast(0), () => {
      const last = intVariable(leader);
      forMembers(next, leader, (member) => {
        map.set(member, partner);
        last.set(member);
      });
      next.set(last, next.at(partner));
      next.set(partner, leader);
      const whole = realVariable(ownMass.plus(mass.at(partner)));
      const [own, other] = [ownMass, mass.at(partner)].map((part) =>
        realVariable(part.over(whole)),
      );
      const within = ownInner.times(own).plus(inner.at(partner).times(other));
      inner.set(partner, within.plus(own.times(other).times(INNER_SHARE).over(bestLink)));
      mass.set(partner, whole);
      joinedIn.set(partner, round);
      groups.add(-1);
    });
  }

  const forFreeLeaders = (round: Int, visit: (leader: Int) => void): void =>
    upward(from, to, (node) =>
      when(map.at(node).equals(node).and(joinedIn.at(node).differs(round)), () => visit(node)),
    );
  const forNeighbours = (node: Int, visit: (group: Int, link: Real) => void): void =>
    forRow(starts, node, precision, (neighbour, conductance) =>
      when(neighbour.within(from, to), () => {
        // The ungrouped count as the node's own group, which is never a partner.
        const group = intVariable(map.at(neighbour));
        visit(group.set(group.below(0).pick(map.at(node), group)), conductance);
      }),
    );

  const first = intVariable(0);
  forFreeLeaders(first, (node) =>
    joinBest(node, first, (consider) => forNeighbours(node, consider)),
  );
  upward(1, the.rounds, (round) =>
    forFreeLeaders(round, (leader) => {
      const count = intVariable(0);
      forMembers(next, leader, (member) =>
        forNeighbours(member, (group, link) => tally(the, count, group, link, the.squares)),
      );
      joinBest(leader, round, (consider) =>
        upward(0, count, (k) => {
          const link = realVariable(sums.at(k));
          // 1 for a single link. Several side by side leave the inner resistance little to do.
          const share = realVariable(the.squares.at(k).over(link.times(link)));
          consider(
            intVariable(keys.at(k)),
            link,
            share.below(1).pickReal(share.times(share).times(share), 1),
          );
        }),
      );
    }),
  );
  return [groups.toReal()];
});

const NUMBER = { ...BLOCK, map: 'ints', next: 'ints', leaders: 'ints', first: 'int' } as const;

/** Replaces leaders by the numbers of their groups. */
const number = kernel('number groups', NUMBER, ({ from, to, map, next, leaders, first }) => {
  const end = intVariable(first);
  upward(from, to, (node) =>
    when(map.at(node).equals(node), () => {
      leaders.set(end, node);
      end.add(1);
    }),
  );
  upward(first, end, (group) =>
    forMembers(next, leaders.at(group), (member) => map.set(member, group)),
  );
});

const CONTRACT = {
  ...ROWS,
  ...TALLY,
  map: 'ints',
  next: 'ints',
  leaders: 'ints',
  links: 'int',
  coarseBytes: 'ints',
  coarseLeak: 'reals',
} as const;

/** The Galerkin product, for the groups [from, to). Returns the bytes of their links. */
const contracting = (precision: Precision): Kernel<typeof CONTRACT> =>
  kernel('contract', CONTRACT, (the, given) => {
    const link = intVariable(the.links);
    upward(the.from, the.to, (group) => {
      const [count, leak, row] = [intVariable(0), realVariable(0), intVariable(link)];
      // The group itself and the ungrouped take the first two places.
      for (const key of [group, intVariable(-1)]) tally(the, count, key, leak);
      forMembers(the.next, the.leaders.at(group), (member) => {
        leak.add(the.leak.at(member));
        forRow(the.starts, member, given, (neighbour, conductance) =>
          tally(the, count, intVariable(the.map.at(neighbour)), conductance),
        );
      });
      upward(2, count, (k) => {
        storeLink(link, the.keys.at(k), the.sums.at(k), precision);
        link.add(linkBytes(precision));
      });
      the.coarseBytes.set(group, link.minus(row));
      the.coarseLeak.set(group, leak.plus(the.sums.at(1)));
    });
    return [link.minus(the.links).toReal()];
  });

const contractInto = { f32: contracting('f32'), f64: contracting('f64') };

/** Room for tallies of the keys from −1 up to `keys`. */
function reserveTally({ workspace }: Graph, keys: number): Record<keyof typeof TALLY, number> {
  return {
    places: reserve(workspace, 4 * (keys + 2)) + 4,
    keys: reserve(workspace, 4 * (keys + 3)),
    sums: reserve(workspace, 8 * (keys + 3)),
  };
}

/** Groups the nodes of each block. Null, with nothing allocated, if over `most` groups remain on all ranks. */
export function aggregate(
  graph: Graph,
  blocks: readonly Block[],
  grouping: Grouping,
  most: number,
  precision: Precision,
): Aggregation | null {
  const { workspace, size, starts, leak } = graph;
  const before = workspace.mark();
  const map = reserve(workspace, 4 * (size + graph.halo.ghosts));
  const mark = workspace.mark();
  const next = reserve(workspace, 4 * size);
  const laneCount = Math.min(workspace.threads, blocks.length);
  const perLane = <T>(create: () => T): T[] => Array.from({ length: laneCount }, create);

  const [counts] = workspace.withScratch(() => {
    const longest = Math.max(...blocks.map(({ from, to }) => to - from));
    const lanes = perLane(() => ({
      mass: reserve(workspace, 8 * longest),
      squares: reserve(workspace, 8 * (size + 3)),
      inner: reserve(workspace, 8 * longest),
      joinedIn: reserve(workspace, 4 * longest),
      ...reserveTally(graph, size),
    }));
    const calls = blocks.map(({ from, to }, k) => {
      const lane = lanes[k % laneCount];
      const own = {
        mass: lane.mass - 8 * from,
        inner: lane.inner - 8 * from,
        joinedIn: lane.joinedIn - 4 * from,
      };
      return { ...lane, ...own, ...grouping, from, to, starts, leak, map, next };
    });
    return run(workspace, match, calls, graph.precision, laneCount);
  });
  const coarseSize = sum(counts);
  if (graph.halo.sum(coarseSize)[0] > most) {
    workspace.release(before);
    return null;
  }

  const firsts = runningSums(counts);
  const groups = counts.map((_, k) => ({ from: firsts[k], to: firsts[k + 1] }));
  const leaders = reserve(workspace, 4 * coarseSize);
  run(
    workspace,
    number,
    blocks.map((block, k) => ({ ...block, map, next, leaders, first: firsts[k] })),
  );
  const halo = graph.halo.mapped(workspace, map, size, coarseSize);

  const coarseBytes = reserve(workspace, 4 * coarseSize + 4);
  const coarseLeak = reserve(workspace, 8 * coarseSize);
  const lanes = perLane(() => reserveTally(graph, coarseSize + halo.ghosts));
  const links = blocks.map((block) =>
    reserve(workspace, linkBytes(precision) * linkCount(graph, block)),
  );
  const calls = groups.map((range, k) => ({
    ...{ ...range, ...lanes[k % laneCount], links: links[k] },
    ...{ starts, leak, map, next, leaders, coarseBytes, coarseLeak },
  }));
  const [bytes] = run(workspace, contractInto[precision], calls, graph.precision, laneCount);

  workspace.release(mark);
  const coarse = {
    workspace,
    size: coarseSize,
    starts: pack(workspace, [coarseBytes], [4 * coarseSize + 4]),
    leak: pack(workspace, [coarseLeak], [8 * coarseSize]),
    precision,
    halo,
  };
  placeRows(workspace, coarseSize, coarse.starts, pack(workspace, links, bytes));
  return { map, groups, coarse };
}
