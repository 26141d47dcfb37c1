// Builds the command into the folder given: index.js, which starts main.cjs from its code cache.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const outdir = resolve(process.argv[2] ?? here('dist'));
const { dependencies } = JSON.parse(readFileSync(here('package.json'), 'utf8'));

// Never set keepNames: the solver's threads start from the source text of functions.
const shared = {
  absWorkingDir: here('../..'),
  tsconfig: here('../../tsconfig.json'),
  bundle: true,
  platform: 'node',
  target: 'node20.19',
};

const { outputFiles, metafile } = await build({
  ...shared,
  entryPoints: [here('src/main.ts')],
  format: 'cjs',
  external: Object.keys(dependencies),
  banner: { js: "'use strict';" },
  define: { 'import.meta.url': 'launcherUrl' },
  minifyWhitespace: true,
  metafile: true,
  write: false,
});

rmSync(outdir, { recursive: true, force: true });
mkdirSync(outdir, { recursive: true });
const program = outputFiles[0].text
  // Cached code cannot use import(), so the launcher passes its own in.
  .replaceAll(/\bimport\((?=")/g, 'importModule(')
  // ASCII is quicker to read, and esbuild escapes everything but regular expressions.
  .replaceAll(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
writeFileSync(join(outdir, 'main.cjs'), program);

// pnpm pack adds our own licence only if no file has LICENSE in its name.
for (const input of Object.keys(metafile.inputs)) {
  const [folder, name] = /^.*node_modules\/([^/]+)/.exec(input) ?? [];
  if (!folder) continue;
  copyFileSync(
    // fft.js has its licence in its README.
    resolve(shared.absWorkingDir, folder, name === 'fft.js' ? 'README.md' : 'LICENSE'),
    join(outdir, `${name}.notice.txt`),
  );
}

await build({
  ...shared,
  entryPoints: {
    index: here('src/index.ts'),
    record: here('src/launch/record.ts'),
    'slab-worker': here('../../packages/multigrid/src/slab-worker.ts'),
  },
  format: 'esm',
  // The slabs' program imports nothing, and tools would take it for CommonJS.
  footer: { js: 'export {};' },
  outdir,
});

const recorder = join(outdir, 'record.js');
execFileSync(process.execPath, [recorder, 'solve', '--shape', '127x127', '--rhs', '1'], {
  stdio: ['ignore', 'ignore', 'inherit'],
});
rmSync(recorder);
