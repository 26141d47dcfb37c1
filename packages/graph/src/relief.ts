// The finest level of a matrix with slivers. A flat element has huge links of both signs, which cancel for
// any smooth u but not for one that is constant on groups. So coarse levels are made from a milder graph, in
// which the links among stiff nodes are capped, and those nodes are solved for exactly before and after it.
import {
  addressVariable,
  bind,
  intVariable,
  kernel,
  realVariable,
  run,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { bindSolver, vectorFor } from './cycle.js';
import {
  blocksOf,
  forRow,
  type Graph,
  linkBytes,
  linkCount,
  placeRows,
  ROWS,
  storeLink,
  type LinkStorage,
} from './graph.js';
import { buildLevels, type GraphLevel, type Pin, pinned } from './hierarchy.js';
import { intsAt, inTurn, realsAt, reserve, storeInts } from './memory.js';
import { pickUp, putDown } from './vectors.js';
import { eliminate, type Elimination } from './levels/elimination.js';
import { type Correction, prepareSmoothing, type Smoothing } from './levels/smoothing.js';

// A node is stiff if its links conduct so many times what is usual nearby: the least of these that leaves
// few enough to factorise. Its links to other stiff nodes are capped at half that usual sum.
const STIFFNESSES = [1.5, 3, 10];
// The longer a sliver, the further out its error spreads. So the exact solve also takes the layers round
// nodes of this stiffness, up to the largest of these shares of the graph that can be factorised.
const OVERLAP = { stiffness: 30, shares: [0.2, 0.05, 0.01] };
// "Nearby" is what so many averages over neighbours reach.
const AVERAGES = 8;
// The factorisation may take so many operations for each link of the graph, beyond a least number.
const WORK = { perLink: 100, least: 1e8 };

function withWork(level: Elimination | Smoothing): GraphLevel {
  const { graph } = level;
  return { ...level, nodes: graph.size, work: linkCount(graph) + 3 * graph.size };
}

const SPREAD = { ...ROWS, source: 'reals', target: 'reals' } as const;

const addUpLinks = kernel('add up links', SPREAD, (the, precision: LinkStorage) =>
  upward(the.from, the.to, (node) => {
    const total = realVariable(0);
    forRow(the.starts, node, precision, (_, conductance) => total.add(conductance.max(0)));
    the.target.set(node, total);
  }),
);

const average = kernel('average', SPREAD, (the, precision: LinkStorage) =>
  upward(the.from, the.to, (node) => {
    const [total, count] = [realVariable(the.source.at(node)), realVariable(1)];
    forRow(the.starts, node, precision, (neighbour) => {
      total.add(the.source.at(neighbour));
      count.add(1);
    });
    the.target.set(node, total.over(count));
  }),
);

/** Per node, the sum of its positive links, and the geometric mean of those sums nearby. */
function totalsOf(graph: Graph): Record<'totals' | 'usual', Float64Array> {
  const { workspace, size, starts, leak, precision } = graph;
  return workspace.withScratch(() => {
    let [source, target] = [0, 1].map(() => reserve(workspace, 8 * size));
    const rows = { from: 0, to: size, starts, leak };
    run(workspace, addUpLinks, [{ ...rows, source, target }], precision);
    const totals = realsAt(workspace, target, size).slice();
    realsAt(workspace, source, size).set(totals.map((total) => Math.log(total || 1)));
    for (let count = 0; count < AVERAGES; count++, [source, target] = [target, source])
      run(workspace, average, [{ ...rows, source, target }], precision);
    return { totals, usual: realsAt(workspace, source, size).map(Math.exp) };
  });
}

/** `places` has each node's number among the stiff ones, or −1. */
const DERIVE = {
  ...ROWS,
  places: 'ints',
  lengths: 'ints',
  newLeak: 'reals',
  links: 'address',
} as const;

const MILD = { ...DERIVE, caps: 'reals' } as const;

/** The graph without its negative links and leaks, and with the caps. Returns the bytes of its links. */
const capLinks = kernel('cap links', MILD, (the, given: LinkStorage) => {
  const link = addressVariable(the.links);
  upward(the.from, the.to, (node) => {
    const [first, cap] = [addressVariable(link), realVariable(the.caps.at(the.places.at(node)))];
    forRow(the.starts, node, given, (neighbour, conductance) =>
      when(conductance.above(0), () => {
        const most = cap.max(the.caps.at(the.places.at(neighbour)));
        storeLink(link, neighbour, conductance.min(most), 'f64');
        link.add(linkBytes('f64'));
      }),
    );
    the.lengths.set(node, link.bytesFrom(first));
    the.newLeak.set(node, the.leak.at(node).max(0).min(cap));
  });
  return [link.bytesFrom(the.links).toReal()];
});

/** The graph of the stiff `nodes`, with all others held at 0. */
const extract = kernel(
  'extract nodes',
  { ...DERIVE, nodes: 'ints' },
  (the, precision: LinkStorage) => {
    const link = addressVariable(the.links);
    upward(the.from, the.to, (place) => {
      const node = intVariable(the.nodes.at(place));
      const [first, leak] = [addressVariable(link), realVariable(the.leak.at(node))];
      forRow(the.starts, node, precision, (neighbour, conductance) =>
        when(
          the.places.at(neighbour).below(0),
          () => leak.add(conductance),
          () => {
            storeLink(link, the.places.at(neighbour), conductance, 'f64');
            link.add(linkBytes('f64'));
          },
        ),
      );
      the.lengths.set(place, link.bytesFrom(first));
      the.newLeak.set(place, leak);
    });
    return [link.bytesFrom(the.links).toReal()];
  },
);

/** A graph of so many nodes, whose rows `write` fills from those of another. */
function derived(
  graph: Graph,
  size: number,
  write: (rows: Record<Exclude<keyof typeof DERIVE, 'places'>, number>) => number[][],
): Graph {
  const { workspace, starts, leak, halo } = graph;
  const rooms = [4 * size + 4, 8 * size, linkBytes('f64') * linkCount(graph)];
  const [lengths, newLeak, links] = rooms.map((bytes) => reserve(workspace, bytes));
  const [[bytes]] = write({ from: 0, to: size, starts, leak, lengths, newLeak, links });
  workspace.compact(links, [[[links, bytes]]]);
  placeRows(workspace, size, lengths, links);
  return { workspace, size, starts: lengths, leak: newLeak, precision: 'f64', halo };
}

/** Eliminates ever wider rows. Null if that takes more than some `work`, or meets a negative pivot. */
function factorise(whole: Graph, work: number): GraphLevel[] | null {
  const levels: GraphLevel[] = [];
  for (let graph = whole, width = 8, spent = 0; graph.size > 0; width *= 2) {
    if ((spent += graph.size * Math.min(width, graph.size) ** 2) > work) return null;
    const level = eliminate(
      graph,
      blocksOf(graph, 1),
      Math.min(width, graph.size),
      'f64',
      2 * width,
    );
    if (level.hasNegativePivot) return null;
    levels.push(withWork(level));
    graph = level.core;
  }
  return levels;
}

const BORDER = {
  ...ROWS,
  nodes: 'ints',
  places: 'ints',
  stiff: 'reals',
  others: 'reals',
  isOutward: 'int',
} as const;

/** Adds to the sources on one side of the stiff nodes' border what flows in from the values on the other. */
const crossBorder = kernel('cross border', BORDER, (the, precision: LinkStorage) =>
  upward(the.from, the.to, (place) =>
    forRow(the.starts, intVariable(the.nodes.at(place)), precision, (neighbour, conductance) =>
      when(the.places.at(neighbour).below(0), () =>
        when(
          the.isOutward,
          () => the.others.add(neighbour, conductance.times(the.stiff.at(place))),
          () => the.stiff.add(place, conductance.times(the.others.at(neighbour))),
        ),
      ),
    ),
  ),
);

/** A correction by the milder graph, between two exact solves on the stiff nodes. */
function relieved(
  { workspace, starts, leak, precision }: Graph,
  factors: readonly GraphLevel[],
  indices: Record<'nodes' | 'places', number>,
  inner: Correction,
): Correction {
  const [{ graph: block }] = factors;
  const [given, zeros, b, u] = [0, 1, 2, 3].map(() => vectorFor([], 0, block));
  const { solve } = bindSolver(factors, 0, [b, u], 0);
  const all = { from: 0, to: block.size };
  const moving = (loops: typeof pickUp, own: number, field: number): (() => void) =>
    bind(workspace, loops, [{ ...all, places: indices.nodes, u: own, field }]).run;
  const crossing = (stiff: number, others: number, isOutward: number): (() => void) =>
    bind(
      workspace,
      crossBorder,
      [{ ...all, ...indices, starts, leak, stiff, others, isOutward }],
      precision,
    ).run;
  const restore = (): void =>
    realsAt(workspace, b, block.size).set(realsAt(workspace, given, block.size));
  const before = [
    moving(pickUp, given, inner.b),
    restore,
    solve,
    crossing(u, inner.b, 1),
    moving(putDown, zeros, inner.b),
  ];
  const after = [restore, crossing(b, inner.u, 0), solve, moving(putDown, u, inner.u)];
  return {
    ...inner,
    weight: 1,
    solve: inTurn([...before, inner.solve, ...after]),
    guess: inTurn([...before, inner.guess, ...after]),
  };
}

/** The nodes that are stiff by some measure, with their factors. Null if there are none, or too many. */
function stiffBlock(
  graph: Graph,
  isStiff: (node: number) => boolean,
): { factors: GraphLevel[]; nodes: number; places: number } | null {
  const { workspace, size, precision } = graph;
  const mark = workspace.mark();
  const listed: number[] = [];
  const numbers = new Int32Array(size).map((_, node) =>
    isStiff(node) ? listed.push(node) - 1 : -1,
  );
  const [nodes, places] = [listed, numbers].map((list) => storeInts(workspace, list));
  const block = derived(graph, listed.length, (rows) =>
    run(workspace, extract, [{ ...rows, nodes, places }], precision),
  );
  const factors = factorise(block, WORK.least + WORK.perLink * linkCount(graph));
  if (factors?.length) return { factors, nodes, places };
  workspace.release(mark);
  return null;
}

function neighboursOf({ workspace: { words }, starts, precision }: Graph, node: number): number[] {
  const neighbours: number[] = [];
  const [first, end] = [node, node + 1].map((at) => words[starts / 4 + at] >>> 2);
  for (let link = first; link < end; link += linkBytes(precision) / 4) neighbours.push(words[link]);
  return neighbours;
}

/** Walks from a node to ever less stiff neighbours. */
function mildestNear(graph: Graph, node: number, stiffness: Float64Array): number {
  const best = neighboursOf(graph, node).reduce(
    (a, b) => (stiffness[b] < stiffness[a] ? b : a),
    node,
  );
  return best === node ? node : mildestNear(graph, best, stiffness);
}

/** The stiffest nodes, and whole layers round them. */
function overlapOf(graph: Graph, stiffness: Float64Array, share: number): Set<number> {
  const nodes = new Set<number>();
  let layer = [...stiffness.keys()].filter((node) => stiffness[node] > OVERLAP.stiffness);
  while (layer.length > 0 && nodes.size + layer.length <= share * graph.size) {
    for (const node of layer) nodes.add(node);
    layer = [...new Set(layer.flatMap((node) => neighboursOf(graph, node)))].filter(
      (node) => !nodes.has(node),
    );
  }
  return nodes;
}

/** Levels in float64, on one rank. Null if no node is stiff, or so many that they cannot be factorised. */
export function buildRelievedLevels(finest: Graph, given: readonly Pin[]): GraphLevel[] | null {
  const { totals, usual } = totalsOf(finest);
  const stiffness = totals.map((total, node) => total / usual[node]);
  // Among the stiff nodes, a pin would drain the sources of a floating part, which must sum to 0.
  const pins = given.map(({ node }) => {
    const mildest = mildestNear(finest, node, stiffness);
    return { node: mildest, leak: totals[mildest] };
  });
  const graph = pinned(finest, pins);
  const { workspace, size, precision } = graph;
  let block: ReturnType<typeof stiffBlock> = null;
  for (const share of OVERLAP.shares) {
    const overlap = overlapOf(graph, stiffness, share);
    block = stiffBlock(graph, (node) => stiffness[node] > STIFFNESSES[0] || overlap.has(node));
    if (block || overlap.size === 0) break;
  }

  for (const least of STIFFNESSES) block ??= stiffBlock(graph, (node) => stiffness[node] > least);
  if (!block) return null;

  const { factors, nodes, places } = block;
  const count = factors[0].nodes;
  // The entry −1 is for the nodes that are not stiff.
  const caps = reserve(workspace, 8 * count + 8) + 8;
  workspace.f64[caps / 8 - 1] = Infinity;
  realsAt(workspace, caps, count).set(
    Float64Array.from(intsAt(workspace, nodes, count), (node) => usual[node] / 2),
  );
  const coarse = derived(graph, size, (rows) =>
    run(workspace, capLinks, [{ ...rows, places, caps }], precision),
  );
  const map = storeInts(
    workspace,
    new Int32Array(size).map((_, node) => node),
  );
  const blocks = blocksOf(graph, 1);
  const around = (inner: Correction): Correction =>
    relieved(graph, factors, { nodes, places }, inner);
  return [
    withWork({ ...prepareSmoothing(graph, blocks, { map, groups: blocks, coarse }), around }),
    ...buildLevels(coarse, { precision: 'f64', pins: [], isSigned: false, isLean: true }),
  ];
}
