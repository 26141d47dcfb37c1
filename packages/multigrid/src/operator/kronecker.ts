import type { Triple, View } from '@anisogrid/simd/internal';
import {
  AXES,
  type Grid,
  isForward,
  type Link,
  share,
  type Stencil,
  storedStencil,
} from '@anisogrid/toeplitz/internal';
import type { Equation } from './system.js';

/** A band matrix: B[i, i + offset] is entry i of that offset's diagonal. */
type Band = ReadonlyMap<number, Float64Array>;

/** The Kronecker product of one band per axis. */
interface Term {
  readonly bands: readonly Band[];
  readonly isImaginary: boolean;
}

/** The matrix entry A[i, i + offset], in the order of memory. */
export interface Entry {
  readonly offset: Triple;
  readonly real: number;
  readonly imaginary: number;
}

function toeplitzBand(length: number, entries: readonly (readonly [number, number])[]): Band {
  return new Map(
    entries
      .filter(([offset, value]) => Math.abs(offset) < length && value !== 0)
      .map(([offset, value]) => [
        offset,
        new Float64Array(length).fill(value, Math.max(0, -offset), length - Math.max(0, offset)),
      ]),
  );
}

/** PᵀBP, for P = T_n(mask)·Kᵀ. */
function coarsenBand(band: Band, mask: ReadonlyMap<number, number>, dilation: number): Band {
  const coarse = new Map<number, Float64Array>();
  for (const [offset, diagonal] of band) {
    const count = Math.floor(diagonal.length / dilation);
    for (const [from, left] of mask) {
      for (const [to, right] of mask) {
        const step = (from + offset - to) / dilation + 0;
        if (!Number.isInteger(step) || Math.abs(step) >= count) continue;
        const target = coarse.get(step) ?? new Float64Array(count);
        coarse.set(step, target);
        for (let point = Math.max(0, -step); point < count - Math.max(0, step); point++) {
          const index = dilation * (point + 1) - 1 + from;
          if (index >= 0 && index < diagonal.length)
            target[point] += left * right * diagonal[index];
        }
      }
    }
  }
  return coarse;
}

/** The field sign · Σ (products of one vector per axis). Most rows repeat the one before. */
function fieldOf(grid: Grid, products: readonly (readonly Float64Array[])[], sign: number): View {
  const field = grid.field('f64');
  const [memory, origin] = grid.open(field);
  const [, half, odd] = grid.steps;
  let last: { factors: number[]; start: number } | null = null;
  for (let slice = grid.slab[0]; slice < grid.slab[1]; slice++) {
    for (let row = 0; row < grid.shape[1]; row++) {
      const start = origin + grid.offset(slice, row, 0);
      const factors = products.map(([slices, rows]) => sign * slices[slice] * rows[row]);
      if (last?.factors.every((factor, k) => factor === factors[k])) {
        for (const parity of [0, odd])
          memory.copyWithin(start + parity, last.start + parity, last.start + parity + half);
        continue;
      }
      last = { factors, start };
      products.forEach(([, , columns], k) => {
        for (let column = 0; column < columns.length; column++) {
          memory[start + (column >> 1) + (column & 1) * odd] += factors[k] * columns[column];
        }
      });
    }
  }
  share(grid, field)();
  return field;
}

function stencilOf(grid: Grid, terms: readonly Term[]): Stencil {
  const byOffset = new Map<
    string,
    { offset: Triple; real: Float64Array[][]; imaginary: Float64Array[][] }
  >();
  for (const { bands, isImaginary } of terms) {
    for (const [a, slices] of bands[0]) {
      for (const [b, rows] of bands[1]) {
        for (const [c, columns] of bands[2]) {
          const offset: Triple = [a, b, c];
          if (!isForward(offset)) continue;
          const found = byOffset.get(`${offset}`) ?? { offset, real: [], imaginary: [] };
          byOffset.set(`${offset}`, found);
          found[isImaginary ? 'imaginary' : 'real'].push([slices, rows, columns]);
        }
      }
    }
  }
  const links = [...byOffset.values()]
    .sort(
      (first, second) =>
        AXES.map((axis) => first.offset[axis] - second.offset[axis]).find(Boolean) ?? 0,
    )
    .map(({ offset, real, imaginary }): Link => ({
      offset,
      field: fieldOf(grid, real, -1),
      skewField: imaginary.length > 0 ? fieldOf(grid, imaginary, 1) : undefined,
    }));
  const rowSums = (band: Band, axis: number): Float64Array =>
    [...band.values()].reduce(
      (sums, diagonal) => sums.map((sum, i) => sum + diagonal[i]),
      new Float64Array(grid.shape[axis]),
    );
  const real = terms.filter(({ isImaginary }) => !isImaginary);
  return storedStencil(
    grid,
    links,
    fieldOf(
      grid,
      real.map(({ bands }) => bands.map(rowSums)),
      1,
    ),
  );
}

function equationOf(terms: readonly Term[]): Equation {
  return {
    stencilOn: (grid) => stencilOf(grid, terms),
    coarsened: ({ dilation, marginals, isSeparable }) =>
      isSeparable
        ? equationOf(
            terms.map((term) => ({
              ...term,
              bands: term.bands.map((band, axis) =>
                coarsenBand(band, marginals[axis], dilation[axis]),
              ),
            })),
          )
        : undefined,
  };
}

/**
 * A Toeplitz matrix as a sum of Kronecker products, one per row of its stencil. A mask that is a
 * tensor product keeps that form, so each Galerkin product falls into small ones along the axes.
 * The general kernel would need a term per pair of an entry of the mask and one of the stencil.
 */
export function kroneckerEquation(shape: Triple, entries: readonly Entry[]): Equation {
  const rows = new Map<string, Entry[]>();
  for (const entry of entries) {
    const key = `${entry.offset[0]} ${entry.offset[1]}`;
    rows.set(key, [...(rows.get(key) ?? []), entry]);
  }
  const terms = [...rows.values()].flatMap((row) =>
    (['real', 'imaginary'] as const).map((part) => ({
      isImaginary: part === 'imaginary',
      bands: AXES.map((axis) =>
        toeplitzBand(
          shape[axis],
          axis < 2
            ? [[row[0].offset[axis], 1]]
            : row.map((entry) => [entry.offset[2], entry[part]]),
        ),
      ),
    })),
  );
  return equationOf(terms.filter(({ bands }) => bands.every(({ size }) => size > 0)));
}
