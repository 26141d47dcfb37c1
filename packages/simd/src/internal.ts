export type { Box, Range } from './addressing.js';
export * from './expression.js';
export type { Loops } from './generate.js';
export { type Call, defineKernel, type Kernel } from './kernel.js';
export { acquireWorkspace, returnWorkspace } from './pool.js';
export { availableThreads } from './threads.js';
export { type Job, Workspace, WorkspaceFullError } from './workspace.js';
