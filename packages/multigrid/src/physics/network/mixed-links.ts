import { wallDistance } from '../../operator/sides/geometry.js';
import { valueAt } from '../../problem/checks.js';
import type { Axis, Description } from '../../problem/describe.js';
import type { Cells } from './cells.js';

/** A link of a tensor, across the corner of a cell: `stepA` along axis a, and `stepB` along axis b. */
export interface Diagonal {
  readonly a: number;
  readonly b: number;
  readonly stepA: number;
  readonly stepB: number;
  readonly from: Int32Array;
  readonly conductances: Float64Array;
  /** The cells at the links' other ends, or null where they end on a Dirichlet side of axis a. */
  readonly to: Int32Array | null;
  /** On such a side, its values there. */
  readonly values: Float64Array | null;
}

const isUnknown = ({ length, sides }: Axis, index: number): boolean =>
  !sides || (index >= 0 && index < length);

const isNode = (axis: Axis, index: number): boolean =>
  isUnknown(axis, index) || (axis.sides?.[index < 0 ? 0 : 1].isDirichlet ?? false);

/** The links that `addMixedTerms` gives the solver, in the caller's order. */
export function diagonalsOf(description: Description, cells: Cells): Diagonal[] {
  const { operator, axes, isCellCentred } = description;
  if (operator.kind !== 'field' || !operator.tensor) return [];
  const { tensor } = operator;
  const conductanceAt = (a: number, b: number, cell: number): number => {
    const c = 3 - a - b;
    return (tensor[a][b] / 2) * (axes.length < 3 ? 1 : cells.widths[c][cells.indexAlong(c, cell)]);
  };

  function inside(a: number, b: number, stepB: number): Diagonal {
    const from = new Int32Array(cells.size)
      .map((_, cell) => cell)
      .filter(
        (cell) =>
          isUnknown(axes[a], cells.indexAlong(a, cell) + 1) &&
          isUnknown(axes[b], cells.indexAlong(b, cell) + stepB),
      );
    const to = from.map((cell) => cells.neighbour(cells.neighbour(cell, a, 1), b, stepB));
    const conductances = Float64Array.from(from).map((cell) => stepB * conductanceAt(a, b, cell));
    return { a, b, stepA: 1, stepB, from, to, conductances, values: null };
  }

  function toSide(a: number, b: number, end: number, stepB: number): Diagonal[] {
    const side = axes[a].sides?.[end];
    if (!side?.isDirichlet) return [];
    const [beside, stepA] = [axes[b], 2 * end - 1];
    const from = cells
      .layer(a, end * (axes[a].length - 1))
      .filter((cell) => isNode(beside, cells.indexAlong(b, cell) + stepB));
    const [conductances, values] = [0, 1].map(() => new Float64Array(from.length));
    const sideValue = (cell: number): number => valueAt(side.value, cells.placeOnSide(a, cell));
    const stepAt = (cell: number): number => valueAt(beside.spacing, cells.indexAlong(b, cell));
    from.forEach((cell, link) => {
      conductances[link] = stepA * stepB * conductanceAt(a, b, cell);
      values[link] = sideValue(cells.neighbour(cell, b, stepB));
      if (isUnknown(beside, cells.indexAlong(b, cell) + stepB)) return;
      // Each of a corner's two sides supplies half of its link, and extends its values to it.
      const behind = cells.neighbour(cell, b, -stepB);
      const slope = (sideValue(cell) - sideValue(behind)) / ((stepAt(cell) + stepAt(behind)) / 2);
      conductances[link] /= 2;
      values[link] =
        sideValue(cell) + slope * wallDistance(beside, Number(stepB > 0), isCellCentred);
    });
    return [{ a, b, stepA, stepB, from, to: null, conductances, values }];
  }

  const diagonals: Diagonal[] = [];
  for (let b = 1; b < axes.length; b++) {
    for (let a = 0; a < b; a++) {
      const pair = [axes[a], axes[b]];
      if (tensor[a][b] === 0 || pair.some(({ length, sides }) => length === 1 && !sides)) continue;
      for (const step of [-1, 1]) {
        if (pair.every(({ length }) => length > 1)) diagonals.push(inside(a, b, step));
        for (const end of [0, 1])
          diagonals.push(...toSide(a, b, end, step), ...toSide(b, a, end, step));
      }
    }
  }
  return diagonals;
}
