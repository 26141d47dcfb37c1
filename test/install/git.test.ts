import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, test } from 'vitest';
import { readManifest, root, run, temporaryFolder } from '../workspace.js';
import { checkCommand, checkLibrary, install } from './usage.js';

const project = join(temporaryFolder(), 'project');
const libraries = Object.keys(readManifest(root).exports).flatMap(
  (path) => /^\.\/([\w-]+)$/.exec(path)?.[1] ?? [],
);

// This installs what is committed, and not the working tree.
beforeAll(async () => {
  const commit = (await run(root, ['git', 'rev-parse', 'HEAD'])).trim();
  await install(project, [`git+${pathToFileURL(join(root, '.'))}#${commit}`]);
}, 600_000);

test('the command works from a git URL', () => checkCommand(project));

test('anisogrid is the solver', () => checkLibrary(project, 'anisogrid', 'multigrid'));

test.each(libraries)('anisogrid/%s works', (name) =>
  checkLibrary(project, `anisogrid/${name}`, name),
);

test('passes publint', () =>
  run(root, [
    'node_modules/.bin/publint',
    '--strict',
    '--pack',
    'false',
    join(project, 'node_modules/anisogrid'),
  ]));
