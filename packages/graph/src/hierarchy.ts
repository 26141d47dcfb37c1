import type { Precision } from '@anisogrid/simd/internal';
import { blocksOf, type Graph, linkCount } from './graph.js';
import { aggregate } from './levels/aggregation.js';
import type { Grouping } from './levels/matching.js';
import { countNarrowRows, eliminate, type Elimination } from './levels/elimination.js';
import { gather, type Gathering } from './levels/gathering.js';
import { prepareSmoothing, type Smoothing } from './levels/smoothing.js';
import { realsAt, reserve } from './memory.js';

/** One step from a graph to a smaller one. `work` is its nodes and links, on all ranks. */
export type GraphLevel = (Elimination | Smoothing | Gathering) & {
  readonly nodes: number;
  readonly work: number;
};

/** A leak that makes a floating part regular. Only corrections see it, never the residual. */
export interface Pin {
  readonly node: number;
  readonly leak: number;
}

export interface Options {
  readonly pins: readonly Pin[];
  /** Of the conductances that the levels derive. Sums and vectors are float64 in any case. */
  readonly precision: Precision;
  /** Set if conductances or leaks may be negative. Sweeps then converge only in one block. */
  readonly isSigned: boolean;
  /** Keeps the finest graph from an elimination, whose copy of it would take half as much memory again. */
  readonly isLean?: boolean;
}

// A graph of this size is factorised outright.
const DIRECT_NODES = 400;
// Nodes times links: with many links each, the factors of even that graph would be nearly dense.
const DIRECT_FILL = 1e6;

// One of this size is held whole by every rank.
const GATHERED_NODES = 4000;

// Nodes with up to this many links are eliminated, if at least this share of all have so few.
const WIDTH = 4;
const NARROW_SHARE = 0.3;

// With fewer links a node than this, what an elimination has left may be strands.
const STRAND_LINKS = 5.8;

// Boxes serve if they leave at most this share. More shows anisotropy, or a medium rough at their scale.
const BOX_SHARE = 0.22;

// Each is tried until one leaves at most `share` of the nodes, so every level is smaller than the last.
const ATTEMPTS: readonly (Omit<Grouping, 'isSigned'> & { share: number; blocks?: number })[] = [
  { rounds: 2, leastStrength: 1 / 7, share: 0.5 },
  { rounds: 3, leastStrength: 1 / 12, share: 0.6, blocks: 1 },
  { rounds: 3, leastStrength: 1 / 100, share: 0.8, blocks: 1 },
  { rounds: 3, leastStrength: 0, share: 0.9, blocks: 1 },
];

function smoothed(graph: Graph, nodes: number, options: Options): Smoothing | Gathering {
  const mostBlocks = options.isSigned ? 1 : Infinity;
  if (graph.sites && !options.isSigned) {
    const blocks = blocksOf(graph);
    const boxes = aggregate(graph, blocks, graph.sites, BOX_SHARE * nodes, options.precision);
    if (boxes) return prepareSmoothing(graph, blocks, boxes);
  }
  for (const [k, attempt] of ATTEMPTS.entries()) {
    // The links that matter may be those between the ranks.
    if (graph.halo.isSplit && k === 2) return gather(graph);
    const blocks = blocksOf(graph, attempt.blocks ?? mostBlocks);
    const grouping = { ...attempt, isSigned: options.isSigned };
    const aggregation = aggregate(
      graph,
      blocks,
      grouping,
      attempt.share * nodes,
      options.precision,
    );
    if (aggregation) return prepareSmoothing(graph, blocks, aggregation);
  }
  return prepareSmoothing(graph, blocksOf(graph, 1), null);
}

/** Blocks cut long strands into pieces that have no free end. Null if one block does little better. */
function unravelled(graph: Graph, { precision }: Options): Elimination | null {
  const mark = graph.workspace.mark();
  const level = eliminate(graph, blocksOf(graph, 1), WIDTH, precision);
  if (level.core.size < graph.size / 2) return level;
  graph.workspace.release(mark);
  return null;
}

function graphBelow(level: Elimination | Smoothing | Gathering): Graph | undefined {
  if (level.kind === 'elimination') return level.core;
  return level.kind === 'gathering' ? level.whole : level.aggregation?.coarse;
}

export function pinned(graph: Graph, pins: readonly Pin[]): Graph {
  if (pins.length === 0) return graph;
  const { workspace, size } = graph;
  const leak = reserve(workspace, 8 * size);
  const values = realsAt(workspace, leak, size);
  values.set(realsAt(workspace, graph.leak, size));
  for (const pin of pins) values[pin.node] += pin.leak;
  return { ...graph, leak };
}

/** The levels from a graph down to nothing. They may reorder its rows. */
export function buildLevels(finest: Graph, options: Options): GraphLevel[] {
  const levels: GraphLevel[] = [];
  for (let graph: Graph | undefined = pinned(finest, options.pins); graph;) {
    const { size, halo } = graph;
    const [nodes, links, narrow] = halo.sum(size, linkCount(graph), countNarrowRows(graph, WIDTH));
    if (nodes === 0) break;
    const last = levels.at(-1);
    const isExhausted = last
      ? last.kind === 'elimination' && nodes > last.nodes / 8
      : options.isLean;
    const isSmall = nodes <= DIRECT_NODES && (nodes * links <= DIRECT_FILL || options.isSigned);
    let level: Elimination | Smoothing | Gathering;
    if (halo.isSplit && nodes <= GATHERED_NODES) level = gather(graph);
    else if (isSmall) level = eliminate(graph, blocksOf(graph, 1), size, 'f64');
    else if (narrow >= NARROW_SHARE * nodes && !isExhausted)
      level = eliminate(graph, blocksOf(graph), WIDTH, options.precision);
    else {
      const wasCut = last?.kind === 'elimination' && last.parts.length > 1 && !halo.isSplit;
      const mayUnravel = wasCut && links < STRAND_LINKS * nodes;
      level = (mayUnravel ? unravelled(graph, options) : null) ?? smoothed(graph, nodes, options);
    }
    levels.push({ ...level, nodes, work: links + 3 * nodes });
    graph = graphBelow(level);
  }
  return levels;
}
