export { readField, warmUpCopying, writeField } from './arrays/copying.js';
export {
  adoptConstants,
  withUniformInterior,
  largestValue,
  writeProducts,
} from './arrays/values.js';
export { encode } from './arrays/palette.js';
export { Grid, type GridLayout } from './layout/grid.js';
export { AXES, lattice, modulo, perAxis, unitOffset } from './layout/lattice.js';
export { footprintOf } from './program/footprint.js';
export { everywhere, group, onHost, type Stage, type Step } from './program/steps.js';
export { share } from './program/wraps.js';
export { measure, type Routine, runOnce, Scheduler } from './schedule/scheduler.js';
export { redBoxes } from './stencils/colours.js';
export { galerkin } from './stencils/galerkin.js';
export { factorLines, hasLines, lineSweep } from './stencils/line-relaxation.js';
export { operatorTransfer } from './stencils/operator-transfer.js';
export {
  colouredSweep,
  invertDiagonal,
  lexicographicSweep,
  type Relaxation,
  simultaneousSweep,
  type SweepOrder,
} from './stencils/point-relaxation.js';
export * from './stencils/stencil.js';
export * from './stencils/transfer.js';
export { copy, fill, residual } from './stencils/vectors.js';
