/** Undefined in a browser. Asking the process for its modules keeps them out of sight of bundlers. */
export const node: NodeJS.Process | undefined =
  typeof globalThis.process?.getBuiltinModule === 'function' ? globalThis.process : undefined;
