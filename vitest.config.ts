import { availableParallelism } from 'node:os';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));
const packages = `${root}packages`;

function testsOf(mode: string): string[] {
  // These need the npm registry, so only `npm run test:install` runs them.
  if (mode === 'install') return ['test/install/*.test.ts'];
  if (mode === 'root') return ['test/*.test.ts'];
  const member = /^(packages|apps)\/[^/]+/.exec(relative(root, process.cwd()))?.[0];
  if (member) return [`${member}/test/**/*.test.ts`];
  return ['{packages,apps}/*/test/**/*.test.ts', 'test/*.test.ts'];
}

// turbo caches this file, and `test/run.js` merges those of all packages.
const report = ['blob', { outputFile: `${process.cwd()}/build/test-report.json` }] as const;

const forbidsSkips = Boolean(process.env.ANISOGRID_NO_SKIPS);

export default defineConfig(({ mode }) => ({
  root,
  resolve: {
    // Library tests run on the sources, so that they need no build.
    alias: [
      { find: /^@anisogrid\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@anisogrid\/([\w-]+)\/internal$/, replacement: `${packages}/$1/src/internal.ts` },
    ],
  },
  test: {
    include: testsOf(mode),
    // The default leaves one core idle, which halves a machine of two. Tests start threads and
    // processes of their own, so more than eight at once gain little.
    maxWorkers: Math.min(availableParallelism(), 8),
    maxConcurrency: Math.min(availableParallelism(), 8),
    // One line a file, with its count of skipped tests.
    reporters: [
      'default',
      ...(process.env.TURBO_HASH ? [report] : []),
      ...(forbidsSkips ? [`${root}test/no-skips.ts`] : []),
    ],
    includeTaskLocation: forbidsSkips,
    slowTestThreshold: 60_000,
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
}));
