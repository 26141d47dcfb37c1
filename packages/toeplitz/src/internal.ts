export {
  AXES,
  boxOf,
  Grid,
  type GridLayout,
  isEmpty,
  lattice,
  modulo,
  perAxis,
  unitOffset,
} from './grid/grid.js';
export { combine, type Message, type Ranks, singleRank } from './grid/ranks.js';
export { runOnce, schedule } from './grid/schedule.js';
export {
  everywhere,
  type Part,
  POINTWISE,
  share,
  type Stage,
  type Step,
  totalsOf,
} from './grid/stage.js';
export { redBoxes } from './kernels/colours.js';
export { galerkin } from './kernels/galerkin.js';
export { factorLines, type LineFactors, lineSweep } from './kernels/line-relaxation.js';
export {
  colouredSweep,
  lexicographicSweep,
  type Relaxation,
  simultaneousSweep,
  type SweepOrder,
} from './kernels/point-relaxation.js';
export * from './kernels/stencil.js';
export * from './kernels/transfer.js';
export { copy, fill, residual } from './kernels/vectors.js';
