// A small level costs each rank less to compute whole than to exchange in pieces.
import { type Graph, linkBytes, linkCount, placeRows } from '../graph.js';
import { Halo } from '../halo.js';
import { intsAt, realsAt, reserve, runningSums } from '../memory.js';

export interface Gathering {
  readonly kind: 'gathering';
  readonly graph: Graph;
  readonly whole: Graph;
  /** Per rank, the number of its first node in the whole. */
  readonly firsts: readonly number[];
}

// Ranks may hold their links in different precisions.
const WIDE = linkBytes('f64');

export function gather(graph: Graph): Gathering {
  const { workspace, halo, precision } = graph;
  const { ranks } = halo;
  const firsts = runningSums(ranks.gather([graph.size]).map(([count]) => count));
  const names = new Int32Array(graph.size + halo.ghosts).map((_, k) => firsts[ranks.rank] + k);
  halo.share(names, 0, graph.size);
  const ends = intsAt(workspace, graph.starts, graph.size + 1);
  const step = linkBytes(precision);
  const lengths = ends.subarray(1).map((end, node) => (((end - ends[node]) >>> 0) / step) * WIDE);
  const given = new DataView(workspace.words.buffer, ends[0] >>> 0);
  const ownLinks = new DataView(new ArrayBuffer(WIDE * linkCount(graph)));
  for (let from = 0, to = 0; to < ownLinks.byteLength; from += step, to += WIDE) {
    ownLinks.setInt32(to, names[given.getInt32(from, true)], true);
    const conductance = given[precision === 'f32' ? 'getFloat32' : 'getFloat64'](from + 4, true);
    ownLinks.setFloat64(to + 4, conductance, true);
  }
  const ownLeak = intsAt(workspace, graph.leak, 2 * graph.size).slice();

  // Words pass exactly, whatever they hold. One more gives `starts` room for its end.
  const [starts, leak, links] = [lengths, ownLeak, new Int32Array(ownLinks.buffer)].map((own) => {
    const lists = ranks.gather(own);
    const offsets = runningSums(lists.map(({ length }) => length));
    const address = reserve(workspace, 4 * offsets[ranks.size] + 4);
    lists.forEach((list, rank) => workspace.words.set(list, address / 4 + offsets[rank]));
    return address;
  });
  const size = firsts[ranks.size];
  placeRows(workspace, size, starts, links);
  const whole: Graph = { workspace, size, starts, leak, precision: 'f64', halo: Halo.none };
  return { kind: 'gathering', graph, whole, firsts };
}

/** Copies every rank's piece of a vector into the whole. */
export function collect({ graph, firsts }: Gathering, piece: number, whole: number): void {
  const { workspace, halo, size } = graph;
  halo.ranks
    .gather(realsAt(workspace, piece, size))
    .forEach((values, rank) => workspace.f64.set(values, whole / 8 + firsts[rank]));
}

export function takeOwn({ graph, firsts }: Gathering, whole: number, piece: number): void {
  const first = whole / 8 + firsts[graph.halo.ranks.rank];
  graph.workspace.f64.copyWithin(piece / 8, first, first + graph.size);
}
