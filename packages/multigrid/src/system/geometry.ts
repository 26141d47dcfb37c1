import type { AxisOrder } from '../plan/axis-order.js';
import { valueAt } from '../problem/checks.js';
import type { Axis, Description } from '../problem/description.js';

/** The problem's axes in the order of memory, with null for those it does not have. */
export const axesInMemory = ({ axes }: Description, order: AxisOrder): (Axis | null)[] =>
  order.map((axis) => (axis === null ? null : axes[axis]));

/** The width of the cell that each point owns. */
export function cellWidths(axis: Axis | null, isCellCentred: boolean): Float64Array {
  if (!axis) return Float64Array.of(1);
  const { length, spacing, sides } = axis;
  const widths =
    typeof spacing === 'number'
      ? new Float64Array(length).fill(spacing)
      : Float64Array.from(spacing);
  if (!isCellCentred && sides && length > 1) {
    if (!sides[0].isDirichlet) widths[0] /= 2;
    if (!sides[1].isDirichlet) widths[length - 1] /= 2;
  }
  return widths;
}

export const widthsInMemory = (description: Description, order: AxisOrder): Float64Array[] =>
  axesInMemory(description, order).map((axis) => cellWidths(axis, description.isCellCentred));

/** Per axis of memory, factors whose product is a cell's volume times `scale`. */
export function volumesOf(
  description: Description,
  order: AxisOrder,
  scale: number,
): Float64Array[] {
  const [first, ...others] = widthsInMemory(description, order);
  return [first.map((width) => width * scale), ...others];
}

/** From the point at the low (0) or high (1) end of an axis to its side. */
export function distanceToSide(
  { length, spacing, sides }: Axis,
  end: number,
  isCellCentred: boolean,
): number {
  const step = valueAt(spacing, end * (length - 1));
  if (isCellCentred) return step / 2;
  return sides?.[end].isDirichlet ? step : 0;
}

/** For each combination of indices, in row-major order, the product of their factors. */
export function outerProduct(factors: readonly Float64Array[], first = 1): Float64Array {
  return factors.reduce((left, right) => {
    const result = new Float64Array(left.length * right.length);
    for (let i = 0, at = 0; i < left.length; i++) {
      for (let j = 0; j < right.length; j++) result[at++] = left[i] * right[j];
    }
    return result;
  }, Float64Array.of(first));
}
