// `npm test`: turbo runs the tests of each package that has changed, and vitest sums up all of them.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const run = (command, words, env = {}) =>
  spawnSync(command, words, { stdio: 'inherit', env: { ...process.env, ...env } }).status ?? 1;

/** What tests skip without. A result from the cache must not outlive a change in these. */
function machine() {
  const programs = process.env.PATH.split(delimiter)
    .filter((folder) => statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    .flatMap((folder) => readdirSync(folder))
    .filter((name) => /^(mpirun|mpiexec|chromium)/.test(name));
  const probe = 'import numpy; print(numpy.__version__); import scipy; print(scipy.__version__)';
  const pythons = [process.env.PYTHON ?? 'python3', '/usr/bin/python3'].map(
    (python) => spawnSync(python, ['-c', probe], { encoding: 'utf8' }).stdout,
  );
  const hasData = existsSync(join(process.env.ANISOGRID_DATA ?? '../shared/data', 'answers.json'));
  return JSON.stringify([process.version, [...new Set(programs)].sort(), pythons, hasData]);
}

const chosen = process.argv.slice(2);
if (chosen.length > 0) process.exit(run('vitest', ['run', ...chosen]));

const folders = ['packages', 'apps'].flatMap((group) =>
  readdirSync(group).map((name) => join(group, name)),
);
const reports = ['.', ...folders].map((folder) => join(folder, 'build/test-report.json'));
const gathered = 'build/test-reports';
for (const path of [gathered, ...reports]) rmSync(path, { recursive: true, force: true });

// One package at a time, since its vitest takes every core.
const flags = ['--concurrency=1', '--continue', '--output-logs=new-only', '--log-prefix=none'];
const turbo = ['run', '-s', 'pnpm', '--', 'turbo', 'run', 'test', 'test:root', ...flags];
const status = run('npm', turbo, { ANISOGRID_MACHINE: machine(), ANISOGRID_NO_TYPES: '1' });

mkdirSync(gathered, { recursive: true });
reports
  .filter(existsSync)
  .forEach((report, at) => copyFileSync(report, join(gathered, `${at}.json`)));
const summed = run('vitest', ['run', `--merge-reports=${gathered}`]);
if (status !== 0 && summed === 0)
  console.error('A package failed before it could report; see above.');
process.exit(status || summed);
