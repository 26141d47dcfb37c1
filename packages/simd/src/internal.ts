export type { Box, Range } from './addressing.js';
export * from './expression.js';
export { type Call, defineKernel, type Kernel } from './kernel.js';
export { acquireWorkspace, returnWorkspace } from './pool.js';
export { prefetch } from './prefetch.js';
export type { Loops } from './program.js';
export { availableThreads } from './threads.js';
export { atOnce, type Interval, type Share, type Task, type Wave } from './waves.js';
export { type Job, Workspace, WorkspaceFullError } from './workspace.js';
