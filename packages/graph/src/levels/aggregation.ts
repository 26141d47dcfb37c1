// Coarsening by groups of nodes that move together. A coarse link is the sum of the links between two
// groups, so nothing is subtracted, and cells that the medium keeps apart are never tied together.
import {
  addressVariable,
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
import { extents, reserve, runningSums, sum } from '../memory.js';
import { type Sites, widened } from '../sites.js';
import { findBoxes } from './boxes.js';
import { findGroups, forMembers, type Grouping } from './matching.js';
import { reserveTally, TALLY, tally } from './tally.js';

export interface Aggregation {
  /** Per node, its group, or −1 if the smoother alone takes care of it. */
  readonly map: number;
  /** Per block, its groups. */
  readonly groups: readonly Block[];
  readonly coarse: Graph;
}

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

const LOCATE = { ...BLOCK, leaders: 'ints', sites: 'ints', coarseSites: 'ints' } as const;

const locate = kernel('locate groups', LOCATE, ({ from, to, leaders, sites, coarseSites }) =>
  upward(from, to, (group) => coarseSites.set(group, sites.at(leaders.at(group)))),
);

const CONTRACT = {
  ...ROWS,
  ...TALLY,
  map: 'ints',
  next: 'ints',
  leaders: 'ints',
  links: 'address',
  coarseBytes: 'ints',
  coarseLeak: 'reals',
} as const;

/** The Galerkin product, for the groups [from, to). Returns the bytes of their links. */
const contracting = (precision: Precision): LoopKernel<typeof CONTRACT> =>
  kernel('contract', CONTRACT, (the, given) => {
    const link = addressVariable(the.links);
    upward(the.from, the.to, (group) => {
      const [count, leak, row] = [intVariable(0), realVariable(0), addressVariable(link)];
      // The group itself and the ungrouped take the first two places.
      for (const key of [group, intVariable(-1)]) tally(the, count, key, [real(0)]);
      forMembers(the.next, the.leaders.at(group), (member) => {
        leak.add(the.leak.at(member));
        forRow(the.starts, member, given, (neighbour, conductance) =>
          tally(the, count, intVariable(the.map.at(neighbour)), [conductance]),
        );
      });
      upward(2, count, (k) => {
        storeLink(link, the.keys.at(k), the.sums.at(k), precision);
        link.add(linkBytes(precision));
      });
      the.coarseBytes.set(group, link.bytesFrom(row));
      the.coarseLeak.set(group, leak.plus(the.sums.at(1)));
    });
    return [link.bytesFrom(the.links).toReal()];
  });

const contractInto = { f32: contracting('f32'), f64: contracting('f64') };

/** Groups the nodes of each block. Null, with nothing allocated, if over `most` groups remain on all ranks. */
export function aggregate(
  graph: Graph,
  blocks: readonly Block[],
  grouping: Grouping | Sites,
  most: number,
  precision: Precision,
): Aggregation | null {
  const { workspace, size, starts, leak } = graph;
  const before = workspace.mark();
  const map = reserve(workspace, 4 * (size + graph.halo.ghosts));
  const mark = workspace.mark();
  const next = reserve(workspace, 4 * size);
  const laneCount = Math.min(workspace.threads, blocks.length);
  const isByPlace = 'blurred' in grouping;
  const counts = isByPlace
    ? findBoxes(graph, blocks, grouping, map, next)
    : findGroups(graph, blocks, grouping, map, next);
  const coarseSize = sum(counts);
  if (graph.halo.sum(coarseSize)[0] > most) {
    workspace.release(before);
    return null;
  }

  const firsts = runningSums(counts);
  const groups = counts.map((_, k) => ({ from: firsts[k], to: firsts[k + 1] }));
  const coarseSites = reserve(workspace, isByPlace ? 4 * coarseSize : 0);
  const leaders = reserve(workspace, 4 * coarseSize);
  run(
    workspace,
    number,
    blocks.map((block, k) => ({ ...block, map, next, leaders, first: firsts[k] })),
  );
  const halo = graph.halo.mapped(workspace, map, size, coarseSize);

  if (isByPlace) {
    const calls = groups.map((range) => ({
      ...range,
      leaders,
      sites: grouping.address,
      coarseSites,
    }));
    run(workspace, locate, calls);
  }
  const coarseBytes = reserve(workspace, 4 * coarseSize + 4);
  const coarseLeak = reserve(workspace, 8 * coarseSize);
  const lanes = Array.from({ length: laneCount }, () =>
    reserveTally(workspace, coarseSize + halo.ghosts, 1),
  );
  const links = blocks.map((block) =>
    reserve(workspace, linkBytes(precision) * linkCount(graph, block)),
  );
  const calls = groups.map((range, k) => ({
    ...{ ...range, ...lanes[k % laneCount], links: links[k] },
    ...{ starts, leak, map, next, leaders, coarseBytes, coarseLeak },
  }));
  const [bytes] = run(workspace, contractInto[precision], calls, graph.precision, laneCount);

  const kept = workspace.compact(mark, [
    [[coarseSites, isByPlace ? 4 * coarseSize : 0]],
    [[coarseBytes, 4 * coarseSize + 4]],
    [[coarseLeak, 8 * coarseSize]],
    extents(links, bytes),
  ]);
  placeRows(workspace, coarseSize, kept[1], kept[3]);
  const sites = isByPlace ? widened(grouping, kept[0]) : undefined;
  const coarse = {
    workspace,
    size: coarseSize,
    starts: kept[1],
    leak: kept[2],
    precision,
    halo,
    sites,
  };
  return { map, groups, coarse };
}
