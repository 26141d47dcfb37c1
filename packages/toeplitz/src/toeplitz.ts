import { checkIndices, product } from '@anisogrid/basics/internal';
import { InputError, toNumber, type LaurentPolynomial } from '@anisogrid/laurent';
import { fourierCost, FourierProduct } from './dense/product.js';
import { readDense } from './dense/read.js';
import { termsOf, type DenseSymbol } from './dense/symbol.js';
import { checkVector, sampledToeplitz, SIZE_LIMIT } from './operator.js';
import type { LinearOperator, Subgrid, Tap } from './operator.js';
import { isComplex, readTransfer } from './symbols.js';
import type { ComplexSymbol, RealSymbol, TransferSymbol } from './symbols.js';

// Up to this many entries a product is summed directly, which keeps small integers exact.
const FEW_ENTRIES = 64;

function fineGrid(shape: readonly number[]): Subgrid {
  checkIndices(shape, shape?.length || 1, 'The shape', 1);
  if (product(shape) > SIZE_LIMIT) {
    throw new InputError(`A grid of ${shape.join('×')} points is past the limit of ${SIZE_LIMIT}.`);
  }
  return { shape: [...shape], step: shape.map(() => 1) };
}

function coarseGrid({ shape }: Subgrid, dilation: readonly number[]): Subgrid {
  checkIndices(dilation, shape.length, 'The dilation', 1);
  const coarse = shape.map((length, axis) => Math.floor(length / dilation[axis]));
  const empty = coarse.indexOf(0);
  if (empty < 0) return { shape: coarse, step: dilation };
  throw new InputError(
    `Axis ${empty} has ${shape[empty]} points, so the dilation ${dilation[empty]} keeps none.`,
  );
}

function tapsOf(symbol: LaurentPolynomial): Tap[] {
  return symbol.terms().map(({ exponent, coefficient }) => ({
    offset: exponent,
    real: toNumber(coefficient),
    imaginary: 0,
  }));
}

/** The matrix of a symbol with so many entries that a product by FFT is faster. */
function wideToeplitz(symbol: DenseSymbol, grid: Subgrid): LinearOperator {
  let fourier: FourierProduct | undefined;
  const isComplex = symbol.imaginary !== undefined;
  return {
    inputShape: Object.freeze([...grid.shape]),
    outputShape: Object.freeze([...grid.shape]),
    apply(source, sourceImaginary) {
      checkVector(grid.shape, source, sourceImaginary);
      const count = isComplex || sourceImaginary ? 2 : 1;
      const parts = Array.from({ length: count }, () => new Float64Array(source.length));
      fourier ??= new FourierProduct(symbol, grid.shape);
      const given = sourceImaginary ? [source, sourceImaginary] : [source];
      fourier.multiply(
        parts,
        given.map((part) => new Float64Array(part)),
      );
      return { values: parts[0], ...(parts[1] && { imaginary: parts[1] }) };
    },
    toSparse: () => sampledToeplitz(termsOf(symbol), grid, grid, isComplex).toSparse(),
  };
}

/**
 * The multilevel Toeplitz matrix T_n(f) on a grid of the given shape: A[i, j] = f(i − j).
 *
 * @example
 * toeplitz([-1, 2, -1], [3]).apply([1, 1, 1]).values; // 1, 0, 1
 */
export function toeplitz(
  symbol: RealSymbol | ComplexSymbol,
  shape: readonly number[],
): LinearOperator {
  const grid = fineGrid(shape);
  const dense = readDense(symbol, shape);
  const entries = dense.real.reduce((count, to, at) => count + +!!(to || dense.imaginary?.[at]), 0);
  return entries > FEW_ENTRIES && entries * product(shape) > fourierCost(dense, shape)
    ? wideToeplitz(dense, grid)
    : sampledToeplitz(termsOf(dense), grid, grid, isComplex(symbol));
}

/** The matrix K, which keeps the points m − 1, 2m − 1, … of each axis of the fine `shape`. */
export function downsampling(
  dilation: readonly number[],
  shape: readonly number[],
): LinearOperator {
  const fine = fineGrid(shape);
  const identity = { offset: shape.map(() => 0), real: 1, imaginary: 0 };
  return sampledToeplitz([identity], coarseGrid(fine, dilation), fine);
}

/** P = T_n(p)·Kᵀ, one step of subdivision from the coarse grid to the fine `shape`. */
export function prolongation(transfer: TransferSymbol, shape: readonly number[]): LinearOperator {
  const { symbol, dilation } = readTransfer(transfer);
  const fine = fineGrid(shape);
  return sampledToeplitz(tapsOf(symbol), fine, coarseGrid(fine, dilation));
}

/** Pᵀ/|det M|, from the fine `shape` to the coarse grid. */
export function restriction(transfer: TransferSymbol, shape: readonly number[]): LinearOperator {
  const { symbol, dilation } = readTransfer(transfer);
  const fine = fineGrid(shape);
  const mirrored = symbol.dilate(dilation.map(() => -1)).scale(`1/${product(dilation)}`);
  return sampledToeplitz(tapsOf(mirrored), coarseGrid(fine, dilation), fine);
}
