import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const packages = fileURLToPath(new URL('./packages', import.meta.url));

// These need the npm registry, so only `npm run test:install` runs them.
const installTests = 'test/install/*.test.ts';

export default defineConfig(({ mode }) => ({
  resolve: {
    // Library tests run on the sources, so that they need no build.
    alias: [
      { find: /^@anisogrid\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@anisogrid\/([\w-]+)\/internal$/, replacement: `${packages}/$1/src/internal.ts` },
    ],
  },
  test: {
    include:
      mode === 'install'
        ? [installTests]
        : ['{packages,apps}/*/test/**/*.test.ts', 'test/*.test.ts'],
    // The default leaves one core idle, which halves a machine of two. Tests start threads and
    // processes of their own, so more than eight at once gain little.
    maxWorkers: Math.min(availableParallelism(), 8),
    // One line a file, with its count of skipped tests.
    reporters: ['default'],
    slowTestThreshold: 60_000,
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
}));
