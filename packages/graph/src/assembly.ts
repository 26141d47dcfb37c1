// The last steps in making a graph from rows that a caller has written.
import type { Precision, Workspace } from '@anisogrid/simd/internal';
import {
  BLOCK,
  conductanceAt,
  forLinks,
  forRow,
  type Graph,
  linkBytes,
  linkCount,
  placeRows,
  storeLink,
} from './graph.js';
import { Halo, type Peers } from './halo.js';
import { kernel, run } from './loops/kernel.js';
import {
  intVariable,
  realVariable,
  repeatWhile,
  storeInt,
  upward,
  when,
} from './loops/statements.js';
import { intsAt, pack, reserve, sum } from './memory.js';
import type { SiteArguments } from './sites.js';

/** Rows whose arrays lie at rising addresses in this order, after the sites. */
export interface Rows extends SiteArguments {
  readonly size: number;
  /** Per node, the bytes of its links; with room for one more. */
  readonly lengths: number;
  readonly leak: number;
  /** The links lie in pieces of these addresses and sizes. */
  readonly pieces: readonly number[];
  readonly bytes: readonly number[];
  readonly precision: Precision;
}

const LINKS = { first: 'int', end: 'int' } as const;

const fitsFloat32 = kernel('fits float32', LINKS, ({ first, end }) => {
  const [link, fits] = [intVariable(first), intVariable(1)];
  repeatWhile(link.differs(end).and(fits), () => {
    const conductance = conductanceAt(link, 'f64');
    fits.set(conductance.rounded().equals(conductance));
    link.add(linkBytes('f64'));
  });
  return [fits.toReal()];
});

const shorten = kernel('shorten', { ...LINKS, size: 'int', lengths: 'ints' }, (the) => {
  const target = intVariable(the.first);
  forLinks(the.first, the.end, 'f64', (neighbour, conductance) => {
    storeLink(target, neighbour, realVariable(conductance), 'f32');
    target.add(linkBytes('f32'));
  });
  upward(0, the.size, (node) =>
    the.lengths.set(node, the.lengths.at(node).over(linkBytes('f64')).times(linkBytes('f32'))),
  );
});

/** Moves rows from freed memory to the top of the workspace, in float32 if that holds them exactly. */
export function graphOf(workspace: Workspace, rows: Rows): Graph {
  const { size } = rows;
  const address = pack(workspace, [rows.sites], [4 * size]);
  const sites = { address, units: rows.sliceUnit | rows.rowUnit | 1, blurred: 0 };
  const starts = pack(workspace, [rows.lengths], [4 * size + 4]);
  const leak = pack(workspace, [rows.leak], [8 * size]);
  const mark = workspace.mark();
  const [first, bytes] = [pack(workspace, rows.pieces, rows.bytes), sum(rows.bytes)];
  const links = { first, end: first + bytes };
  const isExact = rows.precision === 'f32' || run(workspace, fitsFloat32, [links])[0][0] === 1;
  const precision = isExact ? 'f32' : 'f64';
  if (precision !== rows.precision) {
    run(workspace, shorten, [{ ...links, size, lengths: starts }]);
    workspace.release(mark);
    reserve(workspace, (bytes / linkBytes('f64')) * linkBytes('f32'));
  }
  placeRows(workspace, size, starts, first);
  return { workspace, size, starts, leak, precision, halo: Halo.none, sites };
}

/** Numbers this rank's nodes from 0. Lists each link to another rank as its node and its address. */
const findForeign = kernel(
  'find foreign',
  { ...BLOCK, starts: 'ints', list: 'ints' },
  ({ from, to, starts, list }, precision) => {
    const count = intVariable(0);
    upward(0, to.minus(from), (node) =>
      forRow(starts, node, precision, (neighbour, _, link) =>
        when(
          neighbour.within(from, to),
          () => storeInt(link, 0, neighbour.minus(from)),
          () => {
            list.set(count, node);
            list.set(count.plus(1), link);
            count.add(2);
          },
        ),
      ),
    );
    return [count.toReal()];
  },
);

const rising = (values: Set<number>): Int32Array => Int32Array.from(values).sort();

/**
 * Gives a halo to this rank's piece of a graph whose links name their neighbours by numbers that run
 * through all ranks. Each link is known at both ends, so the ranks need not talk.
 */
export function localise(graph: Graph, peers: Peers, firsts: readonly number[]): Graph {
  if (peers.size === 1) return graph;
  const { workspace, size, starts, precision } = graph;
  const [from, to] = firsts.slice(peers.rank);
  const foreign = workspace.withScratch(() => {
    const list = reserve(workspace, 8 * linkCount(graph));
    const [[count]] = run(workspace, findForeign, [{ from, to, starts, list }], precision);
    return intsAt(workspace, list, count).slice();
  });

  const { words } = workspace;
  const ends = firsts.slice(1).map(() => ({ own: new Set<number>(), other: new Set<number>() }));
  for (let k = 0; k < foreign.length; k += 2) {
    const neighbour = words[foreign[k + 1] >>> 2];
    const { own, other } = ends[firsts.findLastIndex((first) => first <= neighbour)];
    own.add(foreign[k]);
    other.add(neighbour);
  }
  const ghosts = new Map<number, number>();
  const borders = ends.flatMap(({ own, other }, rank) => {
    for (const neighbour of rising(other)) ghosts.set(neighbour, size + ghosts.size);
    return own.size > 0 ? { rank, sent: rising(own), received: other.size } : [];
  });
  for (let k = 1; k < foreign.length; k += 2)
    words[foreign[k] >>> 2] = ghosts.get(words[foreign[k] >>> 2]) ?? 0;
  return { ...graph, halo: new Halo(peers, borders) };
}
