export { InputError } from '@anisogrid/laurent';
export * from './analysis/index.js';
export type { Crop } from './effective/crop.js';
export {
  type AxisFlow,
  type Effective,
  effective,
  effectiveEach,
  type EffectiveOptions,
  type Sample,
  type SampleOutcome,
} from './effective/effective.js';
export { type Medium, type SampleOptions, throughFlowProblem } from './effective/sample.js';
export { upscale, type Upscaled, type UpscaleOptions } from './effective/upscale.js';
export type * from './flow-types.js';
export { cellKinds } from './flows/cell-kinds.js';
export { type Conductance, conductance, type ConductanceOptions } from './flows/conductance.js';
export { faceFlows, fluxDensity } from './flows/flux.js';
export { problemAt } from './problem/schedules.js';
export { ConvergenceError } from './result.js';
export { solve } from './solver/solve.js';
export { createSolver } from './solver/solver.js';
export { type Evolution, evolve, type EvolveOptions, type TimeState } from './time/evolve.js';
export type * from './types.js';
