export { InputError, type Nested } from '@anisogrid/basics/internal';
export { default as Fraction } from 'fraction.js';
export type { CoefficientBox, Term } from './box.js';
export { nullSpace, rank, solveExactly, type RationalMatrix } from './linear-algebra.js';
export { LaurentPolynomial } from './polynomial.js';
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
export { Dilation, type DilationLike } from './dilation.js';
export type { IntegerMatrix } from './integer-matrix.js';
export { parseArrays, type ArraysOptions } from './expression/arrays.js';
export {
  parseEntry,
  stack as stackArrays,
  textOf as formatEntry,
  type Entry,
  type ExactArray,
} from './expression/exact.js';
export { namesInPolynomial, parsePolynomial } from './expression/polynomials.js';
export { formatPolynomial, formatRational, type FormatOptions } from './printing.js';
