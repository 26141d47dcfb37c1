import {
  type Address,
  type Addresses,
  addressVariable,
  type Int,
  intAt,
  type IntLike,
  intVariable,
  kernel,
  type Precision,
  type Real,
  real,
  realAt,
  type RealLike,
  run,
  storeInt,
  storeReal,
  stride,
  upward,
  type Workspace,
} from '@anisogrid/simd/internal';
import type { Halo } from './halo.js';
import type { Sites } from './sites.js';

/** The precision of a graph's conductances. With 'flag' each is 1. With 'code' it is ½ if its neighbour's sign bit is set. */
export type LinkStorage = Precision | 'flag' | 'code';

/**
 * The operator (Au)ᵢ = leakᵢ·uᵢ + Σ conductance·(uᵢ − u_neighbour), by rows. Each link is listed at
 * both of its ends, once. Arrays are given by their addresses.
 */
export interface Graph {
  readonly workspace: Workspace;
  /** This rank's nodes. The halo's ghosts are numbered after them. */
  readonly size: number;
  /** Per node, the address of its first link; and then the end of the last. */
  readonly starts: number;
  /** Float64. */
  readonly leak: number;
  /** A link is its neighbour, an int32, and then its conductance in this precision. */
  readonly precision: LinkStorage;
  readonly halo: Halo;
  /** Known for the graph of a grid, and for as long as its groups are boxes. */
  readonly sites?: Sites | undefined;
}

/** The nodes [from, to). Blocks follow from the graph alone, so no bit depends on the threads. */
export interface Block {
  readonly from: number;
  readonly to: number;
}

export const BLOCK = { from: 'int', to: 'int' } as const;
export const ROWS = { ...BLOCK, starts: 'addresses', leak: 'reals' } as const;

// Blocks grow with the graph, and are at least some slices thick, so that few links cross them.
const NODES_PER_SQUARED_BLOCK_COUNT = 7000;
const LEAST_THICKNESS = 6;
const SAMPLED_ROWS = 31;

/** How far apart in their numbers the neighbours of a typical node lie: about one slice. */
function reachOf({ workspace: { words }, size, starts, precision }: Graph): number {
  const reaches = Array.from({ length: SAMPLED_ROWS }, (_, k) => {
    const node = Math.floor(((k * 0.618033988749895) % 1) * size);
    const [first, end] = [node, node + 1].map((at) => words[starts / 4 + at] >>> 2);
    let reach = 1;
    for (let link = first; link < end; link += linkBytes(precision) / 4)
      if (words[link] >>> 0 < size) reach = Math.max(reach, Math.abs(words[link] - node));
    return reach;
  });
  return reaches.sort((a, b) => a - b)[SAMPLED_ROWS >> 1];
}

export function blocksOf(graph: Graph, most = Infinity): Block[] {
  const { size } = graph;
  const bySize = Math.sqrt(size / NODES_PER_SQUARED_BLOCK_COUNT);
  const wanted = bySize < 2 ? 1 : Math.min(most, bySize, size / (LEAST_THICKNESS * reachOf(graph)));
  const count = 2 ** Math.floor(Math.log2(Math.max(1, wanted)));
  const boundary = (k: number): number => Math.floor((k * size) / count);
  return Array.from({ length: count }, (_, k) => ({ from: boundary(k), to: boundary(k + 1) }));
}

/** The arguments of each block's call: its own, and those that all share. */
export const each = <Own, Shared>(blocks: readonly Own[], shared: Shared): (Own & Shared)[] =>
  blocks.map((block) => ({ ...block, ...shared }));

const LINK_BYTES = { flag: 4, code: 4, f32: 8, f64: 12 };

export const linkBytes = (precision: LinkStorage): number => LINK_BYTES[precision];

/** The links in the rows of some nodes. */
export function linkCount(graph: Graph, { from, to }: Block = { from: 0, to: graph.size }): number {
  const { words } = graph.workspace;
  const first = graph.starts / 4;
  return ((words[first + to] - words[first + from]) >>> 0) / linkBytes(graph.precision);
}

/** The bits of a link's first word that name its neighbour. */
export const NEIGHBOUR_BITS = 0x7fffffff;

export const neighbourAt = (link: Address, precision: LinkStorage): Int =>
  precision === 'code' ? intAt(link).and(NEIGHBOUR_BITS) : intAt(link);

export function conductanceAt(link: Address, precision: LinkStorage): Real {
  if (precision === 'flag') return real(1);
  return precision === 'code' ? intAt(link).below(0).pickReal(0.5, 1) : realAt(link, 4, precision);
}

export function storeLink(
  link: Address,
  neighbour: IntLike,
  conductance: RealLike,
  precision: LinkStorage,
): void {
  if (precision === 'code')
    return storeInt(link, 0, real(conductance).below(1).shiftedLeft(31).or(neighbour));
  storeInt(link, 0, neighbour);
  if (precision !== 'flag') storeReal(link, 4, conductance, precision);
}

type LinkVisitor = (neighbour: Int, conductance: Real, link: Address) => void;

/** Visits the links between two addresses. */
export function forLinks(
  from: Address,
  to: Address,
  precision: LinkStorage,
  visit: LinkVisitor,
): void {
  stride(from, to, linkBytes(precision), (link) =>
    visit(intVariable(neighbourAt(link, precision)), conductanceAt(link, precision), link),
  );
}

export const forRow = (
  starts: Addresses,
  node: Int,
  precision: LinkStorage,
  visit: LinkVisitor,
): void => forLinks(starts.at(node), starts.at(node.plus(1)), precision, visit);

const PLACE = { size: 'int', lengths: 'ints', starts: 'addresses', links: 'address' } as const;

const addUpRows = kernel('row starts', PLACE, ({ size, lengths, starts, links }) => {
  const next = addressVariable(links);
  upward(0, size, (node) => {
    const count = intVariable(lengths.at(node));
    starts.set(node, next);
    next.add(count);
  });
  starts.set(size, next);
});

/** Turns the bytes of each row, in `starts`, into the addresses of rows that begin at `links`. */
export function placeRows(workspace: Workspace, size: number, starts: number, links: number): void {
  run(workspace, addUpRows, [{ size, lengths: starts, starts, links }]);
}
