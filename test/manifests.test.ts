import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { members, published, readManifest, root, run, temporaryFolder } from './workspace.js';

const isOurs = (name: string) => name.startsWith('@anisogrid/');
const command = members.find(({ name }) => name === '@anisogrid/cli');
const libraries = published.filter(({ bin }) => !bin);

function importsOf(folder: string) {
  const sources = join(root, folder, 'src');
  return readdirSync(sources, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(join(sources, file), 'utf8'))
    .flatMap((source) => [...source.matchAll(/(?: from |\bimport\()'([@\w][\w./-]*)'/g)])
    .map(([, specifier]) => specifier);
}

const thirdParty = (owners: typeof members) =>
  Object.fromEntries(
    owners
      .flatMap(({ dependencies = {} }) => Object.entries(dependencies))
      .filter(([name]) => !isOurs(name)),
  );

describe.each(published.filter((member) => member !== command))('$name', (member) => {
  const { folder, dependencies = {} } = member;
  const imports = importsOf(folder);

  test('depends on just what it imports', () => {
    const names = new Set(imports.map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)![0]));
    expect(Object.keys(dependencies).sort()).toEqual([...names].sort());
  });

  test('pins the packages whose internals it imports, and no others', () => {
    const ours = Object.entries(dependencies).filter(([name]) => isOurs(name));
    const range = (name) => (imports.includes(`${name}/internal`) ? 'workspace:*' : 'workspace:^');
    expect(ours).toEqual(ours.map(([name]) => [name, range(name)]));
  });
});

test('the bundles declare the third-party dependencies of the libraries in them', () => {
  const { 'cli-progress': progress } = command.dependencies;
  const expected = { ...thirdParty(libraries), 'cli-progress': progress };
  expect(readManifest(root).dependencies).toEqual(expected);
  // The command bundles these too, since every solve loads them.
  expect(command.dependencies).toEqual({
    ...expected,
    'fft.js': undefined,
    'fraction.js': undefined,
  });
  expect(readManifest(root).devDependencies.commander).toBe(command.devDependencies.commander);
});

describe('changeset version', () => {
  const scratch = temporaryFolder();

  test.each([
    ['plots', ['plots']],
    ['formats', ['formats']],
    ['laurent', ['laurent']],
    ['subdivision', ['subdivision']],
    ['regularity', ['regularity']],
    ['toeplitz', ['toeplitz']],
    ['cli', ['cli']],
    ['multigrid', ['disk', 'mpi', 'multigrid', 'pores', 'problem-file', 'experiments']],
  ])('a patch to %s releases only %j', async (patched, released) => {
    const copy = join(scratch, patched);
    const manifests = members.map(({ folder }) => `${folder}/package.json`);
    for (const file of [
      'package.json',
      'pnpm-workspace.yaml',
      '.changeset/config.json',
      ...manifests,
    ]) {
      cpSync(join(root, file), join(copy, file));
    }
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
    writeFileSync(
      join(copy, '.changeset/fix.md'),
      `---\n'@anisogrid/${patched}': patch\n---\n\nA fix.\n`,
    );
    await run(copy, ['node', 'node_modules/@changesets/cli/bin.js', 'version']);
    const changed = members.filter(
      ({ folder, version }) => readManifest(join(copy, folder)).version !== version,
    );
    expect(changed.map(({ name }) => name)).toEqual(released.map((name) => `@anisogrid/${name}`));
  });
});
