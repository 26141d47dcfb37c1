import { existsSync, readFileSync } from 'node:fs';
import { defineConfig } from 'tsup';

// Every package builds with this file, from its own folder.
const manifest: { bin?: unknown } = JSON.parse(readFileSync('package.json', 'utf8'));

export default defineConfig({
  entry: ['src/index.ts', 'src/internal.ts', 'src/worker.ts'].filter((file) => existsSync(file)),
  format: 'esm',
  target: 'es2022',
  // Declarations take most of a build's time, and tests need none.
  dts: manifest.bin === undefined && !process.env.ANISOGRID_NO_TYPES,
  removeNodeProtocol: false,
  clean: true,
});
