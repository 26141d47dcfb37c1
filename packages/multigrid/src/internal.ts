export { type Message, type Ranks, singleRank } from '@anisogrid/simd/internal';
export { slabBoundaries } from './problem/checks.js';
export { GATHERED_POINTS } from './levels/coarsening.js';
export { describeProblem, geometryOf } from './problem/describe.js';
export { centeringOfSizedFiles, inUnitCells } from './problem/geometry.js';
export { METHOD_KEYS, type MethodKey, ROUTE } from './problem/method.js';
export { MAX_POINTS } from './session/run.js';
export { createSolverOn, solveOn } from './solver/solver.js';
export { conductanceOn } from './flows/conductance.js';
export { findCellKinds, findFaceFlows, findFluxDensity } from './flows/large-fields.js';
export { evolveOn } from './time/evolve.js';
export { effectiveOn } from './effective/effective.js';
export { readCrop } from './effective/crop.js';
export { prepareSample } from './effective/sample.js';
export {
  applyLabels,
  converted,
  invertResistances,
  type Labels,
  namesLabel,
  narrowed,
  toLabels,
} from './effective/labels.js';
export { helpWithBlocks, type LargeBlockJob } from './effective/large-blocks.js';
export { upscaleBy, upscaleWith } from './effective/upscale.js';
export { withTransferParameters } from './problem/parameters.js';

export { wantedAxes } from './effective/sample.js';
export { conjugateGradients, type Step } from './krylov/conjugate-gradients.js';
export { threadsFor } from './plan/resources.js';
export {
  checkChoice,
  checkField,
  checkInteger,
  checkKeys,
  checkNumber,
  valueAt,
} from './problem/checks.js';
export { readMethod } from './problem/method.js';
export { labelParts } from './system/graph/cell-loops.js';
export { windingsAcross } from './system/windings.js';
export { borrowWorkspace, runSteps } from './session/run.js';
export { allowanceOf, checkMayFit, lackOfMemory } from './session/cost.js';
