// The last steps in making a graph from rows that a caller has written.
import {
  addressVariable,
  type Extent,
  intVariable,
  kernel,
  type Ranks,
  realVariable,
  repeatWhile,
  run,
  storeInt,
  upward,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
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
  type LinkStorage,
} from './graph.js';
import { Halo } from './halo.js';
import { extents, intsAt, reserve } from './memory.js';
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
  readonly precision: LinkStorage;
}

const LINKS = { first: 'address', end: 'address' } as const;

const fitsFloat32 = kernel('fits float32', LINKS, ({ first, end }) => {
  const [link, fits] = [addressVariable(first), intVariable(1)];
  repeatWhile(link.differs(end).and(fits), () => {
    const conductance = conductanceAt(link, 'f64');
    fits.set(conductance.rounded().equals(conductance));
    link.add(linkBytes('f64'));
  });
  return [fits.toReal()];
});

/** Returns the bytes that the links then take. */
const shorten = kernel('shorten', LINKS, ({ first, end }) => {
  const target = addressVariable(first);
  forLinks(first, end, 'f64', (neighbour, conductance) => {
    storeLink(target, neighbour, realVariable(conductance), 'f32');
    target.add(linkBytes('f32'));
  });
  return [target.bytesFrom(first).toReal()];
});

const shortenRows = kernel('shorten rows', { size: 'int', lengths: 'ints' }, ({ size, lengths }) =>
  upward(0, size, (node) =>
    lengths.set(node, lengths.at(node).over(linkBytes('f64')).times(linkBytes('f32'))),
  ),
);

/** The same rows in float32, if that holds them exactly. */
function shortened(workspace: Workspace, rows: Rows): Rows {
  const parts = rows.pieces.map((first, k) => ({ first, end: first + rows.bytes[k] }));
  if (rows.precision !== 'f64' || run(workspace, fitsFloat32, parts)[0].includes(0)) return rows;
  run(workspace, shortenRows, [rows]);
  return { ...rows, precision: 'f32', bytes: run(workspace, shorten, parts)[0] };
}

/**
 * Makes a graph of rows, and frees all else that was allocated since a mark, but for some `others` that
 * lie before the rows. Their new addresses follow the graph.
 */
export function graphOf(
  workspace: Workspace,
  rows: Rows,
  mark: number,
  ...others: Extent[]
): [Graph, ...number[]] {
  const { size, lengths, pieces, bytes, precision } = shortened(workspace, rows);
  const perNode: Extent[] = [
    [rows.sites, 4 * size],
    [lengths, 4 * size + 4],
    [rows.leak, 8 * size],
  ];
  const arrays = [...others, ...perNode].map((extent) => [extent]);
  const addresses = workspace.compact(mark, [...arrays, extents(pieces, bytes)]);
  const [address, starts, leak, links] = addresses.splice(others.length);
  placeRows(workspace, size, starts, links);
  const sites = { address, units: rows.sliceUnit | rows.rowUnit | 1, blurred: 0 };
  return [{ workspace, size, starts, leak, precision, halo: Halo.none, sites }, ...addresses];
}

/** Numbers this rank's nodes from 0. Lists each link to another rank as its node and its address. */
const findForeign = kernel(
  'find foreign',
  { ...BLOCK, starts: 'addresses', list: 'ints', links: 'addresses' },
  ({ from, to, starts, list, links }, precision: LinkStorage) => {
    const count = intVariable(0);
    upward(0, to.minus(from), (node) =>
      forRow(starts, node, precision, (neighbour, _, link) =>
        when(
          neighbour.within(from, to),
          () => storeInt(link, 0, neighbour.minus(from)),
          () => {
            list.set(count, node);
            links.set(count.plus(1), link);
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
export function localise(graph: Graph, ranks: Ranks, firsts: readonly number[]): Graph {
  if (ranks.size === 1) return graph;
  const { workspace, size, starts, precision } = graph;
  const [from, to] = firsts.slice(ranks.rank);
  const foreign = workspace.withScratch(() => {
    const list = reserve(workspace, 8 * linkCount(graph));
    const [[count]] = run(
      workspace,
      findForeign,
      [{ from, to, starts, list, links: list }],
      precision,
    );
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
  return { ...graph, halo: new Halo(ranks, borders) };
}
