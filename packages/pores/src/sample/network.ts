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
  realsAt,
  reserve,
  reserveSites,
  vectorFor,
} from '@anisogrid/graph/internal';
import { conjugateGradients, type Step } from '@anisogrid/multigrid/internal';
import type { Precision, Workspace } from '@anisogrid/simd/internal';
import { areaAt, forSites, type Line, shapeOf, stridesOf } from './lattice.js';

/** What a site without a node is to its neighbours: nothing, or a value of 0 at its centre or their face. */
const INSULATED = -1;
export const ZERO_AT_CENTRE = -2;
export const ZERO_AT_FACE = -3;

export interface Lattice {
  readonly lines: readonly Line[];
  /** Per site, its node or one of the kinds above. Nodes rise with the sites. */
  readonly nodes: Int32Array;
  readonly size: number;
}

/** Numbers the chosen sites, and insulates the others. */
export function latticeOf(lines: readonly Line[], isChosen: (site: number) => boolean): Lattice {
  const nodes = new Int32Array(shapeOf(lines).reduce((a, b) => a * b));
  let size = 0;
  for (let site = 0; site < nodes.length; site++) nodes[site] = isChosen(site) ? size++ : INSULATED;
  return { lines, nodes, size };
}

/** The coefficient on the low (0) or high (1) face of a site. */
type Coefficient = (at: Int32Array, axis: number, side: number) => number;

/** Float32 holds the links between cubic cells exactly. Those with a coefficient are rounded to it. */
export function assemble(
  workspace: Workspace,
  { lines, nodes, size }: Lattice,
  coefficient?: Coefficient,
): Graph {
  const [shape, widths] = [shapeOf(lines), lines.map((line) => line.widths)];
  const strides = stridesOf(shape);
  const isCubic = lines
    .flatMap((line) => [line.widths, line.steps])
    .every((sizes) => sizes.every((size) => size === 1 || size === 0.5 || size === Infinity));
  const precision: Precision = coefficient || isCubic ? 'f32' : 'f64';
  const bytes = linkBytes(precision);
  const mark = workspace.mark();
  const located = reserveSites(workspace, shape, size);
  const [lengths, leak, links] = [4 * size + 4, 8 * size, 6 * bytes * size].map((room) =>
    reserve(workspace, room),
  );
  const { words, f64 } = workspace;
  const memory = new DataView(words.buffer);
  let end = links;
  forSites(shape, (site, at) => {
    const node = nodes[site];
    if (node < 0) return;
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
            : nodes[site + (2 * side - 1) * strides[axis] * (isAtEnd ? 1 - shape[axis] : 1)];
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
        memory.setInt32(end, other, true);
        if (bytes === 8) memory.setFloat32(end + 4, value, true);
        else memory.setFloat64(end + 4, value, true);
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

/** A graph with its levels and two vectors. Views of its workspace hold until that next grows. */
export class Network {
  readonly workspace: Workspace;
  readonly size: number;
  private readonly levels: readonly GraphLevel[];
  private readonly addresses: readonly [u: number, b: number];
  private readonly product: () => void;
  private readonly cycle: () => void;

  /** The cycle and the iteration see `shiftedLeak` in place of the graph's own. Products do not. */
  constructor(
    private readonly graph: Graph,
    private readonly shiftedLeak = graph.leak,
  ) {
    [this.workspace, this.size] = [graph.workspace, graph.size];
    const options = { pins: [], precision: 'f32', isSigned: false } as const;
    this.levels = buildLevels({ ...graph, leak: shiftedLeak }, options);
    const [u, b] = (this.addresses = [this.vector(), this.vector()]);
    this.product = bindProduct(graph, this.levels, u, b);
    this.cycle = bindPreconditioner(this.levels, b, u);
  }

  get u(): Float64Array {
    return realsAt(this.workspace, this.addresses[0], this.size);
  }

  get b(): Float64Array {
    return realsAt(this.workspace, this.addresses[1], this.size);
  }

  /** b = Au, for the given values or else the present u. */
  multiply(values?: Float64Array): Float64Array {
    if (values) this.u.set(values);
    this.product();
    return this.b;
  }

  /** u ≈ A⁻¹·values, by one cycle. */
  precondition(values: Float64Array): Float64Array {
    this.b.set(values);
    this.cycle();
    return this.u;
  }

  /** Begins at the present u and b. */
  iterate(): Iteration {
    const { graph, levels, addresses } = this;
    const image = this.vector();
    const multiply = bindProduct(graph, levels, addresses[0], image);
    const equation = new GraphEquation({ ...graph, leak: this.shiftedLeak }, levels, ...addresses);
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

  private vector(): number {
    return vectorFor(this.levels, 0, this.graph);
  }
}
