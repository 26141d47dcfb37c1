import { perAxis } from '@anisogrid/grid/internal';
import type { Triple } from '@anisogrid/simd/internal';

/** For the slices, rows and columns of memory: the problem's axis that runs along them, if any. */
export type AxisOrder = readonly (number | null)[];

/** Reorders a per-axis list of the problem for memory. */
export const inMemoryOrder = (
  order: AxisOrder,
  values: readonly number[],
  absent: number,
): Triple =>
  perAxis((axis) => {
    const source = order[axis];
    return source === null ? absent : values[source];
  });

export const inProblemOrder = <T>(order: AxisOrder, values: readonly T[]): T[] =>
  order.filter((axis) => axis !== null).map((_, axis) => values[order.indexOf(axis)]);

// A short row wastes most of its time on its two ends, and a long one next to none.
const SHORT_ROW = 24;
const LONG_ROW = 100;

function placed(axes: readonly number[]): AxisOrder {
  if (axes.length === 1) return [null, null, axes[0]];
  return axes.length === 2 ? [axes[0], null, axes[1]] : axes;
}

export const rowMajor = (shape: readonly number[]): AxisOrder => placed([...shape.keys()]);

/** Ranks hold slabs of the problem's axis 0, so it stays outermost. */
export const splitOrder = (shape: readonly number[]): AxisOrder =>
  shape.length === 1 ? [0, null, null] : rowMajor(shape);

/**
 * Keeps the caller's order unless another is much faster: rows should be long, there should be slices
 * for the threads, and a dominant axis is best coarsened or solved across rows, not along them.
 */
export function fastOrder(shape: readonly number[], dominant: number | null): AxisOrder {
  const axes = [...shape.keys()];
  const longest = (among: number[]): number =>
    among.reduce((best, axis) => (shape[axis] >= shape[best] ? axis : best));
  const roomy = axes.filter((axis) => shape[axis] >= SHORT_ROW && axis !== dominant);
  const wanted = Math.min(LONG_ROW, 0.75 * Math.max(...roomy.map((axis) => shape[axis])));
  const inner = roomy.findLast((axis) => shape[axis] >= wanted) ?? longest(axes);
  const rest = axes.filter((axis) => axis !== inner);
  if (rest.length === 2) {
    const [outer, middle] = rest;
    const isSwapped =
      shape[middle] >= SHORT_ROW ? outer === dominant || shape[outer] < SHORT_ROW : false;
    if (isSwapped || (shape[outer] < SHORT_ROW && shape[middle] > shape[outer])) rest.reverse();
  }
  return placed([...rest, inner]);
}

/** Held sides at the ends of the rows would put a value on every page of a sparse field. */
export function sparseOrder(
  order: AxisOrder,
  shape: readonly number[],
  isHeld: readonly boolean[],
): AxisOrder {
  const [outer, middle, inner] = order;
  if (middle === null || inner === null || !isHeld[inner] || isHeld[middle]) return order;
  return shape[middle] >= LONG_ROW ? [outer, inner, middle] : order;
}
