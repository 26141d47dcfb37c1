// A medium as the graph of those cells that a side holds. No array of the grid's size outlasts the
// set-up, so closed cells and sealed pockets cost nothing in a solve.
import { graphOf, intsAt, reserve } from '@anisogrid/graph/internal';
import { bytesOf, type Precision, run, singleRank, type Workspace } from '@anisogrid/simd/internal';
import { rowMajor } from '../../plan/axis-order.js';
import type { Settings } from '../../plan/settings.js';
import { product, valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/description.js';
import { checkedExtremesOf } from '../../problem/extremes.js';
import type { Field } from '../../types.js';
import { frameFor } from '../discretize.js';
import { axesInMemory, volumesOf, widthsInMemory } from '../geometry.js';
import { addToLeak, chosen, type Links } from '../links.js';
import { rangeOfLinks } from '../outer-links.js';
import { Parts } from '../parts/parts.js';
import { spannedAxes, touchedSides } from '../parts/search.js';
import { placesOnFace, sideLinks } from '../sides/sides.js';
import { magnitudesOf } from '../stored/magnitudes.js';
import { type GraphSystem, normalisingScale } from '../system.js';
import { labelParts, NO_NODE, numberNodes, partLabel } from './cell-loops.js';
import { cellRows } from './cell-rows.js';
import { copiesOf, graphLevels } from './levels.js';
import { NodeFrame, viewAt } from './node-frame.js';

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

/** Numbers the parts that a side holds, from 1. Returns the number after the last. */
function numberHeldParts(sides: readonly Links[], labels: Int32Array): number {
  let next = 1;
  for (const { points, conductances } of sides) {
    for (let link = 0; link < points.length; link++) {
      const first = labels[points[link]];
      if (first >= 0 && labels[first] >= 0 && valueAt(conductances, link) > 0)
        labels[first] = partLabel(next++);
    }
  }
  return next;
}

/** Moves lists from cells to nodes, and tells whether a flux is lost with a cell that has none. */
function atNodes(
  lists: readonly Links[],
  nodeOf: (cell: number) => number,
): { links: Links[]; losesFlux: boolean } {
  const all = lists.map((links) => ({ ...links, points: links.points.map(nodeOf) }));
  return {
    links: all.map((links) => chosen(links, (node) => node !== NO_NODE)),
    losesFlux: all.some(
      ({ points, fluxes }) =>
        fluxes !== 0 &&
        points.some((node, link) => node === NO_NODE && valueAt(fluxes, link) !== 0),
    ),
  };
}

/** For one rank, and a medium whose only links out of the cells are at its sides. */
export function cellSystem(
  description: Description,
  settings: Settings,
  workspace: Workspace,
): GraphSystem {
  const order = rowMajor(description.shape);
  const periodic = description.shape.map(() => false);
  const box = frameFor(description, { order, halo: [0, 0, 0], periodic }, workspace);
  const { shape } = box.grid;
  const { least, largest } = magnitudesOf(description, box);
  const [scale, contrast] = [normalisingScale(largest), largest / least];
  const axes = axesInMemory(description, order);
  const cellsOn = (axis: number, end: number): Int32Array =>
    placesOnFace(box.grid, axis, end, box.strides);
  const sides = sideLinks(description, box, scale, cellsOn);

  const mark = workspace.mark();
  const count = product(shape);
  // The copies are the largest part of the set-up of a tight medium, and float32 holds an image.
  const fields = new Set(description.axes.map(({ coefficient }) => coefficient));
  const precision = [...fields].every(fitsFloat32) ? 'f32' : 'f64';
  const copies = new Map(
    [...fields].map((field) => [field, copyIn(workspace, field, count, precision)]),
  );
  const [k0, k1, k2] = axes.map(
    (axis) => copies.get((axis ?? description.axes[0]).coefficient) ?? 0,
  );
  const [[width0, half0], [width1, half1], [width2, half2]] = widthsInMemory(
    description,
    order,
  ).map((widths, axis) => {
    const halves = widths.map((_, index) => valueAt(axes[axis]?.spacing ?? 1, index) / 2);
    return [widths, halves].map((values) => copyIn(workspace, values, shape[axis]));
  });
  const labels = reserve(workspace, 4 * count);
  const cellBox = { slices: shape[0], rows: shape[1], columns: shape[2], k0, k1, k2, labels };
  const [[open]] = run(workspace, labelParts, [cellBox], precision);
  const firstCells = intsAt(workspace, labels, count);
  const touched = touchedSides(description, box, (axis, end) =>
    cellsOn(axis, end).map((cell) => firstCells[cell]),
  );
  const partCount = numberHeldParts(sides, firstCells);

  const [cells, parts] = [reserve(workspace, 4 * open), reserve(workspace, 4 * open + 4)];
  const [[size]] = run(workspace, numberNodes, [{ count, open, labels, cells, parts }]);
  const nodes = intsAt(workspace, labels, count);
  let { links, losesFlux } = atNodes(sides, (cell) => nodes[cell]);
  const medium = { ...cellBox, cells, width0, width1, width2, half0, half1, half2, scale };
  const rows = cellRows(workspace, medium, {
    size,
    axisCount: description.shape.length,
    given: precision,
  });
  addToLeak(box.grid, viewAt(rows.leak), links);

  const [graph, places, partLabels] = graphOf(
    workspace,
    rows,
    mark,
    [cells, 4 * open],
    [parts, 4 * size],
  );
  const levels = graphLevels(graph, { pins: [], isSigned: false, contrast }, settings);
  const sealed = intsAt(workspace, places + 4 * size, open - size).slice();
  const frame = new NodeFrame(box, places, size, copiesOf(levels));
  return {
    ...levels,
    ...{ storage: 'graph', frame, scale, links, contrast, held: [], isFree: null },
    volumes: volumesOf(description, order, scale),
    leak: viewAt(graph.leak),
    parts: new Parts(frame.grid, partLabels, size, partCount),
    connected: spannedAxes(box, [...touched.values()]),
    weakest: Math.min(scale * least, rangeOfLinks(links, singleRank)[0]),
    lacksNodes: (rhs) =>
      losesFlux || (rhs !== 0 && sealed.some((cell) => valueAt(rhs, cell) !== 0)),
    withValues(values) {
      ({ links, losesFlux } = atNodes(sideLinks(values, box, scale, cellsOn), (cell) =>
        frame.pointOf(cell),
      ));
      return { links, held: [] };
    },
  };
}
