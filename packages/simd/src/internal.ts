export * from './ir/expression.js';
export { defineKernel, type Formula, type Kernel, type Loops } from './ir/kernel.js';
export { structureOf } from './ir/structure.js';
export { addressOf, type Box, type Range, type View } from './ir/view.js';
export { bind, type Call } from './runtime/bind.js';
export { prefetch } from './runtime/prefetch.js';
export { availableThreads, canShareMemory, startThread } from './runtime/threads.js';
export {
  atOnce,
  type Edge,
  type Interval,
  type Share,
  type Task,
  type Wave,
} from './runtime/waves.js';
export { type Job, Workspace, WorkspaceFullError } from './runtime/workspace.js';
export { Assembler, integer, vector } from './wasm/assembler.js';
