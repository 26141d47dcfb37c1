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
export { minimalInterpolatory } from './minimal-support.js';
export {
  isInterpolatory,
  schemeProperties,
  symmetry,
  type SchemeProperties,
  type Symmetry,
} from './properties.js';
export {
  refine,
  type ControlData,
  type Ends,
  type RefineOptions,
  type Samples,
} from './refinement.js';
export { parameterShift, reproductionDegree } from './reproduction.js';
export { maskTaps, toScheme, type Mask, type Scheme, type SchemeSource } from './scheme.js';
export { zeroOrders, type ZeroOrder } from './zero-conditions.js';
