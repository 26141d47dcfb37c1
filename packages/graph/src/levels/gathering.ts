// A small level costs each rank less to compute whole than to exchange in pieces.
import { type Graph, linkBytes, placeRows } from '../graph.js';
import { Halo } from '../halo.js';
import { realsAt, reserve, runningSums } from '../memory.js';

export interface Gathering {
  readonly kind: 'gathering';
  readonly graph: Graph;
  readonly whole: Graph;
  /** Per rank, the number of its first node in the whole. */
  readonly firsts: readonly number[];
}

/** Per node: its leak, its number of links, and then each link's neighbour and conductance. */
function listRows(
  { workspace, size, starts, leak, precision }: Graph,
  names: Int32Array,
): number[] {
  const memory = new DataView(workspace.words.buffer);
  const step = linkBytes(precision);
  const rows: number[] = [];
  for (let node = 0; node < size; node++) {
    const [first, end] = [node, node + 1].map((k) => memory.getUint32(starts + 4 * k, true));
    rows.push(memory.getFloat64(leak + 8 * node, true), (end - first) / step);
    for (let link = first; link < end; link += step) {
      const conductance =
        precision === 'f32' ? memory.getFloat32(link + 4, true) : memory.getFloat64(link + 4, true);
      rows.push(names[memory.getInt32(link, true)], conductance);
    }
  }
  return rows;
}

export function gather(graph: Graph): Gathering {
  const { workspace, halo, precision } = graph;
  const { ranks } = halo;
  const firsts = runningSums(ranks.gather([graph.size]).map(([count]) => count));
  const names = new Int32Array(graph.size + halo.ghosts).map((_, k) => firsts[ranks.rank] + k);
  halo.share(names, 0, graph.size);
  const lists = ranks.gather(listRows(graph, names));

  const size = firsts[ranks.size];
  const step = linkBytes(precision);
  const linkCount = lists.reduce((all, { length }) => all + length, 0) / 2 - size;
  const [starts, leak, links] = [4 * size + 4, 8 * size, step * linkCount].map((bytes) =>
    reserve(workspace, bytes),
  );
  const memory = new DataView(workspace.words.buffer);
  let [node, link] = [0, links];
  for (const rows of lists) {
    for (let at = 0; at < rows.length; node++) {
      memory.setFloat64(leak + 8 * node, rows[at++], true);
      const count = rows[at++];
      memory.setInt32(starts + 4 * node, step * count, true);
      for (let k = 0; k < count; k++, link += step) {
        memory.setInt32(link, rows[at++], true);
        if (precision === 'f32') memory.setFloat32(link + 4, rows[at++], true);
        else memory.setFloat64(link + 4, rows[at++], true);
      }
    }
  }
  placeRows(workspace, size, starts, links);
  const whole = { workspace, size, starts, leak, precision, halo: Halo.none };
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
