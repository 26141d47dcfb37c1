export type { Message, Ranks } from '@anisogrid/simd/internal';
export { slabBoundaries } from './operator/discretize.js';
export { GATHERED_POINTS } from './levels/coarsening.js';
export { describeProblem, geometryOf } from './problem/describe.js';
export { centeringOfSizedFiles, inUnitCells } from './problem/geometry.js';
export { METHOD_KEYS, type MethodKey } from './problem/method.js';
export { maxFieldPoints, MAX_POINTS } from './solver.js';
export { createSolverOn, solveOn } from './physics/front.js';
export { effectiveOn } from './physics/studies/effective.js';
export { readCrop } from './physics/studies/crop.js';
export { prepareSample } from './physics/studies/sample.js';
export {
  applyLabels,
  invertResistances,
  type Labels,
  namesLabel,
  toLabels,
} from './physics/studies/labels.js';
export { helpWithLayers, type LayerJob } from './physics/studies/large-blocks.js';
export { upscaleWith } from './physics/studies/upscale.js';
export { withTransferParameters } from './problem/parameters.js';
