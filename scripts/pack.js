// `npm run pack`: packs packages with all of ours that they need, and prints the line that installs them.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const PYTHON = '@anisogrid/python';

const members = new Map(
  ['packages', 'apps']
    .flatMap((group) =>
      readdirSync(join(root, group)).map((name) => join(root, group, name, 'package.json')),
    )
    .filter(existsSync)
    .map((path) => JSON.parse(readFileSync(path, 'utf8')))
    .filter((manifest) => !manifest.private || manifest.name === PYTHON)
    .map((manifest) => [manifest.name, manifest]),
);
const shortName = (name) => name.replace('@anisogrid/', '');
const quoted = (word) => (/^[\w./:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

function refuse(message) {
  const names = [...members.keys()].map(shortName).sort().join(', ');
  console.error(`${message}\nUsage: npm run -s pack -- NAME... [--out FOLDER]\nNames: ${names}`);
  process.exit(2);
}

/** Standard output is kept for the line that installs. */
function run(command, ...words) {
  const { status, error } = spawnSync(command, words, { cwd: root, stdio: ['ignore', 2, 2] });
  if (error) console.error(`${command} does not run: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function readArguments() {
  try {
    return parseArgs({ options: { out: { type: 'string' } }, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

const { values, positionals } = readArguments();
const needed = new Set(positionals.map((name) => `@anisogrid/${shortName(name)}`));
if (needed.size === 0) refuse('Name a package.');
for (const name of needed) {
  const { dependencies = {} } = members.get(name) ?? refuse(`There is no package ${name} to pack.`);
  for (const other of Object.keys(dependencies)) if (members.has(other)) needed.add(other);
}

const out = values.out
  ? resolve(process.env.INIT_CWD ?? '.', values.out)
  : join(root, 'build/packed');
const filters = () => [...needed].map((name) => `--filter=${name}`);
mkdirSync(out, { recursive: true });
run('npm', 'run', '-s', 'ready', '--', ...filters());

if (needed.delete(PYTHON)) {
  const python = process.env.PYTHON ?? 'python3';
  run(python, '-m', 'pip', 'wheel', '--quiet', '--no-deps', '--wheel-dir', out, './apps/python');
  console.log(
    `pip install ${quoted(join(out, `anisogrid-${members.get(PYTHON).version}-py3-none-any.whl`))}`,
  );
}
if (needed.size > 0) {
  run(
    'npm',
    'run',
    '-s',
    'pnpm',
    '--',
    ...filters(),
    'pack',
    '--silent',
    '--pack-destination',
    out,
  );
  const tarballs = [...needed].map((name) =>
    join(out, `anisogrid-${shortName(name)}-${members.get(name).version}.tgz`),
  );
  console.log(`npm install ${tarballs.map(quoted).join(' ')}`);
}
