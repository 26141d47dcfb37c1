import { copyFile } from 'node:fs/promises';
import { defineConfig } from 'tsup';
import shared from '../../tsup.package.js';

// Loading commander's CommonJS files one by one was half of what the command adds to a small solve.
export default defineConfig({
  ...shared,
  noExternal: ['commander'],
  banner: { js: 'const require = process.getBuiltinModule;' },
  onSuccess: () => copyFile('node_modules/commander/LICENSE', 'dist/commander.LICENSE'),
});
