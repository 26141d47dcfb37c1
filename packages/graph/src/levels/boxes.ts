// Groups by place: the nodes of a box of 2 × 2 × 2 that strong links join within it. Where most links are
// strong these are larger and rounder than matched groups, and have fewer neighbours.
import { rootOf, unite } from '../forest.js';
import { type Block, each, forRow, type Graph, ROWS, type LinkStorage } from '../graph.js';
import {
  downward,
  type Int,
  intVariable,
  kernel,
  realVariable,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { runInTurns, withArrays } from '../scratch.js';
import { type Sites, widened } from '../sites.js';
import { isGrouped } from './matching.js';

// A link is strong from this share of the diagonals at both of its ends.
export const STRONG = 0.05;
// A node that is left alone follows a neighbour to which it has this share of its own diagonal.
export const GUIDING = 0.24;

const BOXES = {
  ...ROWS,
  sites: 'ints',
  /** The bits of a site that name its box. */
  box: 'int',
  map: 'ints',
  next: 'ints',
  diagonals: 'reals',
} as const;

/** Returns the number of groups. */
const joinBoxes = kernel('join boxes', BOXES, (the, precision: LinkStorage) => {
  const { from, to, starts, sites, map, next, diagonals } = the;
  const shareBox = (one: Int, other: Int): Int =>
    sites.at(one).xor(sites.at(other)).and(the.box).not();
  const groups = intVariable(0);
  upward(from, to, (node) => {
    const diagonal = realVariable(the.leak.at(node));
    forRow(starts, node, precision, (_, conductance) => diagonal.add(conductance));
    diagonals.set(node, diagonal);
    next.set(node, -1);
    map.set(node, -1);
    when(isGrouped(the.leak.at(node), diagonal), () => {
      const own = intVariable(node);
      map.set(node, node);
      groups.add(1);
      forRow(starts, node, precision, (neighbour, conductance) =>
        when(neighbour.within(from, node), () => {
          const least = realVariable(conductance.times(1 / STRONG));
          const known = intVariable(map.at(neighbour));
          const joins = shareBox(node, neighbour)
            .and(known.differs(own))
            .and(known.atLeast(0))
            .and(least.above(diagonal))
            .and(least.above(diagonals.at(neighbour)));
          when(joins, () => {
            groups.set(groups.minus(unite(map, own, neighbour)));
            map.set(node, own);
          });
        }),
      );
    });
  });

  const follow = (node: Int, leader: Int): void => {
    map.set(node, leader);
    next.set(node, next.at(leader));
    next.set(leader, node);
  };
  downward(from, to, (node) =>
    when(map.at(node).within(from, node), () => follow(node, rootOf(map, node))),
  );

  upward(from, to, (node) =>
    when(map.at(node).equals(node).and(next.at(node).below(0)), () => {
      const [strongest, guide] = [
        realVariable(diagonals.at(node).times(GUIDING)),
        intVariable(node),
      ];
      forRow(starts, node, precision, (neighbour, conductance) =>
        when(conductance.above(strongest), () => {
          strongest.set(conductance);
          guide.set(neighbour);
        }),
      );
      const leader = intVariable(map.at(guide.within(from, to).pick(guide, node)));
      // Nobody follows a follower, so no group grows long.
      when(leader.atLeast(0), () =>
        when(next.at(leader).atLeast(0).and(shareBox(guide, leader)), () => {
          follow(node, leader);
          groups.add(-1);
        }),
      );
    }),
  );
  return [groups.toReal()];
});

/** As `findGroups`, by boxes twice as wide as those of the sites. */
export function findBoxes(
  graph: Graph,
  blocks: readonly Block[],
  sites: Sites,
  map: number,
  next: number,
): number[] {
  const { workspace, starts, leak } = graph;
  return workspace.withScratch(() => {
    const parts = withArrays(graph, blocks, { diagonals: 8 });
    const shared = { starts, leak, map, next, sites: sites.address, box: ~widened(sites).blurred };
    return runInTurns(graph, joinBoxes, each(parts, shared))[0];
  });
}
