// A medium as the graph of those cells that a side holds. No array of the grid's size outlasts the
// set-up, so closed cells and sealed pockets cost nothing in a solve.
import { type Graph, graphOf, intsAt, realsAt, reserve } from '@anisogrid/graph/internal';
import { bytesOf, type Precision, run, type Workspace } from '@anisogrid/simd/internal';
import { AXES, Grid } from '@anisogrid/grid/internal';
import { inMemoryOrder, inProblemOrder, rowMajor } from '../../plan/axis-order.js';
import { product, valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/describe.js';
import { checkedExtremesOf } from '../../problem/extremes.js';
import type { Field } from '../../types.js';
import { Frame } from '../frame.js';
import { axesInMemory, cellWidths } from '../sides/geometry.js';
import { forEachFacePoint, sideWalls, type Wall } from '../sides/walls.js';
import { magnitudesOf } from '../stored/magnitudes.js';
import { normalisingScale } from '../system.js';
import { labelParts, NO_NODE, numberNodes, partLabel } from './cell-loops.js';
import { cellRows } from './cell-rows.js';

/** The system Au = b on that graph, scaled by a power of two. */
export interface CellSystem {
  /** Its grid is in the caller's order, and holds no field. */
  readonly frame: Frame;
  readonly graph: Graph;
  readonly scale: number;
  readonly contrast: number;
  /** Per axis of the frame. */
  readonly widths: readonly Float64Array[];
  /** The places in the caller's arrays of the nodes, rising, and then of the `sealed` open cells. */
  readonly cells: number;
  readonly sealed: number;
  /** Per node, its connected part. */
  readonly parts: number;
  readonly partCount: number;
  /** Their points are nodes, or `NO_NODE`. */
  readonly walls: readonly Wall[];
  /** Per axis of the problem. */
  readonly connected: boolean[];
}

function fitsFloat32(field: Field): boolean {
  if (typeof field === 'number') return Math.fround(field) === field;
  const { leastNonzero, most } = checkedExtremesOf(field);
  if (leastNonzero >= most) return fitsFloat32(most);
  let cell = 0;
  while (cell < field.length && Math.fround(field[cell]) === field[cell]) cell++;
  return cell === field.length;
}

const valuesAt = (
  workspace: Workspace,
  address: number,
  precision: Precision,
): Float32Array | Float64Array => workspace[precision].subarray(address / bytesOf(precision));

function copyIn(
  workspace: Workspace,
  field: Field,
  count: number,
  precision: Precision = 'f64',
): number {
  const address = reserve(workspace, bytesOf(precision) * count);
  const values = valuesAt(workspace, address, precision);
  if (typeof field === 'number') values.fill(field, 0, count);
  else values.set(field);
  return address;
}

function joinsItsSides(
  frame: Frame,
  axis: number,
  labels: Int32Array,
  k: ArrayLike<number>,
): boolean {
  const atLowSide = new Set<number>();
  let isJoined = false;
  for (const end of [0, 1]) {
    forEachFacePoint(frame.grid, axis, end, (slice, row, column) => {
      const cell = frame.position(slice, row, column);
      if (isJoined || !(k[cell] > 0)) return;
      if (end === 0) atLowSide.add(labels[cell]);
      else isJoined = atLowSide.has(labels[cell]);
    });
  }
  return isJoined;
}

/** Numbers the parts that a side holds, and returns how many they are. */
function numberHeldParts(walls: readonly Wall[], labels: Int32Array): number {
  let count = 0;
  for (const { points, conductances } of walls) {
    for (let link = 0; link < points.length; link++) {
      const first = labels[points[link]];
      if (first >= 0 && labels[first] >= 0 && conductances[link] > 0)
        labels[first] = partLabel(count++);
    }
  }
  return count;
}

/** Drops the links that carry nothing, which in a tight medium are most. */
function atNodes(wall: Wall, nodeOf: (cell: number) => number): Wall {
  const points = Int32Array.from(wall.points).map(nodeOf);
  const kept = points
    .map((_, link) => link)
    .filter((link) => points[link] !== NO_NODE || Boolean(wall.sources?.[link]));
  const keptOf = (values: ArrayLike<number>): Float64Array =>
    new Float64Array(kept.length).map((_, k) => values[kept[k]]);
  return {
    ...wall,
    points: kept.map((link) => points[link]),
    conductances: keptOf(wall.conductances),
    sources: wall.sources && keptOf(wall.sources),
  };
}

/** For one rank, and a medium with no reaction, tensor, fixed cell or periodic axis. */
export function cellSystem(description: Description, workspace: Workspace): CellSystem {
  const order = rowMajor(description.shape);
  const shape = inMemoryOrder(order, description.shape, 1);
  const grid = new Grid(workspace, { shape, halo: [0, 0, 0], periodic: [false, false, false] });
  const frame = new Frame(grid, order, description.region);
  const { least, largest } = magnitudesOf(description, frame);
  const scale = normalisingScale(largest);
  const axes = axesInMemory(description, order);
  const widths = axes.map((axis) => cellWidths(axis, description.isCellCentred));
  const sides = sideWalls(description, frame, widths, scale, 'inField');

  const mark = workspace.mark();
  const count = product(shape);
  // The copies are the largest part of the set-up of a tight medium, and float32 holds an image.
  const fields = new Set(description.axes.map(({ coefficient }) => coefficient));
  const precision = [...fields].every(fitsFloat32) ? 'f32' : 'f64';
  const copies = new Map<Field, number>();
  const [k0, k1, k2] = axes.map((axis) => {
    const { coefficient } = axis ?? description.axes[0];
    if (!copies.has(coefficient))
      copies.set(coefficient, copyIn(workspace, coefficient, count, precision));
    return copies.get(coefficient) ?? 0;
  });
  const [[width0, half0], [width1, half1], [width2, half2]] = AXES.map((axis) => {
    const halves = widths[axis].map((_, index) => valueAt(axes[axis]?.spacing ?? 1, index) / 2);
    return [widths[axis], halves].map((values) => copyIn(workspace, values, shape[axis]));
  });
  const labels = reserve(workspace, 4 * count);
  const box = { slices: shape[0], rows: shape[1], columns: shape[2], k0, k1, k2, labels };
  const [[open]] = run(workspace, labelParts, [box], precision);
  const joined = [k0, k1, k2].map(
    (k, axis) =>
      order[axis] !== null &&
      joinsItsSides(
        frame,
        axis,
        intsAt(workspace, labels, count),
        valuesAt(workspace, k, precision),
      ),
  );
  const partCount = numberHeldParts(sides, intsAt(workspace, labels, count));

  const [cells, parts] = [reserve(workspace, 4 * open), reserve(workspace, 4 * open + 4)];
  const [[size]] = run(workspace, numberNodes, [{ count, open, labels, cells, parts }]);
  const nodes = intsAt(workspace, labels, count);
  const walls = sides.map((wall) => atNodes(wall, (cell) => nodes[cell]));
  const medium = { ...box, cells, width0, width1, width2, half0, half1, half2, scale };
  const rows = cellRows(workspace, medium, {
    size,
    axisCount: description.shape.length,
    given: precision,
  });
  addToNodes(realsAt(workspace, rows.leak, size), walls, 'conductances');

  const [graph, ...kept] = graphOf(workspace, rows, mark, [cells, 4 * open], [parts, 4 * size]);
  return {
    ...{ frame, scale, widths, walls, partCount, sealed: open - size, contrast: largest / least },
    cells: kept[0],
    parts: kept[1],
    graph,
    connected: inProblemOrder(order, joined),
  };
}

/** Adds each link's conductance or source at its node. Returns the largest in magnitude. */
export function addToNodes(
  target: Float64Array,
  walls: readonly Wall[],
  what: 'conductances' | 'sources',
): number {
  let largest = 0;
  for (const { points, [what]: values } of walls) {
    for (let link = 0; values && link < points.length; link++) {
      if (points[link] !== NO_NODE) target[points[link]] += values[link];
      largest = Math.max(largest, Math.abs(values[link]));
    }
  }
  return largest;
}

/** The same operator with other values at its sides. */
export function withSideValues(system: CellSystem, description: Description): CellSystem {
  const { frame, widths, scale, graph } = system;
  const cells = intsAt(graph.workspace, system.cells, graph.size);
  const nodeOf = (cell: number): number => {
    let [low, high] = [0, cells.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cells[middle] < cell) low = middle + 1;
      else high = middle;
    }
    return cells[low] === cell ? low : NO_NODE;
  };
  const sides = sideWalls(description, frame, widths, scale, 'inField');
  return { ...system, walls: sides.map((wall) => atNodes(wall, nodeOf)) };
}
