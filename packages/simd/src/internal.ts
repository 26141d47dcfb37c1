export * from './ir/buffers.js';
export * from './ir/expression.js';
export { defineKernel, type Kernel, type Loops } from './ir/kernel.js';
export {
  type Arguments,
  kernel,
  type LoopKernel,
  type Signature,
  type Symbols,
} from './ir/loop-kernel.js';
export {
  type Address,
  type Int,
  int,
  type IntLike,
  type Real,
  real,
  type RealLike,
} from './ir/scalars.js';
export {
  addressVariable,
  downward,
  type IntVariable,
  intVariable,
  realVariable,
  repeatWhile,
  stride,
  upward,
  when,
} from './ir/statements.js';
export { structureOf } from './ir/structure.js';
export { addressOf, type Box, type Interval, type Range, type View } from './ir/view.js';
export { bindFormula, type Call } from './runtime/bind-formula.js';
export { bind, type Bound, run } from './runtime/bind-loops.js';
export { allocatePages, clearPages, type Contents } from './runtime/pages.js';
export { prefetch } from './runtime/prefetch.js';
export { combine, type Message, type Ranks, singleRank } from './runtime/ranks.js';
export { availableThreads, startThread } from './runtime/threads.js';
export { atOnce, type Callable, type Edge, type Share, type Task } from './runtime/waves.js';
export { type Extent, type Job, Workspace, WorkspaceFullError } from './runtime/workspace.js';
