// Runs the examples of a page as its reader would. CONTRIBUTING.md has the rules.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeAll } from 'vitest';
import { anyLauncher } from '../packages/mpi/test/launchers.js';
import { python, pythonPath } from './python.js';
import {
  members,
  readManifest,
  root,
  run,
  shellEnvironment,
  temporaryFolder,
} from './workspace.js';

export const pages = [
  '.',
  'bench',
  'docs',
  'examples',
  ...members.map(({ folder }) => folder),
].flatMap((folder) =>
  readdirSync(join(root, folder))
    .filter((file) => file.endsWith('.md') && file !== 'CHANGELOG.md')
    .map((file) => join(folder, file)),
);

const fence = /^( *)```(\w*).*\n([^]*?)^\1```$/gm;
const textOf = (page: string) => readFileSync(join(root, page), 'utf8');
export const proseOf = (page: string) => textOf(page).replaceAll(fence, '');

export function blocksOf(page: string) {
  const text = textOf(page);
  return [...text.matchAll(fence)].map(({ 1: indent, 2: language, 3: code, index }) => ({
    language,
    code: code.replaceAll(new RegExp(`^${indent}`, 'gm'), ''),
    line: text.slice(0, index).split('\n').length,
  }));
}

const quote = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;
const start = (app: string) => `exec node ${quote(join(root, 'apps', app, 'dist/index.js'))} "$@"`;
const launcher = `PATH=${quote(shellEnvironment.PATH)}; command -v ${anyLauncher.command}`;

/** Shell scripts that come first on the PATH. */
const standIns = {
  anisogrid: start('cli'),
  'anisogrid-experiments': start('experiments'),
  // The apps are built already. Other scripts would build, test or measure: they need only exist.
  npm: `script=
    while [ $# -gt 0 ] && [ -z "$script" ]; do
      case $1 in run | -s) ;; *) script=$1 ;; esac
      shift
    done
    [ "$1" = -s ] && shift
    if [ "$1" = -- ]; then shift; else case "$*" in -* | *' -'*) echo 'npm keeps flags unless -- comes first' >&2; exit 1 ;; esac; fi
    case $script in
      start) ${start('cli')} ;;
      experiments) ${start('experiments')} ;;
      install | ${Object.keys(readManifest(root).scripts).join(' | ')}) ;;
      *) echo "package.json has no script $script" >&2; exit 1 ;;
    esac`,
  npx: `case $1 in
      anisogrid | anisogrid-experiments) exec "$@" ;;
      *) echo 'npx would reach the network: put this in a text block' >&2; exit 1 ;;
    esac`,
  git: `[ "$1" = clone ] && ln -s . "\${3:-anisogrid}"`,
  mpirun: `exec "$(${launcher})" ${anyLauncher.flags.join(' ')} "$@"`,
};

/** By a block's language: the extension of its file, and the command that runs it. */
const interpreters = {
  js: ['mjs', 'node'],
  sh: ['sh', 'bash', '-e', '-o', 'pipefail'],
  python: ['py', python?.command],
};

export const isExample = ({ language }) => Object.hasOwn(interpreters, language);

/** Whether this machine lacks a tool that an example needs. */
export function isLacking({ language, code }) {
  if (language === 'python') return !python || (/\bscipy\b/.test(code) && !python.hasScipy);
  return /\bmpirun\b|--mpi\b|@anisogrid\/mpi\b/.test(code) && !anyLauncher.command;
}

/** Gives a function that runs an example in its page's folder, and gives what it printed. One that has run there is not run again. */
export function exampleRunner() {
  const scratch = temporaryFolder();
  const environment = {
    PATH: join(scratch, 'bin') + delimiter + shellEnvironment.PATH,
    PYTHONPATH: pythonPath,
  };

  beforeAll(() => {
    mkdirSync(join(scratch, 'bin'));
    for (const [name, script] of Object.entries(standIns)) {
      writeFileSync(join(scratch, 'bin', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    }
    mkdirSync(join(scratch, 'node_modules/@anisogrid'), { recursive: true });
    for (const { name, folder } of members) {
      symlinkSync(join(root, folder), join(scratch, 'node_modules', name));
    }
  });

  const folders = new Set<string>();
  const printed = new Map<string, Promise<string>>();
  return (page: string, { language, code, line }) => {
    if (printed.has(page + code)) return printed.get(page + code)!;
    const folder = join(scratch, page.replaceAll('/', '-'));
    if (!folders.has(folder))
      cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
    folders.add(folder);
    const [extension, ...interpreter] = interpreters[language];
    const file = `line-${line}.${extension}`;
    writeFileSync(join(folder, file), code);
    printed.set(page + code, run(folder, [...interpreter, file], environment));
    return printed.get(page + code)!;
  };
}
