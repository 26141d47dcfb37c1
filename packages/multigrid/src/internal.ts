export type { Message, Ranks } from '@anisogrid/grid/internal';
export { slabBoundaries } from './operator/discretize.js';
export { GATHERED_POINTS } from './levels/coarsening.js';
export { METHOD_KEYS, type MethodKey } from './problem/method.js';
export { MAX_FIELD_POINTS, MAX_POINTS } from './solver.js';
export { createSolverOn, solveOn } from './physics/front.js';
export { effectiveOn } from './physics/studies/effective.js';
export { prepareSample } from './physics/studies/sample.js';
export { applyLabels, type Labels, namesLabel, toLabels } from './physics/studies/labels.js';
