import type { SymbolTerm } from './terms.js';

/** A band matrix: B[i, i + offset] is entry i of that offset's diagonal. */
type Band = ReadonlyMap<number, Float64Array>;

/** The Kronecker product of one band per axis. */
interface Term {
  readonly bands: readonly Band[];
  readonly isImaginary: boolean;
}

/** One value per point, as a sum of products of one vector per axis. */
export type SeparableValues = readonly (readonly Float64Array[])[];

/** The entries A[i, i + offset] of all rows i. */
export interface Diagonal {
  readonly offset: readonly number[];
  readonly real: SeparableValues;
  readonly imaginary: SeparableValues;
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

/**
 * A multilevel Toeplitz matrix and its Galerkin products, boundary rows included, as sums of Kronecker
 * products. A mask that is a tensor product keeps that form, so each product falls into small ones along
 * the axes.
 */
export class KroneckerSum {
  private constructor(
    readonly shape: readonly number[],
    private readonly terms: readonly Term[],
  ) {}

  /** T_n(f) on a grid of this shape, with one Kronecker product per row of the stencil. */
  static of(symbol: readonly SymbolTerm[], shape: readonly number[]): KroneckerSum {
    const last = shape.length - 1;
    const rows = new Map<string, SymbolTerm[]>();
    for (const term of symbol) {
      const key = `${term.offset.slice(0, last)}`;
      rows.set(key, [...(rows.get(key) ?? []), term]);
    }
    const terms = [...rows.values()].flatMap((row) =>
      (['real', 'imaginary'] as const).map((part) => ({
        isImaginary: part === 'imaginary',
        bands: shape.map((length, axis) =>
          toeplitzBand(
            length,
            axis < last
              ? [[0 - row[0].offset[axis], 1]]
              : row.map((term) => [0 - term.offset[last], term[part]]),
          ),
        ),
      })),
    );
    return new KroneckerSum(
      shape,
      terms.filter(({ bands }) => bands.every(({ size }) => size > 0)),
    );
  }

  /** PᵀAP, where P = T_n(p)·Kᵀ and p is the product of one mask per axis, given as index → weight. */
  coarsened(
    masks: readonly ReadonlyMap<number, number>[],
    dilation: readonly number[],
  ): KroneckerSum {
    return new KroneckerSum(
      this.shape.map((length, axis) => Math.floor(length / dilation[axis])),
      this.terms.map((term) => ({
        ...term,
        bands: term.bands.map((band, axis) => coarsenBand(band, masks[axis], dilation[axis])),
      })),
    );
  }

  /** In the row-major order of their offsets. */
  diagonals(): Diagonal[] {
    const found = new Map<
      string,
      { offset: number[] } & Record<'real' | 'imaginary', Float64Array[][]>
    >();
    for (const { bands, isImaginary } of this.terms) {
      const visit = (offset: number[], factors: Float64Array[]): void => {
        if (offset.length < bands.length) {
          for (const [step, values] of bands[offset.length])
            visit([...offset, step], [...factors, values]);
          return;
        }
        const diagonal = found.get(`${offset}`) ?? { offset, real: [], imaginary: [] };
        found.set(`${offset}`, diagonal);
        diagonal[isImaginary ? 'imaginary' : 'real'].push(factors);
      };
      visit([], []);
    }
    return [...found.values()].sort(
      (a, b) => a.offset.map((step, axis) => step - b.offset[axis]).find(Boolean) ?? 0,
    );
  }

  /** The real part of A·1. */
  rowSums(): SeparableValues {
    const sumsOf = (band: Band, axis: number): Float64Array =>
      [...band.values()].reduce(
        (sums, diagonal) => sums.map((sum, i) => sum + diagonal[i]),
        new Float64Array(this.shape[axis]),
      );
    return this.terms
      .filter(({ isImaginary }) => !isImaginary)
      .map(({ bands }) => bands.map(sumsOf));
  }
}
