export type { LinearOperator, SparseRows, Vector } from './operator.js';
export {
  galerkinSymbol,
  type ComplexSymbol,
  type RealSymbol,
  type TransferSymbol,
} from './symbols.js';
export { downsampling, prolongation, restriction, toeplitz } from './toeplitz.js';
export { type Diagonal, KroneckerSum, type SeparableValues } from './kronecker.js';
export { modulate, powerSymbol, symbolAt, type SymbolTerm } from './terms.js';
export { fractionalSymbol } from './dense/fractional.js';
export { coarseSymbol, InnerTransfer, type FloatTransfer } from './dense/galerkin.js';
export { PreciseProduct } from './dense/precise-product.js';
export { checkFourierSize, FourierProduct } from './dense/product.js';
export {
  cropped,
  denseSymbol,
  diagonalOf,
  tapered,
  termsOf,
  trimmed,
  valueAt,
  type DenseSymbol,
} from './dense/symbol.js';
export { reciprocalSymbol, sampled } from './dense/transform.js';
export { lowestFrequency, orderOfZero } from './zeros/of-terms.js';
export { findZeros, type Zero } from './zeros/search.js';
export { servingMask, type ServingMask } from './zeros/serving-mask.js';
