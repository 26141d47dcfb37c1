// Diffusion between the sites of a box, as a graph of the solver with its levels.
import {
  bindPreconditioner,
  bindProduct,
  buildLevels,
  type Graph,
  GraphEquation,
  graphOf,
  type GraphLevel,
  linkBytes,
  NEIGHBOUR_BITS,
  realsAt,
  reserve,
  reserveSites,
  vectorFor,
  type LinkStorage,
} from '@anisogrid/graph/internal';
import { conjugateGradients, type Step } from '@anisogrid/multigrid/internal';
import type { Workspace } from '@anisogrid/simd/internal';
import {
  areaAt,
  INSULATED,
  isCubic,
  type Lattice,
  stridesOf,
  ZERO_AT_CENTRE,
  ZERO_AT_FACE,
} from './lattice.js';

/** The coefficient on the low (0) or high (1) face of a site. */
type Coefficient = (at: Int32Array, axis: number, side: number) => number;

/** Between cubes a link conducts 1, or ½ on a held end, unless a period of two doubles it. */
function exactStorage(lattice: Lattice): LinkStorage {
  if (!isCubic(lattice)) return 'f64';
  const { lines } = lattice;
  if (lines.some(({ widths, isPeriodic }) => isPeriodic && widths.length === 2)) return 'f32';
  return lines.some(({ widths }) => widths.includes(0.5)) ? 'code' : 'flag';
}

/** Links with a coefficient are rounded to float32. Others are exact. */
export function assemble(workspace: Workspace, lattice: Lattice, coefficient?: Coefficient): Graph {
  const { lines, shape, widths, size } = lattice;
  const strides = stridesOf(shape);
  const precision = coefficient ? 'f32' : exactStorage(lattice);
  const bytes = linkBytes(precision);
  const mark = workspace.mark();
  const located = reserveSites(workspace, shape, size);
  const [lengths, leak, links] = [4 * size + 4, 8 * size, 6 * bytes * size].map((room) =>
    reserve(workspace, room),
  );
  const { words, f64 } = workspace;
  const memory = new DataView(words.buffer);
  let end = links;
  lattice.forNodes((node, site, at) => {
    const start = end;
    let leaks = 0;
    for (let axis = 0; axis < 3; axis++) {
      const { steps, isPeriodic } = lines[axis];
      const index = at[axis];
      const area = areaAt(widths, at, axis);
      let last = -1;
      let value = 0;
      for (let side = 0; side < 2; side++) {
        const isAtEnd = index === side * (shape[axis] - 1);
        const other =
          isAtEnd && !isPeriodic
            ? ZERO_AT_CENTRE
            : lattice.nodeAt(
                site + (2 * side - 1) * strides[axis] * (isAtEnd ? 1 - shape[axis] : 1),
              );
        const step = other === ZERO_AT_FACE ? widths[axis][index] / 2 : steps[index + side];
        if (other === INSULATED || other === node || step === Infinity) continue;
        const conductance = (area / step) * (coefficient ? coefficient(at, axis, side) : 1);
        if (other < 0) {
          leaks += conductance;
          continue;
        }
        // In a period of two, both faces lead to one neighbour, which a row may list only once.
        if (other === last) end -= bytes;
        value = other === last ? value + conductance : conductance;
        last = other;
        memory.setInt32(
          end,
          precision === 'code' && value < 1 ? other | ~NEIGHBOUR_BITS : other,
          true,
        );
        if (bytes === 8) memory.setFloat32(end + 4, value, true);
        if (bytes === 12) memory.setFloat64(end + 4, value, true);
        end += bytes;
      }
    }
    words[located.sites / 4 + node] = at[0] * located.sliceUnit + at[1] * located.rowUnit + at[2];
    words[lengths / 4 + node] = end - start;
    f64[leak / 8 + node] = leaks;
  });
  const rows = { ...located, size, lengths, leak, precision };
  return graphOf(workspace, { ...rows, pieces: [links], bytes: [end - links] }, mark)[0];
}

/** Conjugate gradients on a network's Au = b. Its memory is scratch. */
export interface Iteration {
  step(): Step;
  /** Brings u up to date. */
  settle(): void;
  /** Au, which leaves b as it is. */
  image(): Float64Array;
}

/** A graph with its levels. Those and the iteration see `shiftedLeak` in place of its own. Products do not. */
export interface Hierarchy {
  readonly graph: Graph;
  readonly shiftedLeak: number;
  readonly levels: readonly GraphLevel[];
}

export function hierarchyOf(graph: Graph, shiftedLeak = graph.leak): Hierarchy {
  const options = { pins: [], precision: 'f32', isSigned: false, isLean: true } as const;
  return { graph, shiftedLeak, levels: buildLevels({ ...graph, leak: shiftedLeak }, options) };
}

/** Undoes what the levels have done to their graph's links, so that others can be built on it. */
export function restoreLinks({ graph, levels: [top] }: Hierarchy): void {
  if (top?.kind !== 'smoothing' || top.copies === 0) return;
  const { workspace, size, starts, precision } = graph;
  const { words } = workspace;
  const [first, end] = [0, size].map((node) => words[starts / 4 + node] >>> 2);
  for (let link = first, step = linkBytes(precision) / 4; link < end; link += step) {
    const copy = words[link] & NEIGHBOUR_BITS;
    if (copy >= size) words[link] += words[top.originals / 4 + copy] - copy;
  }
}

const vectorOf = ({ graph, levels }: Hierarchy): number => vectorFor(levels, 0, graph);

/** A hierarchy with two vectors. Views of its workspace hold until that next grows. */
export class Network {
  readonly workspace: Workspace;
  readonly size: number;
  readonly addresses: readonly [u: number, b: number];
  private readonly product: () => void;

  constructor(readonly hierarchy: Hierarchy) {
    const addresses = (this.addresses = [vectorOf(hierarchy), vectorOf(hierarchy)]);
    const { graph, levels } = hierarchy;
    [this.workspace, this.size] = [graph.workspace, graph.size];
    this.product = bindProduct(graph, levels, ...addresses);
  }

  get u(): Float64Array {
    return realsAt(this.workspace, this.addresses[0], this.size);
  }

  get b(): Float64Array {
    return realsAt(this.workspace, this.addresses[1], this.size);
  }

  /** b = Au, for the given values or else the present u. */
  multiply(values?: Float32Array | Float64Array): Float64Array {
    if (values) this.u.set(values);
    this.product();
    return this.b;
  }

  /** u ≈ A⁻¹b by one cycle, which may overwrite b. */
  precondition(): Float64Array {
    const [u, b] = this.addresses;
    this.workspace.withScratch(() => bindPreconditioner(this.hierarchy.levels, b, u)());
    return this.u;
  }

  /** Begins at the present u and b. */
  iterate(): Iteration {
    const { hierarchy, addresses } = this;
    const { graph, levels, shiftedLeak } = hierarchy;
    const image = vectorOf(hierarchy);
    const multiply = bindProduct(graph, levels, addresses[0], image);
    const equation = new GraphEquation({ ...graph, leak: shiftedLeak }, levels, ...addresses);
    equation.start(1);
    return {
      step: conjugateGradients(equation),
      settle: () => void equation.settle(),
      image: () => {
        multiply();
        return realsAt(this.workspace, image, this.size);
      },
    };
  }
}

/** The network's vectors are freed after the work. */
export const withNetwork = <T>(hierarchy: Hierarchy, work: (network: Network) => T): T =>
  hierarchy.graph.workspace.withScratch(() => work(new Network(hierarchy)));
