import { createHash } from 'node:crypto';
import { build, defineConfig, type Plugin, type Rolldown } from 'vite';

const rolldownOptions: Rolldown.InputOptions = {
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  // Dependencies that also run in Node name its modules, in branches that a browser never takes.
  onLog(level, log, print) {
    if (!log.message.includes('externalized for browser compatibility')) print(level, log);
  },
};

/** Builds the service worker last, with the list of the files that it is to keep. */
const serviceWorker: Plugin = {
  name: 'service-worker',
  async writeBundle({ dir }, bundle) {
    // Every other file has a hash of its content in its name.
    const page = bundle['index.html'] as Rolldown.OutputAsset;
    const revision = createHash('sha256').update(page.source).digest('hex');
    const files = Object.keys(bundle).map((url) => ({
      url,
      revision: url === page.fileName ? revision : null,
    }));
    await build({
      configFile: false,
      logLevel: 'warn',
      define: { BUILT_FILES: JSON.stringify(files) },
      build: {
        outDir: dir,
        emptyOutDir: false,
        rolldownOptions: {
          input: `${import.meta.dirname}/src/offline/service-worker.ts`,
          output: { format: 'iife', entryFileNames: 'service-worker.js' },
        },
      },
    });
  },
};

export default defineConfig({
  plugins: [serviceWorker],
  // Relative addresses let the build work from any folder.
  base: './',
  worker: { format: 'es', rolldownOptions },
  build: { target: 'es2022', assetsInlineLimit: 0, chunkSizeWarningLimit: 8000, rolldownOptions },
  preview: {
    host: 'localhost',
    // A page has threads only if it is cross-origin isolated.
    headers: {
      'Cross-Origin-Opener-Policy': 'same-origin',
      'Cross-Origin-Embedder-Policy': 'require-corp',
    },
  },
});
