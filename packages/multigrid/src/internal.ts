export type { Message, Ranks } from '@anisogrid/toeplitz/internal';
export { slabBoundaries } from './discretize.js';
export { effectiveOn } from './effective.js';
export { createSolverOn, solveOn } from './solver.js';
