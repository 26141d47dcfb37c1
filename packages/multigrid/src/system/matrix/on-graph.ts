// A matrix as a system on its own graph, which needs no grid.
import { buildRelievedLevels, type Graph, type Pin, reserve } from '@anisogrid/graph/internal';
import { fill, runOnce } from '@anisogrid/grid/internal';
import type { View, Workspace } from '@anisogrid/simd/internal';
import type { Field } from '../../field.js';
import { rowMajor } from '../../plan/axis-order.js';
import type { Settings } from '../../plan/settings.js';
import { valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/description.js';
import type { SparseMatrix } from '../../types.js';
import { frameFor } from '../discretize.js';
import type { Frame, Volumes } from '../frame.js';
import { copiesOf, graphLevels } from '../graph/levels.js';
import { NodeFrame, viewAt } from '../graph/node-frame.js';
import { sourceLinks } from '../outer-links.js';
import { Parts } from '../parts/parts.js';
import type { GraphLevels, GraphSystem } from '../system.js';
import { assign, sizesOf } from '../vectors.js';
import { networkOfMatrix } from './network.js';
import type { Signs } from './row-sums.js';
import { findScaling } from './scaling.js';
import { storeMatrix } from './stored.js';

/** Nodes in any order, whose vectors hold u/w and w·b. */
class MatrixFrame extends NodeFrame {
  readonly weights: GraphSystem['weights'];
  private nodes?: Int32Array;

  constructor(box: Frame, rows: number, size: number, copies: number, weights?: number) {
    super(box, rows, size, copies);
    if (weights === undefined) return;
    const [view, inverse] = [0, 1].map(() => this.fieldOf(weights));
    this.valuesOf(inverse).set(this.valuesOf(view).map((weight) => 1 / weight));
    this.weights = { view, inverse, load: (target, field) => this.gather(target, field, 1) };
  }

  /** A copy of an array of one float64 per node, which pointwise kernels can read. */
  fieldOf(address: number): View {
    const view = this.grid.field('f64');
    this.valuesOf(view).set(this.valuesOf(viewAt(address)));
    return view;
  }

  override factorsOf([[scale]]: Volumes): View[] {
    return [this.grid.scalar(scale)];
  }

  override pointOf(cell: number): number {
    if (!this.nodes) {
      const nodes = (this.nodes = new Int32Array(this.cells.length));
      this.cells.forEach((row, node) => (nodes[row] = node));
    }
    return this.nodes[cell];
  }

  weightAt(node: number): number {
    return this.weights ? this.valuesOf(this.weights.view)[node] : 1;
  }

  /** With `volumes`, which are alike in all rows, the field is a b. Without, it is a u. */
  override load(target: View, field: Field, volumes?: Volumes): number {
    const { grid, weights } = this;
    const size = this.gather(target, field, volumes?.reduce((all, [first]) => all * first, 1) ?? 1);
    if (!weights) return size;
    assign(grid, target, [target, volumes ? weights.view : weights.inverse]);
    return sizesOf(grid, [target]).gross;
  }

  private gather(target: View, field: Field, factor: number): number {
    runOnce(fill(this.grid, target, 0));
    const [{ cells }, values] = [this, this.valuesOf(target)];
    let size = 0;
    for (let node = 0; field !== 0 && node < cells.length; node++)
      size += Math.abs((values[node] = factor * valueAt(field, cells[node])));
    return size;
  }

  override unload(source: View, target: Float64Array | Float32Array): void {
    const { grid, weights } = this;
    grid.workspace.withScratch(() => {
      const u = weights ? grid.pointField('f64') : source;
      if (weights) assign(grid, u, [source, weights.view]);
      super.unload(u, target);
    });
  }
}

function relievedLevels(graph: Graph, pins: readonly Pin[]): GraphLevels | null {
  const levels = buildRelievedLevels(graph, pins);
  return levels && { graph, levels, precision: 'f64' };
}

/**
 * W is the identity, what makes W·A·W a diffusion, or what gives it a unit diagonal. With 'relieved' it is
 * the identity, and the levels are those for slivers.
 */
export type Weighing = 'none' | 'relieved' | 'smooth' | 'diagonal';

/** The system of W·A·W. Null if there is no smooth W or no such levels, or if the matrix cannot do without any. */
export function matrixOnGraph(
  description: Description,
  matrix: SparseMatrix,
  settings: Settings,
  workspace: Workspace,
  weighing: Weighing,
): (GraphSystem & Signs) | null {
  const { shape } = description;
  const layout = {
    order: rowMajor(shape),
    halo: [0, 0, 0],
    periodic: shape.map(() => false),
  } as const;
  const box = frameFor(description, layout, workspace);
  const size = matrix.rowPointers.length - 1;
  const weights =
    weighing === 'none' || weighing === 'relieved' ? undefined : reserve(workspace, 8 * size);
  const mark = workspace.mark();
  const given = storeMatrix(workspace, matrix, true);
  const stored =
    weights === undefined ? given : findScaling(workspace, given, weights, weighing === 'smooth');
  if (!stored) return null;

  const [network, rows] = networkOfMatrix(workspace, stored, weights, mark, [
    stored.rows,
    4 * size,
  ]);
  const { graph, scale, range, floats, pins, negativeLinks, negativeLeaks } = network;
  if (network.isLopsided && weights === undefined) return null;
  const isSigned = weights !== undefined || negativeLinks + negativeLeaks > 0;
  const levels =
    weighing === 'relieved'
      ? relievedLevels(graph, pins)
      : graphLevels(graph, { pins, isSigned, contrast: range.contrast }, settings);
  if (!levels) return null;
  const frame = new MatrixFrame(box, rows, size, copiesOf(levels), weights);
  const parts = new Parts(frame.grid, network.labels, size, floats.length);
  [parts.floats, parts.anyFloats] = [floats, floats.includes(1)];
  const leak = frame.fieldOf(graph.leak);
  const withValues: GraphSystem['withValues'] = (values) => ({
    links: sourceLinks(values, frame, scale).map((links) => ({
      ...links,
      fluxes: Array.from(
        links.points,
        (node, k) => frame.weightAt(node) * valueAt(links.fluxes, k),
      ),
    })),
    held: [],
  });
  return {
    ...{ ...levels, ...withValues(description), ...range },
    ...{ storage: 'graph', frame, scale, leak, parts, withValues, negativeLinks, negativeLeaks },
    ...{ isFree: null, connected: null, mayBeIndefinite: true, weights: frame.weights },
    volumes: [scale, 1, 1].map((factor) => Float64Array.of(factor)),
  };
}
