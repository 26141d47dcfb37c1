// Bundles the solver, with all that it depends on, into the folder that the wheel carries.
import { copyFileSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const outdir = here('dist');
rmSync(outdir, { recursive: true, force: true });

// Never set keepNames: the solver's threads start from the source text of functions.
const { metafile } = await build({
  absWorkingDir: here('../..'),
  tsconfig: here('../../tsconfig.json'),
  entryPoints: {
    main: here('src/main.ts'),
    'slab-worker': here('../../packages/multigrid/src/slab-worker.ts'),
  },
  outdir,
  outExtension: { '.js': '.mjs' },
  bundle: true,
  splitting: true,
  // Only charts load these, and Python draws none.
  external: ['vega', 'vega-lite'],
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  minifyWhitespace: true,
  metafile: true,
});

for (const input of Object.keys(metafile.inputs)) {
  const [path, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input) ?? [];
  if (!path) continue;
  const folder = resolve(here('../..'), path);
  // fft.js has its licence in its README.
  const pattern = name === 'fft.js' ? /^readme/i : /^licen[cs]e/i;
  const licence = readdirSync(folder).find((file) => pattern.test(file));
  if (!licence) throw new Error(`${name} is bundled, but has no licence file`);
  copyFileSync(join(folder, licence), join(outdir, `${name.replace('/', '-')}.notice.txt`));
}
