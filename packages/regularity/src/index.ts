export type { Certificate } from './checker/certificate.js';
export type { MatrixFamily } from './family.js';
export { jointSpectralRadius, type RadiusOptions } from './joint-spectral-radius.js';
export {
  restrictedFamilies,
  transitionMatrices,
  type RestrictedFamilies,
  type RestrictedFamily,
  type TransitionMatrices,
} from './matrices.js';
export type { Progress, SearchOptions, Status } from './options.js';
export { pRadius, type PRadiusResult } from './p-radius.js';
export type { RadiusResult } from './radius/result.js';
export { regularity, sobolevExponent, type RegularityOptions } from './regularity.js';
export type { Bracket } from './schemes/exponent.js';
export type { MaskReport } from './schemes/prepare.js';
export type {
  AxisExponent,
  BestParameters,
  RegularityResult,
  SobolevResult,
} from './schemes/result.js';
export { verifyCertificate, type Verdict } from './verify.js';
