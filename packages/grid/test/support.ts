import { type Precision, Workspace } from '@anisogrid/simd/internal';
import {
  Grid,
  readField,
  runOnce,
  share,
  storedStencil,
  unitOffset,
  writeField,
} from '../src/internal.js';

/** Seeded numbers in [0, 1). */
export function seeded(seed: number) {
  let state = seed + 1;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export const createGrid = (
  shape: any,
  periodic = [false, false, false],
  workspace = new Workspace(),
  halo = 2,
) => new Grid(workspace, { shape, halo: shape.map((length) => (length > 1 ? halo : 0)), periodic });

const rowMajor = ({ shape }: Grid) => [shape[1] * shape[2], shape[2], 1] as const;

export function fieldOf(grid: Grid, values: ArrayLike<number>, precision: Precision = 'f64') {
  const field = grid.field(precision);
  writeField(grid, field, values, rowMajor(grid));
  runOnce(share(grid, field));
  return field;
}

export function valuesOf(grid: Grid, field) {
  const values = new Float64Array(grid.points);
  readField(grid, field, values, rowMajor(grid));
  return values;
}

export const randomValues = (grid: Grid, next: () => number) =>
  Float64Array.from({ length: grid.points }, next);

/** A random network on a grid, as a stencil and as a plain function that multiplies by its matrix. */
export function randomNetwork(grid: Grid, next: () => number) {
  const strides = rowMajor(grid);
  const leaks = randomValues(grid, next);
  const edges: [number, number, number][] = [];
  const links = [0, 1, 2]
    .filter((axis) => grid.shape[axis] > 1)
    .map((axis) => {
      const conductances = randomValues(grid, next).map((value, point) => {
        const index = Math.floor(point / strides[axis]) % grid.shape[axis];
        const isLast = index === grid.shape[axis] - 1;
        if (isLast && !grid.periodic[axis]) return 0;
        edges.push([point, point + (isLast ? -index : 1) * strides[axis], value]);
        return value;
      });
      return { offset: unitOffset(axis), field: fieldOf(grid, conductances) };
    });
  const times = (u: Float64Array) => {
    const product = u.map((value, point) => leaks[point] * value);
    for (const [a, b, conductance] of edges) {
      product[a] += conductance * (u[a] - u[b]);
      product[b] += conductance * (u[b] - u[a]);
    }
    return product;
  };
  return { stencil: storedStencil(grid, links, fieldOf(grid, leaks)), times };
}

export const largestGap = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Float64Array.from(a).reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);
