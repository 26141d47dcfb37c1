// Which nodes move together. A group is sound if an error that varies within it costs much energy, so
// that sweeps remove it: the resistance between its parts must be small beside 1 over their diagonals.
import { type Block, each, forRow, type Graph, ROWS, type LinkStorage } from '../graph.js';
import {
  type Int,
  type Ints,
  intVariable,
  kernel,
  real,
  type Real,
  realVariable,
  repeatWhile,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { runInTurns, withArrays } from '../scratch.js';
import { accumulate, ACCUMULATOR } from './accumulator.js';

/** How groups are formed. */
export interface Grouping {
  /** In each round, every group that has not grown in it joins its best neighbour. */
  readonly rounds: number;
  /** Two groups join only if the path between them conducts this share of their diagonals in series. */
  readonly leastStrength: number;
  /** Set if links may be negative. */
  readonly isSigned: boolean;
}

// A node that leaks this share of its diagonal needs no coarse correction.
const LEAKY = 0.25;

export const isGrouped = (leak: Real, diagonal: Real): Int =>
  leak.below(diagonal.times(LEAKY)).and(diagonal.above(0));

// Among partners that are nearly as good the first wins, which keeps the groups regular.
const CLEARLY_BETTER = 1.05;

// Negative links cancel the positive ones of their size, as those across the weak axis of a bilinear
// element do. A link then counts only above the lesser of these multiples of its row's extremes.
const CANCELLED = { ofLeast: -2, ofLargest: 0.7 };

// The weight of the resistance within two groups, in series with their link.
const INNER_SHARE = 0.8;

/** Visits the nodes of a group, which `next` chains from its leader to −1. */
export function forMembers(next: Ints, leader: Int, visit: (member: Int) => void): void {
  const member = intVariable(leader);
  repeatWhile(member.atLeast(0), () => {
    visit(member);
    member.set(next.at(member));
  });
}

const MATCH = {
  ...ROWS,
  ...ACCUMULATOR,
  map: 'ints',
  next: 'ints',
  /** Per node, about the resistance to the middle of its group. */
  depth: 'reals',
  /** Per node, the conductance above which a link counts. */
  bar: 'reals',
  isSigned: 'int',
  /** Per leader: its group's nodes, 1 over the sum of their diagonals, and the last round in which it grew. */
  members: 'ints',
  lightness: 'reals',
  grewIn: 'ints',
  rounds: 'int',
  leastStrength: 'real',
} as const;

const COMPACT_MEMBERS = 4;

// Beside a group of more nodes than this, a newcomer does not move the middle.
const DEEPENED_MEMBERS = 8;

/** Returns the number of groups. */
const match = kernel('match', MATCH, (the, precision: LinkStorage) => {
  const { from, to, starts, map, next, members, lightness, depth, grewIn, keys, sums } = the;
  const groups = intVariable(0);
  upward(from, to, (node) => {
    const leak = realVariable(the.leak.at(node));
    const diagonal = realVariable(leak);
    forRow(starts, node, precision, (_, conductance) => diagonal.add(conductance));
    const hasGroup = intVariable(isGrouped(leak, diagonal));
    map.set(node, hasGroup.pick(node, -1));
    groups.add(hasGroup);
    next.set(node, -1);
    lightness.set(node, real(1).over(diagonal));
    members.set(node, 1);
    depth.set(node, 0);
    grewIn.set(node, -1);
    const [least, largest] = [realVariable(0), realVariable(0)];
    when(the.isSigned, () => {
      forRow(starts, node, precision, (_, conductance) => {
        least.set(least.min(conductance));
        largest.set(largest.max(conductance));
      });
      least.set(least.times(CANCELLED.ofLeast).min(largest.times(CANCELLED.ofLargest)));
    });
    the.bar.set(node, least);
  });

  function join(leader: Int, partner: Int, resistance: Real, round: Int): void {
    // The lighter group lies further from the common middle.
    const perLightness = realVariable(
      real(1).over(lightness.at(leader).plus(lightness.at(partner))),
    );
    const shares = [leader, partner].map((group) =>
      realVariable(lightness.at(group).times(perLightness)),
    );
    const [own, other] = shares.map((share) => realVariable(share.times(resistance)));
    const [member, left] = [intVariable(partner), intVariable(DEEPENED_MEMBERS)];
    repeatWhile(member.atLeast(0).and(left.differs(0)), () => {
      depth.add(member, other);
      member.set(next.at(member));
      left.add(-1);
    });
    forMembers(next, leader, (joining) => {
      map.set(joining, partner);
      depth.add(joining, own);
      member.set(joining);
    });
    next.set(member, next.at(partner));
    next.set(partner, leader);
    lightness.set(partner, lightness.at(partner).times(shares[0]));
    members.add(partner, members.at(leader));
    grewIn.set(partner, round);
    groups.add(-1);
  }

  /** `forCandidates` offers groups, each with the link to it and the resistance within the two. */
  function joinBest(
    round: Int,
    forCandidates: (leader: Int, consider: (other: Int, link: Real, inner: Real) => void) => void,
  ): void {
    upward(from, to, (leader) =>
      when(map.at(leader).equals(leader).and(grewIn.at(leader).differs(round)), () => {
        // Strengths are kept as fractions, since divisions would take most of the time.
        const [bestAbove, bestBelow] = [realVariable(the.leastStrength), realVariable(1)];
        const [partner, bestLink] = [intVariable(-1), realVariable(1)];
        const own = realVariable(lightness.at(leader));
        forCandidates(leader, (other, link, inner) => {
          const above = realVariable(link.times(own.plus(lightness.at(other))));
          const below = realVariable(link.times(inner).times(INNER_SHARE).plus(1));
          const isStronger = above.times(bestBelow).above(bestAbove.times(below));
          when(isStronger.and(other.differs(leader)), () => {
            bestAbove.set(above.times(CLEARLY_BETTER));
            bestBelow.set(below);
            bestLink.set(link);
            partner.set(other);
          });
        });
        when(partner.atLeast(0), () =>
          join(leader, partner, realVariable(bestBelow.over(bestLink)), round),
        );
      }),
    );
  }

  const forNeighbours = (
    leader: Int,
    node: Int,
    visit: (group: Int, link: Real, inner: Real) => void,
  ): void =>
    forRow(starts, node, precision, (neighbour, conductance) =>
      when(neighbour.within(from, to).and(conductance.above(the.bar.at(node))), () => {
        // The ungrouped count as the node's own group, which is never a partner.
        const group = intVariable(map.at(neighbour));
        group.set(group.below(0).pick(leader, group));
        visit(group, realVariable(conductance), depth.at(node).plus(depth.at(neighbour)));
      }),
    );

  joinBest(intVariable(0), (node, consider) => forNeighbours(node, node, consider));
  upward(1, the.rounds, (round) =>
    joinBest(round, (leader, consider) => {
      const count = intVariable(0);
      forMembers(next, leader, (member) =>
        forNeighbours(leader, member, (group, link, inner) =>
          accumulate(the, count, group, [link, link.times(link), link.times(inner)]),
        ),
      );
      upward(0, count, (k) => {
        const [link, squares, depths] = [0, 1, 2].map((at) =>
          realVariable(sums.at(k.times(3).plus(at))),
        );
        // 1 for a single link. Several side by side leave the resistance within a compact group little to do.
        const perLink = realVariable(real(1).over(link));
        const share = realVariable(squares.times(perLink).times(perLink));
        const other = intVariable(keys.at(k));
        const isBroad = share
          .above(0)
          .and(share.below(1))
          .and(members.at(other).atMost(COMPACT_MEMBERS));
        const narrowness = isBroad.pickReal(share.times(share).times(share), 1);
        consider(other, link, depths.times(perLink).times(narrowness));
      });
    }),
  );
  return [groups.toReal()];
});

/**
 * Sets `map` to each node's leader or −1, and chains each group's members through `next`. Returns the
 * number of groups in each block.
 */
export function findGroups(
  graph: Graph,
  blocks: readonly Block[],
  grouping: Grouping,
  map: number,
  next: number,
): number[] {
  const { workspace, starts, leak } = graph;
  return workspace.withScratch(() => {
    const byNode = { lightness: 8, depth: 8, bar: 8, members: 4, grewIn: 4, places: 4 };
    const parts = withArrays(graph, blocks, byNode, { keys: 4, sums: 3 * 8 });
    const shared = { ...grouping, isSigned: Number(grouping.isSigned), starts, leak, map, next };
    return runInTurns(graph, match, each(parts, shared))[0];
  });
}
