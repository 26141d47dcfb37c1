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
  each,
  forRow,
  type Graph,
  linkBytes,
  linkCount,
  placeRows,
  ROWS,
  storeLink,
  type LinkStorage,
} from '../graph.js';
import { reserve, runningSums, sum } from '../memory.js';
import { runInTurns, withArrays } from '../scratch.js';
import { type Sites, widened } from '../sites.js';
import { accumulate, ACCUMULATOR } from './accumulator.js';
import { findBoxes } from './boxes.js';
import { findGroups, forMembers, type Grouping } from './matching.js';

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

/** Replaces each group's leader by its site. */
const locate = kernel('locate groups', { ...BLOCK, leaders: 'ints', sites: 'ints' }, (the) =>
  upward(the.from, the.to, (group) => the.leaders.set(group, the.sites.at(the.leaders.at(group)))),
);

const CONTRACT = {
  ...ROWS,
  ...ACCUMULATOR,
  map: 'ints',
  next: 'ints',
  leaders: 'ints',
  links: 'address',
  coarseBytes: 'ints',
  coarseLeak: 'reals',
} as const;

/** The Galerkin product, for the groups [from, to). Returns the bytes of their links. */
const contracting = (precision: Precision): LoopKernel<typeof CONTRACT, LinkStorage> =>
  kernel('contract', CONTRACT, (the, given: LinkStorage) => {
    const link = addressVariable(the.links);
    upward(the.from, the.to, (group) => {
      const [count, leak, row] = [intVariable(0), realVariable(0), addressVariable(link)];
      // The group itself and the ungrouped take the first two places.
      for (const key of [group, intVariable(-1)]) accumulate(the, count, key, [real(0)]);
      forMembers(the.next, the.leaders.at(group), (member) => {
        leak.add(the.leak.at(member));
        forRow(the.starts, member, given, (neighbour, conductance) =>
          accumulate(the, count, intVariable(the.map.at(neighbour)), [conductance]),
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
  const leaders = reserve(workspace, 4 * coarseSize);
  const numbering = blocks.map((block, k) => ({ ...block, map, next, leaders, first: firsts[k] }));
  run(workspace, number, numbering);
  const halo = graph.halo.mapped(workspace, map, size, coarseSize);

  const coarseBytes = reserve(workspace, 4 * coarseSize + 4);
  const coarseLeak = reserve(workspace, 8 * coarseSize);
  const lists = { places: 4, keys: 4, sums: 8 };
  const parts = withArrays(graph, groups, {}, lists, coarseSize + halo.ghosts).map((part, k) => ({
    ...part,
    links: reserve(workspace, linkBytes(precision) * linkCount(graph, blocks[k])),
  }));
  const shared = { starts, leak, map, next, leaders, coarseBytes, coarseLeak };
  const [bytes] = runInTurns(graph, contractInto[precision], each(parts, shared));
  if (isByPlace) run(workspace, locate, each(groups, { leaders, sites: grouping.address }));

  const [located, coarseStarts, keptLeak, links] = workspace.compact(mark, [
    [[leaders, isByPlace ? 4 * coarseSize : 0]],
    [[coarseBytes, 4 * coarseSize + 4]],
    [[coarseLeak, 8 * coarseSize]],
    parts.map((part, k) => [part.links, bytes[k]]),
  ]);
  placeRows(workspace, coarseSize, coarseStarts, links);
  const sites = isByPlace ? widened(grouping, located) : undefined;
  const rows = { size: coarseSize, starts: coarseStarts, leak: keptLeak };
  return { map, groups, coarse: { workspace, ...rows, precision, halo, sites } };
}
