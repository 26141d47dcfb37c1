export {
  generationDegree,
  isNormalized,
  sumRuleDefect,
  sumRuleOrder,
  type Tolerance,
} from './generation.js';
export { maskTaps, toScheme, type Mask, type Scheme, type SchemeSource } from './scheme.js';
