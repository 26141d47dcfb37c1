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

describe('npm run release', () => {
  const scratch = temporaryFolder();

  /** Releases these changesets in a copy of the manifests, and gives its folder. */
  async function release(name: string, changesets: [string, string, string][]) {
    const copy = join(scratch, name);
    const own = [
      'package.json',
      'pnpm-workspace.yaml',
      '.changeset/config.json',
      '.changeset/changelog.cjs',
    ];
    for (const file of [...own, ...members.map(({ folder }) => `${folder}/package.json`)])
      cpSync(join(root, file), join(copy, file));
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
    changesets.forEach(([member, step, text], at) =>
      writeFileSync(
        join(copy, `.changeset/${at}.md`),
        `---\n'@anisogrid/${member}': ${step}\n---\n\n${text}\n`,
      ),
    );
    await run(copy, ['node', join(root, 'scripts/release.js')]);
    return copy;
  }

  test.each([
    [['plots', 'formats', 'laurent', 'subdivision', 'regularity', 'toeplitz', 'cli'], []],
    [['multigrid'], ['disk', 'mpi', 'pores', 'problem-file', 'experiments']],
  ])('a patch to %j releases only those, and %j', async (patched, others) => {
    const copy = await release(
      patched[0],
      patched.map((name) => [name, 'patch', 'A fix.']),
    );
    const changed = members.filter(
      ({ folder, version }) => readManifest(join(copy, folder)).version !== version,
    );
    expect(changed.map(({ name }) => name).sort()).toEqual(
      [...patched, ...others].map((name) => `@anisogrid/${name}`).sort(),
    );
  });

  test('a changelog ends with the steps to upgrade, and the root follows', async () => {
    const copy = await release('steps', [
      ['plots', 'minor', '- New.\n\n**To upgrade**\n\n- Do this,\n  and that.'],
      ['plots', 'patch', 'A fix.'],
    ]);
    const notes = '- New.\n- A fix.\n\n**To upgrade**\n\n- Do this,\n  and that.\n';
    const { version } = readManifest(join(copy, 'packages/plots'));
    expect(readFileSync(join(copy, 'packages/plots/CHANGELOG.md'), 'utf8')).toBe(
      `# @anisogrid/plots\n\n## ${version}\n\n${notes}`,
    );
    expect(readFileSync(join(copy, 'CHANGELOG.md'), 'utf8')).toContain(
      `\`anisogrid/plots\`\n\n${notes}`,
    );
    const [major, minor] = readManifest(root).version.split('.').map(Number);
    expect(readManifest(copy).version).toBe(`${major}.${minor + 1}.0`);
  });
});

test.each(published)('$name ships its changelog', ({ files }) =>
  expect(files).toContain('CHANGELOG.md'),
);
