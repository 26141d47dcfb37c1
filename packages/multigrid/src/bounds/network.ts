// A medium as nodes and links, whichever its storage, for the loops that prove a flux.
import {
  conductanceAt,
  forRow,
  type Graph,
  type GraphLevel,
  linkBytes,
  reserve,
} from '@anisogrid/graph/internal';
import { type StoredStencil } from '@anisogrid/grid/internal';
import {
  addressAt,
  addressVariable,
  type Arguments,
  bytesOf,
  fieldAt,
  int,
  type Int,
  intAt,
  intVariable,
  kernel,
  type LoopKernel,
  type Precision,
  type Ranks,
  type Real,
  realAt,
  realVariable,
  type Signature,
  type Storage,
  storageOf,
  type Symbols,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
import { swapPlanes } from '../system/graph/cell-parts.js';

const NETWORK = {
  size: 'int',
  leak: 'reals',
  ...({ starts: 'addresses', originals: 'ints', firstCopy: 'int' } as const),
  ...({ ways: 'address', sliceStep: 'int', columnStep: 'int' } as const),
} as const;

/** On a grid, a way has the step to the neighbour, a field of links, and what its values are times. */
const WAY_BYTES = 16;

/** How a kernel reads the links. One may conduct nothing. Its `way`, below 8, tells it from the node's others. */
export interface Reader {
  forLinks(node: Int, visit: (neighbour: Int, conductance: Real, way: Int) => void): void;
  linkAt(node: Int, way: Int): { neighbour: Int; conductance: Real };
}

/** The ways lead back and ahead: along slices, along rows, from an even column, and from an odd one. */
function gridReader(the: Symbols<typeof NETWORK>, stored: Storage): Reader {
  const linkAt: Reader['linkAt'] = (node, way) => {
    const entry = addressVariable(the.ways.plus(way.times(WAY_BYTES)));
    const neighbour = intVariable(node.plus(intAt(entry)));
    const value = fieldAt(addressAt(entry, 4), stored).at(way.and(1).pick(node, neighbour));
    return { neighbour, conductance: realVariable(value.times(realAt(entry, 8))) };
  };
  return {
    linkAt,
    forLinks(node, visit) {
      const inSlice = node.minus(node.over(the.sliceStep).times(the.sliceStep));
      const alongRow = intVariable(inSlice.atLeast(the.columnStep).pick(6, 4));
      for (const way of [...[0, 1, 2, 3].map(int), alongRow, alongRow.plus(1)]) {
        const { neighbour, conductance } = linkAt(node, way);
        visit(neighbour, conductance, way);
      }
    },
  };
}

function graphReader(the: Symbols<typeof NETWORK>, stored: Storage): Reader {
  const precision = stored as Precision;
  const nodeOf = (slot: Int): Int => {
    const node = intVariable(slot);
    when(node.atLeast(the.firstCopy), () => node.set(the.originals.at(node)));
    return node;
  };
  return {
    linkAt(node, way) {
      const link = addressVariable(the.starts.at(node).plus(way.times(linkBytes(precision))));
      return { neighbour: nodeOf(intAt(link)), conductance: conductanceAt(link, precision) };
    },
    forLinks(node, visit) {
      const way = intVariable(0);
      forRow(the.starts, node, precision, (slot, conductance) => {
        visit(nodeOf(slot), conductance, way);
        way.add(1);
      });
    },
  };
}

const READERS = { grid: gridReader, graph: graphReader };

export interface Network {
  readonly workspace: Workspace;
  readonly ranks: Ranks;
  readonly kind: keyof typeof READERS;
  readonly stored: Storage;
  readonly given: Arguments<typeof NETWORK>;
  /** How many ghosts an array on the nodes has before them, and after. */
  readonly ghosts: readonly [number, number];
  /** The nodes that may have links to ghosts. Null if the ghosts cannot be reached. */
  border(): ArrayLike<number> | null;
  /** Fills the ghosts of an array of bytes. */
  share(bytes: Uint8Array): void;
  /** Adds what the ghosts of an array hold to their nodes, and leaves them 0. */
  collect(values: Float32Array | Float64Array): void;
}

type Kernels<S extends Signature> = LoopKernel<typeof NETWORK & S, Storage>;

/** A kernel for each kind of network. */
export function onNetworks<const S extends Signature>(
  label: string,
  signature: S,
  body: (the: Symbols<typeof NETWORK> & Symbols<S>, reader: Reader) => readonly Real[] | void,
): Record<Network['kind'], Kernels<S>> {
  const kernelFor = (kind: Network['kind']): Kernels<S> =>
    kernel(label, { ...NETWORK, ...signature }, (symbols, stored: Storage) => {
      const the = symbols as Symbols<typeof NETWORK> & Symbols<S>;
      return body(the, READERS[kind](the, stored));
    });
  return { grid: kernelFor('grid'), graph: kernelFor('graph') };
}

/** An array on the nodes, with its ghosts. It holds until the workspace next grows. */
export function valuesAt(
  { workspace, ghosts, given }: Network,
  address: number,
  precision: Precision,
): Float32Array | Float64Array {
  const first = address / bytesOf(precision);
  return workspace[precision].subarray(first - ghosts[0], first + given.size + ghosts[1]);
}

export function networkOfGraph(graph: Graph, top: GraphLevel | undefined): Network {
  const { workspace, size, starts, leak, precision, halo } = graph;
  const originals = top?.kind === 'smoothing' ? top.originals : 0;
  return {
    ...{ workspace, ranks: halo.ranks, kind: 'graph', stored: precision, ghosts: [0, halo.ghosts] },
    given: {
      ...{ size, leak, starts, originals, firstCopy: size + halo.ghosts },
      ...{ ways: 0, sliceStep: 0, columnStep: 0 },
    },
    border: () => halo.borderNodes,
    share: (bytes) => halo.share(bytes, 0, size),
    collect: (values) => halo.collect(values, 0, size),
  };
}

/** Its nodes are the offsets of the slab, padding included. The links must lie along axes that are not periodic. It takes a little memory. */
export function networkOfGrid({ grid, links, leakField }: StoredStencil): Network {
  const { workspace, ranks, slab, owners } = grid;
  const [sliceStep, rowStep, columnStep] = grid.steps;
  const size = (slab[1] - slab[0]) * sliceStep;
  const some = links.at(0)?.field ?? leakField;
  const ways = reserve(workspace, 8 * WAY_BYTES);
  const along = [columnStep - 1, columnStep, -columnStep, 1 - columnStep];
  [-sliceStep, sliceStep, -rowStep, rowStep, ...along].forEach((step, way) => {
    const field = links.find(({ offset }) => offset[Math.min(2, way >> 1)] !== 0)?.field;
    const entry = ways + way * WAY_BYTES;
    workspace.words.set([field ? step : 0, grid.originOf(field ?? some)], entry / 4);
    workspace.f64[entry / 8 + 1] = field ? (field.whenSet ?? 1) : 0;
  });
  const plane = ranks.size > 1 ? sliceStep : 0;
  return {
    ...{ workspace, ranks, kind: 'grid', stored: storageOf(some), ghosts: [plane, plane] },
    given: {
      ...{ size, leak: grid.originOf(leakField), ways, sliceStep, columnStep },
      ...{ starts: 0, originals: 0, firstCopy: 0 },
    },
    border: () =>
      new Set(owners).size < owners.length
        ? null
        : new Int32Array(2 * plane).map((_, k) => (k < plane ? k : size + k - 2 * plane)),
    share: (bytes) => swapPlanes(ranks, bytes, sliceStep),
    collect(values) {
      if (plane === 0) return;
      const planes = new Float64Array(4 * plane);
      [0, plane + size].forEach((first, end) => {
        planes.set(values.subarray(first, first + plane), (1 + end) * plane);
        values.fill(0, first, first + plane);
      });
      swapPlanes(ranks, planes, plane);
      for (let at = 0; at < plane; at++) {
        values[plane + at] += planes[at];
        values[size + at] += planes[3 * plane + at];
      }
    },
  };
}
