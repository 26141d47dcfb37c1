// Derivatives with respect to the values in cells, from the flows of a solution and of its adjoint.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field } from '../field.js';
import type { Side } from '../problem/boundary.js';
import { valueAt } from '../problem/checks.js';
import {
  type Description,
  isClosedCell,
  isDiffusion,
  isFreeCell,
  isInTerminal,
} from '../problem/description.js';
import { cellWidths, distanceToSide, outerProduct } from '../system/geometry.js';
import type { Gradient } from '../types.js';
import { flowsThroughFaces } from './flux.js';

export function checkDifferentiable(description: Description): void {
  const { operator } = description;
  if (isDiffusion(description) && !(operator.kind === 'field' && operator.tensor)) return;
  throw new InputError(
    'A gradient needs the diffusion equation with a coefficient in each cell, and cannot be combined with a tensor, "order", "stencil" or "matrix".',
  );
}

const widthsOf = ({ axes, isCellCentred }: Description): Float64Array[] =>
  axes.map((axis) => cellWidths(axis, isCellCentred));

/**
 * Per axis, the derivative of Σ conductance·Δu·Δv over all links by each cell's k along that axis, from
 * the flows of u and v. Every link is a series of resistances, of which half a cell's is length/(k·area).
 * So whatever else lies in it, its share is the product of the two flows times length/(k²·area).
 */
export function linkDerivatives(
  description: Description,
  ofU: readonly Float64Array[],
  ofV: readonly Float64Array[],
): Float64Array[] {
  const { shape, axes, isCellCentred, terminalLabels, surface } = description;
  const widths = widthsOf(description);
  return axes.map((along, axis) => {
    const { length, sides, coefficient, factor, spacing } = along;
    const [stride, u, v] = [product(shape.slice(axis + 1)), ofU[axis], ofV[axis]];
    const areas = outerProduct(widths.toSpliced(axis, 1));
    const derivatives = new Float64Array(product(shape));
    /** A half cell's length, over the factor of its face. The sides and the surface have no factors. */
    const reach = (cell: number, index: number, end: number): number => {
      if (sides && index === end * (length - 1)) return distanceToSide(along, end, isCellCentred);
      const half = valueAt(spacing, index) / 2;
      if (factor === 1) return half;
      const other = cell + (((index + 2 * end - 1 + length) % length) - index) * stride;
      const isSurface =
        surface && !isInTerminal(description, other) && isClosedCell(description, other);
      return isSurface ? half : half / (valueAt(factor, end ? cell : other) || Infinity);
    };
    for (let line = 0, face = 0, cell = 0; line < areas.length; line += stride, face += stride) {
      for (let index = 0; index < length; index++) {
        for (let offset = 0; offset < stride; offset++, face++, cell++) {
          const k = valueAt(coefficient, cell);
          if (k === 0 || valueAt(terminalLabels, cell) !== 0) continue;
          const low = (u[face] / k) * (v[face] / k) * reach(cell, index, 0);
          const high = (u[face + stride] / k) * (v[face + stride] / k) * reach(cell, index, 1);
          derivatives[cell] = (low + high) / areas[line + offset];
        }
      }
    }
    return derivatives;
  });
}

/** The derivatives by a k that all axes share. It spoils the first array. */
export function summed([first, ...others]: readonly Float64Array[]): Float64Array {
  for (const other of others)
    for (let cell = 0; cell < first.length; cell++) first[cell] += other[cell];
  return first;
}

/** The problem with the same matrix that `weights` alone drive, and its f. */
export function adjointOf(
  description: Description,
  weights: Field,
): { adjoint: Description; rhs: Float64Array } {
  const { axes, fixed, terminals, sources, surface, exchanges, storage } = description;
  const atRest = (side: Side): Side => ({ ...side, value: 0 });
  const rhs = outerProduct(widthsOf(description));
  for (let cell = 0; cell < rhs.length; cell++)
    rhs[cell] = isFreeCell(description, cell) ? valueAt(weights, cell) / rhs[cell] : 0;
  const adjoint: Description = {
    ...description,
    axes: axes.map((axis) => ({
      ...axis,
      sides: axis.sides && [atRest(axis.sides[0]), atRest(axis.sides[1])],
    })),
    fixed: fixed && { ...fixed, value: 0 },
    terminals:
      terminals?.map(({ label, cells, total }) =>
        total === undefined
          ? { label, cells, value: 0 }
          : {
              label,
              cells,
              total: [...cells].reduce((all, cell) => all + valueAt(weights, cell), 0),
            },
      ) ?? null,
    sources: sources && [],
    surface: surface && atRest(surface),
    exchanges: exchanges?.map((exchange) => ({ ...exchange, value: 0 })) ?? null,
    storage: storage && { ...storage, initial: 0 },
    // Where nothing holds the level of u, a rule fixes its mean, which no coefficient can then change.
    removeMean: true,
  };
  return { adjoint, rhs };
}

/** The derivatives of Σ weights·u, where `lambda` solves the adjoint problem. */
export function gradientOf(
  description: Description,
  u: Field,
  adjoint: Description,
  lambda: Float64Array,
  isPerAxis: boolean,
): Gradient {
  const falling = lambda.map((value) => 0 - value);
  const byAxis = linkDerivatives(
    description,
    flowsThroughFaces(description, u),
    flowsThroughFaces(adjoint, falling),
  );
  const rhs = outerProduct(widthsOf(description)).map((volume, cell) => volume * lambda[cell]);
  for (const { cells } of description.terminals ?? []) for (const cell of cells) rhs[cell] = 0;
  return {
    coefficient: isPerAxis ? byAxis : summed(byAxis),
    reaction: rhs.map((value, cell) => 0 - value * valueAt(u, cell)),
    rhs,
  };
}
