export type { Message, Ranks } from '@anisogrid/toeplitz/internal';
export { slabBoundaries } from './discretize.js';
export { effectiveOn } from './effective.js';
export { GATHERED_POINTS } from './levels/hierarchy.js';
export { METHOD_KEYS, type MethodKey } from './problem/method.js';
export { createSolverOn, MAX_FIELD_POINTS, MAX_POINTS, solveOn } from './solver.js';
export { applyLabels, type Labels, namesLabel, toLabels } from './physics/studies/labels.js';
