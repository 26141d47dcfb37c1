import type { Side } from '../../problem/boundary.js';
import { valueAt } from '../../problem/checks.js';
import type { Axis, Description } from '../../problem/describe.js';
import type { AxisOrder } from '../../plan/axis-order.js';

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

/** From the point at the low (0) or high (1) end of an axis to its side. */
export function wallDistance(
  { length, spacing, sides }: Axis,
  end: number,
  isCellCentred: boolean,
): number {
  const step = valueAt(spacing, end * (length - 1));
  if (isCellCentred) return step / 2;
  return sides?.[end].isDirichlet ? step : 0;
}

/** The share of a side's flux data that reaches the point: 1/(1 + alpha·distance/k). */
const reach = (alpha: number, distance: number, k: number): number =>
  alpha === 0 ? 1 : k / (k + alpha * distance);

/** Per area of a side, the flux into the domain is source − conductance·u. */
export function wallConductance(side: Side, position: number, distance: number, k: number): number {
  if (side.isDirichlet) return k / distance;
  const alpha = valueAt(side.alpha, position);
  return k > 0 ? alpha * reach(alpha, distance, k) : 0;
}

export function wallSource(side: Side, position: number, distance: number, k: number): number {
  const value = valueAt(side.value, position);
  if (side.isDirichlet) return (k / distance) * value;
  return k > 0 ? value * reach(valueAt(side.alpha, position), distance, k) : 0;
}
