export { InputError } from '@anisogrid/laurent';
export * from './analysis/index.js';
export { type AxisFlow, effective, type EffectiveOptions, type Medium } from './effective.js';
export { ConvergenceError } from './result.js';
export { createSolver, solve } from './solver.js';
export type * from './types.js';
