import { wallConductance, wallDistance, wallSource } from '../operator/sides/geometry.js';
import { formatIndex, product, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import type { Field } from '../types.js';
import { Cells, FIXED } from './network/cells.js';
import { addNetInflow } from './network/flows.js';
import { networkOf } from './network/network.js';
import { isClosedCell } from './sources.js';

/** A flow, and how far the rounding of u can have moved it. */
interface RoundedFlow {
  flow: number;
  rounding: number;
}

function markedCells(where: Field, size: number): number[] {
  const marked: number[] = [];
  for (let cell = 0; where !== 0 && cell < size; cell++)
    if (valueAt(where, cell) !== 0) marked.push(cell);
  return marked;
}

/** Adds the flow out of a cell along one axis: to its neighbours that are not fixed, and through sides. */
function addOutflow(
  sum: RoundedFlow,
  description: Description,
  cells: Cells,
  u: ArrayLike<number>,
  cell: number,
  axis: number,
): void {
  const { axes, fixed, isCellCentred } = description;
  const { length, spacing, coefficient, sides } = axes[axis];
  const [index, k] = [cells.indexAlong(axis, cell), valueAt(coefficient, cell)];
  let area = 1;
  for (let other = 0; other < axes.length; other++) {
    if (other !== axis) area *= cells.widths[other][cells.indexAlong(other, cell)];
  }
  for (let end = 0; k > 0 && end < 2; end++) {
    if (sides && index === end * (length - 1)) {
      const [place, distance] = [
        cells.placeOnSide(axis, cell),
        wallDistance(axes[axis], end, isCellCentred),
      ];
      sum.flow +=
        area *
        (wallConductance(sides[end], place, distance, k) * u[cell] -
          wallSource(sides[end], place, distance, k));
      continue;
    }
    const other = cells.neighbour(cell, axis, 2 * end - 1);
    if (valueAt(fixed?.where ?? 0, other) !== 0) continue;
    const beyond =
      valueAt(spacing, cells.indexAlong(axis, other)) / Math.abs(valueAt(coefficient, other));
    const link = (2 * area) / (valueAt(spacing, index) / k + beyond);
    sum.flow += link * (u[cell] - u[other]);
    sum.rounding += Number.EPSILON * link * Math.abs(u[other]);
  }
}

/** The total flow out of the fixed cells. It looks at those alone, unless a tensor's links cross corners. */
export function fixedInflowOf(description: Description, u: ArrayLike<number>): RoundedFlow {
  const { operator, fixed, axes } = description;
  if (operator.kind === 'field' && operator.tensor) {
    const network = networkOf(description);
    const net = addNetInflow(network, u, 'state', new Float64Array(u.length));
    const flow = net.reduce(
      (sum, inflow, cell) => (network.kinds[cell] === FIXED ? sum - inflow : sum),
      0,
    );
    return { flow, rounding: 0 };
  }
  const cells = new Cells(description);
  const total = { flow: 0, rounding: 0 };
  for (const cell of markedCells(fixed?.where ?? 0, cells.size)) {
    for (let axis = 0; axis < axes.length; axis++)
      addOutflow(total, description, cells, u, cell, axis);
  }
  return total;
}

/** A patch of fixed cells that are all closed does nothing, and was surely meant as an electrode. */
export function closedFixedWarnings(description: Description): string[] {
  const { fixed, shape } = description;
  const marked = markedCells(fixed?.where ?? 0, product(shape));
  const closed = marked.filter((cell) => isClosedCell(description, cell));
  if (closed.length === 0) return [];
  const cells = new Cells(description);
  const unseen = new Uint8Array(cells.size);
  for (const cell of marked) unseen[cell] = 1;
  for (const start of closed) {
    if (!unseen[start]) continue;
    unseen[start] = 0;
    const patch = [start];
    for (const cell of patch) {
      description.axes.forEach(({ length, sides }, axis) => {
        for (let end = 0; end < 2; end++) {
          if (sides && cells.indexAlong(axis, cell) === end * (length - 1)) continue;
          const other = cells.neighbour(cell, axis, 2 * end - 1);
          if (unseen[other]) patch.push(other);
          unseen[other] = 0;
        }
      });
    }
    if (!patch.every((cell) => isClosedCell(description, cell))) continue;
    return [
      `The fixed cells at ${formatIndex(start, cells)} have the coefficient 0, so they are closed and their value has no effect. ` +
        'For an electrode or a well that conducts whatever its coefficient, use terminals.',
    ];
  }
  return [];
}
