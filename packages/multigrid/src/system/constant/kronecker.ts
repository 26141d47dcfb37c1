import {
  withUniformInterior,
  type Grid,
  isForward,
  type Link,
  perAxis,
  runOnce,
  share,
  type Stencil,
  storedStencil,
  writeProducts,
} from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import type { KroneckerSum, SeparableValues } from '@anisogrid/toeplitz';
import type { Equation } from '../system.js';

// A smaller level is mostly near its sides.
const UNIFORM_POINTS = 3000;

function fieldOf(grid: Grid, values: SeparableValues, sign: number): View {
  const field = grid.field('f64');
  writeProducts(grid, field, values, sign);
  runOnce(share(grid, field));
  return grid.points >= UNIFORM_POINTS ? withUniformInterior(grid, field, values) : field;
}

function stencilOf(grid: Grid, matrix: KroneckerSum): Stencil {
  const links = matrix.diagonals().flatMap(({ offset: given, real, imaginary }): Link[] => {
    const offset = perAxis((axis) => given[axis]);
    if (!isForward(offset)) return [];
    const field = fieldOf(grid, real, -1);
    return [
      { offset, field, skewField: imaginary.length > 0 ? fieldOf(grid, imaginary, 1) : undefined },
    ];
  });
  return storedStencil(grid, links, fieldOf(grid, matrix.rowSums(), 1));
}

/** Galerkin levels axis by axis. The general kernel would need a term per pair of a mask's and a stencil's entries. */
export function kroneckerEquation(matrix: KroneckerSum): Equation {
  return {
    stencilOn: (grid) => stencilOf(grid, matrix),
    coarsened: ({ dilation, marginals, isSeparable }) =>
      isSeparable ? kroneckerEquation(matrix.coarsened(marginals, dilation)) : undefined,
  };
}
