import { readFileSync } from 'node:fs';
import { defineConfig } from 'tsup';

// An install from git sees only the root package, so that holds every library, built from source.
const manifest: { exports: Record<string, unknown> } = JSON.parse(
  readFileSync('package.json', 'utf8'),
);
const libraries = Object.keys(manifest.exports).flatMap(
  (path) => /^\.\/([\w-]+)$/.exec(path)?.[1] ?? [],
);

export default defineConfig({
  entry: {
    ...Object.fromEntries(libraries.map((name) => [name, `packages/${name}/src/index.ts`])),
    'slab-worker': 'packages/multigrid/src/slab-worker.ts',
  },
  format: 'esm',
  target: 'es2022',
  dts: true,
  removeNodeProtocol: false,
  clean: true,
});
