export { type Conductance, conductance, type ConductanceOptions } from './conductance.js';
export { cellKinds, faceFlows, fluxDensity } from './flux.js';
export { createSolver, solve } from './front.js';
export type { Crop } from './studies/crop.js';
export {
  type AxisFlow,
  type Effective,
  effective,
  effectiveEach,
  type EffectiveOptions,
  type Sample,
  type SampleOutcome,
} from './studies/effective.js';
export { type SampleOptions, throughFlowProblem } from './studies/sample.js';
export { upscale, type Upscaled, type UpscaleOptions } from './studies/upscale.js';
export { type Evolution, evolve, type EvolveOptions, type TimeState } from './time/evolve.js';
export type * from './types.js';
