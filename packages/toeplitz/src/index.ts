export type { LinearOperator, SparseRows, Vector } from './operator.js';
export {
  galerkinSymbol,
  type ComplexSymbol,
  type RealSymbol,
  type TransferSymbol,
} from './symbols.js';
export { downsampling, prolongation, restriction, toeplitz } from './toeplitz.js';
export { type Diagonal, KroneckerSum, type SeparableValues } from './kronecker.js';
export {
  lowestFrequency,
  modulate,
  orderOfZero,
  powerSymbol,
  symbolAt,
  type SymbolTerm,
} from './terms.js';
