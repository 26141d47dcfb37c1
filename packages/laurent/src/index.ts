export { InputError, type Nested } from '@anisogrid/basics/internal';
export { default as Fraction } from 'fraction.js';
export type { CoefficientBox } from './box.js';
export { rank, solveExactly, type RationalMatrix } from './linear-algebra.js';
export { LaurentPolynomial, type Term } from './polynomial.js';
export { exactRational, toNumber, toRational, type RationalLike } from './rational.js';
export { divide } from './division.js';
export {
  evaluate,
  evaluateComplex,
  evaluateOnTorus,
  sampleOnTorus,
  type Complex,
  type ComplexSamples,
} from './evaluation.js';
export { parsePolynomial } from './parsing.js';
export { formatPolynomial, formatRational, type FormatOptions } from './printing.js';
