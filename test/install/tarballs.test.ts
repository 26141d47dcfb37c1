import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { published, root, run, temporaryFolder } from '../workspace.js';
import { checkCommand, checkLibrary, install } from './usage.js';

const scratch = temporaryFolder();
const tarballOf = ({ folder, version }) =>
  join(scratch, `anisogrid-${basename(folder)}-${version}.tgz`);

beforeAll(() =>
  run(root, ['npm', 'run', '-s', 'pnpm', '--', '-r', 'pack', '--pack-destination', scratch]),
);

async function checkExperiments(project: string) {
  const study = {
    problem: { shape: [31, 31], rhs: 1 },
    sweep: { epsilon: [1, 0.1] },
  };
  writeFileSync(join(project, 'study.json'), JSON.stringify(study));
  const app = 'node_modules/.bin/anisogrid-experiments';
  const results = JSON.parse(
    await run(project, [app, 'run', 'study.json', '--out', 'out', '--json']),
  );
  expect(results.rows.map(({ values }) => values.status)).toEqual(['converged', 'converged']);
  expect(results.packages).toHaveProperty(['@anisogrid/multigrid']);
  expect(existsSync(join(project, 'out/report.html'))).toBe(true);
  expect(readdirSync(join(project, 'node_modules/@anisogrid/experiments/studies'))).toEqual(
    readdirSync(join(root, 'apps/experiments/studies')),
  );
}

describe.each(published)('$name', (member) => {
  const name = basename(member.folder);
  const project = join(scratch, name);

  beforeAll(() => {
    // The overrides stand in for a registry. Nesting hides all that a package does not declare.
    const others = published.filter((other) => other !== member);
    const overrides = Object.fromEntries(
      others.map((other) => [other.name, `file:${tarballOf(other)}`]),
    );
    return install(project, ['--install-strategy=nested', tarballOf(member)], { overrides });
  });

  test('works alone from its tarball', async () => {
    if (name === 'cli') await checkCommand(project);
    else if (name === 'experiments') await checkExperiments(project);
    else if ('.' in member.exports) await checkLibrary(project, member.name, name);
    else await run(project, ['node', '-e', `require('${member.name}/internal')`]);
  });

  test('passes publint', () =>
    run(root, ['node_modules/.bin/publint', '--strict', tarballOf(member)]));

  test('carries its README and the licence', () => {
    const installed = (file) =>
      readFileSync(join(project, 'node_modules', member.name, file), 'utf8');
    expect(installed('README.md')).toContain(member.name);
    expect(installed('LICENSE')).toBe(readFileSync(join(root, 'LICENSE'), 'utf8'));
  });
});

test('all tarballs install in one command, and share one copy of each package', async () => {
  const project = join(scratch, 'all');
  await install(project, published.map(tarballOf));
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  expect(Object.keys(packages).filter((path) => /@anisogrid\/[\w-]+$/.test(path))).toHaveLength(
    published.length,
  );
  await checkLibrary(project, '@anisogrid/multigrid', 'multigrid');
  await checkCommand(project);
});
