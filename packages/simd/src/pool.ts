import { Workspace } from './workspace.js';

// Fresh pages and new workers cost as much as a solve, so idle workspaces are kept for a while.
const MAX_IDLE_WORKSPACES = 2;
const IDLE_MILLISECONDS = 30_000;

let idle: Workspace[] = [];
let timer: ReturnType<typeof setTimeout> | undefined;

function dropIdle(): void {
  for (const workspace of idle) workspace.stopThreads();
  idle = [];
}

/** An empty workspace: the largest idle one, or a new one. */
export function acquireWorkspace(): Workspace {
  for (let workspace = idle.pop(); workspace; workspace = idle.pop()) {
    if (workspace.isReusable) return workspace;
    workspace.stopThreads();
  }
  return new Workspace();
}

export function returnWorkspace(workspace: Workspace): void {
  workspace.release();
  idle.push(workspace);
  idle.sort((a, b) => a.byteLength - b.byteLength);
  if (idle.length > MAX_IDLE_WORKSPACES) idle.shift()?.stopThreads();
  clearTimeout(timer);
  timer = setTimeout(dropIdle, IDLE_MILLISECONDS);
  (timer as { unref?: () => void }).unref?.();
}
