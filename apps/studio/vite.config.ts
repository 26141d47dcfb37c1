import { defineConfig, type Rolldown } from 'vite';

const rolldownOptions: Rolldown.InputOptions = {
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  // Dependencies that also run in Node name its modules, in branches that a browser never takes.
  onLog(level, log, print) {
    if (!log.message.includes('externalized for browser compatibility')) print(level, log);
  },
};

export default defineConfig({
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
