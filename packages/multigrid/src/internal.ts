export type { Message, Ranks } from '@anisogrid/grid/internal';
export { slabBoundaries } from './operator/discretize.js';
export { effectiveOn } from './effective.js';
export { GATHERED_POINTS } from './levels/coarsening.js';
export { METHOD_KEYS, type MethodKey } from './problem/method.js';
export { createSolverOn, MAX_FIELD_POINTS, MAX_POINTS, solveOn } from './solver.js';
export { applyLabels, type Labels, namesLabel, toLabels } from './physics/studies/labels.js';
