// The build bundles main.ts and the libraries into one script. Compiling it takes longer than a
// small solve, so the build also saves V8's bytecode, and the command starts from that.
import type { Script } from 'node:vm';

// An import of these would also load all that they offer lazily.
const { readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const vm = process.getBuiltinModule('node:vm');

/** Bytecode suits only the Node that made it. */
export const codeCacheUrl = new URL(
  `main.${process.version}-${process.platform}-${process.arch}.cache`,
  import.meta.url,
);

/** The bytecode for this Node, if the build left any. */
export function readCodeCache(): Buffer | undefined {
  try {
    return readFileSync(codeCacheUrl);
  } catch {
    return undefined;
  }
}

/** Starts the command. V8 compiles the source wherever the cache lacks a function or does not fit. */
export function runBundle(cachedData?: Buffer): Script {
  const filename = fileURLToPath(new URL('main.cjs', import.meta.url));
  const source = `(function (require, importModule, launcherUrl) {${readFileSync(filename, 'latin1')}\n})`;
  const script = new vm.Script(source, { filename, cachedData });
  script.runInThisContext()(
    createRequire(filename),
    (name: string) => import(name),
    import.meta.url,
  );
  return script;
}
