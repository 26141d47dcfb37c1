export { InputError } from '@anisogrid/laurent';
export * from './analysis/index.js';
export type { Medium } from './effective.js';
export * from './physics/index.js';
export { ConvergenceError } from './result.js';
export type * from './types.js';
