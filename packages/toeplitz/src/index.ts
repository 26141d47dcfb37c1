export type { LinearOperator, SparseRows, Vector } from './matrices/operator.js';
export {
  galerkinSymbol,
  type ComplexSymbol,
  type RealSymbol,
  type TransferSymbol,
} from './matrices/symbols.js';
export { downsampling, prolongation, restriction, toeplitz } from './matrices/toeplitz.js';
