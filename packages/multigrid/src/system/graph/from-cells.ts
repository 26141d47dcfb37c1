// A medium as the graph of those cells that a side holds. No array of the grid's size outlasts the
// set-up, so closed cells and sealed pockets cost nothing in a solve.
import { graphOf, intsAt, localise, reserve, runningSums } from '@anisogrid/graph/internal';
import {
  bytesOf,
  combine,
  type Precision,
  type Ranks,
  run,
  type Workspace,
} from '@anisogrid/simd/internal';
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
import { labelParts, NO_NODE, numberNodes } from './cell-loops.js';
import { numberHeldParts, sharedCells, swapPlanes } from './cell-parts.js';
import { cellRows } from './cell-rows.js';
import { copiesOf, graphLevels } from './levels.js';
import { NodeFrame, viewAt } from './node-frame.js';

function fitsFloat32(field: Field): boolean {
  if (typeof field === 'number') return Math.fround(field) === field;
  const { leastNonzero, most } = checkedExtremesOf(field);
  if (leastNonzero >= most) return fitsFloat32(most);
  if (
    field.constructor === Float32Array ||
    (ArrayBuffer.isView(field) && field.BYTES_PER_ELEMENT < 4)
  )
    return true;
  let cell = 0;
  while (cell < field.length && Math.fround(field[cell]) === field[cell]) cell++;
  return cell === field.length;
}

const valuesAt = (
  workspace: Workspace,
  address: number,
  precision: Precision,
): Float32Array | Float64Array => workspace[precision].subarray(address / bytesOf(precision));

/** With room for `margin` more values on both sides. */
function copyIn(
  workspace: Workspace,
  field: Field,
  count: number,
  precision: Precision = 'f64',
  margin = 0,
): number {
  const bytes = bytesOf(precision);
  const address = reserve(workspace, bytes * (count + 2 * margin)) + bytes * margin;
  const values = valuesAt(workspace, address, precision);
  if (typeof field === 'number') values.fill(field, 0, count);
  else values.set(field);
  return address;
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

/** For a medium whose only links out of the cells are at its sides. Every rank must have a plane of it. */
export function cellSystem(
  description: Description,
  settings: Settings,
  workspace: Workspace,
  ranks: Ranks,
): GraphSystem {
  const order = rowMajor(description.shape);
  const periodic = description.shape.map(() => false);
  const box = frameFor(description, { order, halo: [0, 0, 0], periodic }, workspace, ranks);
  const { slab } = box.grid;
  const shape = box.grid.shape.with(0, slab[1] - slab[0]);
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
  const [misfits] = combine(ranks, [Number(![...fields].every(fitsFloat32))]);
  const precision = misfits ? 'f64' : 'f32';
  // Arrays on the cells have a plane for each neighbouring slab.
  const plane = ranks.size > 1 ? shape[1] * shape[2] : 0;
  const copies = new Map(
    [...fields].map((field) => [field, copyIn(workspace, field, count, precision, plane)]),
  );
  const [k0, k1, k2] = axes.map(
    (axis) => copies.get((axis ?? description.axes[0]).coefficient) ?? 0,
  );
  const [[width0, half0], [width1, half1], [width2, half2]] = widthsInMemory(
    description,
    order,
  ).map((widths, axis) => {
    const halves = widths.map((_, index) => valueAt(axes[axis]?.spacing ?? 1, index) / 2);
    return [widths, halves].map(
      (values) => copyIn(workspace, values, values.length) + (axis === 0 ? 8 * slab[0] : 0),
    );
  });
  const labels = reserve(workspace, 4 * (count + 2 * plane)) + 4 * plane;
  const cellBox = { slices: shape[0], rows: shape[1], columns: shape[2], k0, k1, k2, labels };
  const [[open]] = run(workspace, labelParts, [cellBox], precision);
  const firstCells = intsAt(workspace, labels, count);
  const touched = touchedSides(description, box, (axis, end) =>
    cellsOn(axis, end).map((cell) => firstCells[cell]),
  );
  const shared = sharedCells(box.grid, firstCells, description.axes[0].coefficient);
  const held = numberHeldParts(ranks, intsAt(workspace, labels, count), sides, { touched, shared });

  const [cells, parts] = [reserve(workspace, 4 * open), reserve(workspace, 4 * open + 4)];
  const [[size]] = run(workspace, numberNodes, [{ count, open, labels, cells, parts }]);
  const nodes = intsAt(workspace, labels, count);
  let { links, losesFlux } = atNodes(sides, (cell) => nodes[cell]);
  const firsts = runningSums(ranks.gather([size]).map(([own]) => own));
  if (ranks.size > 1) {
    const around = intsAt(workspace, labels - 4 * plane, count + 2 * plane);
    swapPlanes(ranks, around, plane);
    [0, plane + count].forEach((first, end) => {
      const shift = (firsts[ranks.rank + 2 * end - 1] ?? 0) - firsts[ranks.rank];
      for (let at = first; at < first + plane; at++) around[at] += shift;
    });
    const k = valuesAt(workspace, k0 - bytesOf(precision) * plane, precision);
    swapPlanes(ranks, k.subarray(0, around.length), plane);
  }
  const medium = {
    ...{ ...cellBox, cells, width0, width1, width2, half0, half1, half2, scale },
    firstSlice: -Number(ranks.rank > 0),
    endSlice: shape[0] + Number(ranks.rank < ranks.size - 1),
    firstNode: firsts[ranks.rank],
  };
  const rows = cellRows(workspace, medium, {
    size,
    axisCount: description.shape.length,
    given: precision,
  });
  addToLeak(box.grid, viewAt(rows.leak), links);

  const [own, places, partLabels] = graphOf(
    workspace,
    rows,
    mark,
    [cells, 4 * open],
    [parts, 4 * size],
  );
  const graph = localise(own, ranks, firsts);
  const levels = graphLevels(graph, { pins: [], isSigned: false, contrast }, settings);
  const sealed = intsAt(workspace, places + 4 * size, open - size).slice();
  const frame = new NodeFrame(box, places, size, copiesOf(levels));
  return {
    ...levels,
    ...{ storage: 'graph', frame, scale, links, contrast, held: [], isFree: null },
    volumes: volumesOf(description, order, scale),
    leak: viewAt(graph.leak),
    parts: new Parts(frame.grid, partLabels, size, held.length, held.names),
    connected: spannedAxes(box, held.touched),
    weakest: Math.min(scale * least, rangeOfLinks(links, ranks)[0]),
    lacksNodes(rhs) {
      const lacks = losesFlux || (rhs !== 0 && sealed.some((cell) => valueAt(rhs, cell) !== 0));
      return combine(ranks, [Number(lacks)])[0] > 0;
    },
    withValues(values) {
      ({ links, losesFlux } = atNodes(sideLinks(values, box, scale, cellsOn), (cell) =>
        frame.pointOf(cell),
      ));
      return { links, held: [] };
    },
  };
}
