export {
  bestParameter,
  type BestParameterOptions,
  type ScoredParameter,
} from './best-parameter.js';
export {
  generationDecomposition,
  reproductionDecomposition,
  type Decomposition,
  type DecompositionTerm,
} from './decomposition.js';
export {
  generationDegree,
  isNormalized,
  sumRuleDefect,
  sumRuleOrder,
  type ToleranceOptions,
} from './generation.js';
export { limitFunction } from './limit-function.js';
export { toMatrixMask, toMatrixScheme } from './matrix-scheme.js';
export { minimalInterpolatory } from './minimal-support.js';
export { parameterNames, withParameters } from './parameters.js';
export {
  isInterpolatory,
  matrixSchemeProperties,
  type MatrixSchemeProperties,
  schemeProperties,
  symmetry,
  type SchemeProperties,
  type Symmetry,
} from './properties.js';
export { refine } from './refinement.js';
export { maskPrecision, type MaskPrecision } from './rounded/decimals.js';
export { writtenProperties } from './rounded/properties.js';
export { restoreMask, restoringMask, type RestoredMask } from './rounded/restore.js';
export type { ControlData, Ends, RefineOptions, Samples } from './samples.js';
export { parameterShift, reproductionDegree } from './reproduction.js';
export {
  dilationOf,
  hasFactors,
  maskTaps,
  toGeneralScheme,
  toScheme,
  toTransfer,
} from './scheme.js';
export {
  isMatrixSource,
  type AnySource,
  type GeneralMask,
  type GeneralScheme,
  type GeneralSource,
  type Mask,
  type MatrixMask,
  type MatrixScheme,
  type MatrixSource,
  type ParameterValues,
  type Scheme,
  type SchemeSource,
  type SymbolText,
} from './sources.js';
export { zeroOrders, type ZeroOrder } from './zero-conditions.js';
