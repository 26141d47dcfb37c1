// Runs the examples in the manual and follows its links. CONTRIBUTING.md has the rules.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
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

const pages = ['.', 'docs', 'examples', ...members.map(({ folder }) => folder)].flatMap((folder) =>
  readdirSync(join(root, folder))
    .filter((file) => file.endsWith('.md') && file !== 'CHANGELOG.md')
    .map((file) => join(folder, file)),
);

const fence = /^( *)```(\w*).*\n([^]*?)^\1```$/gm;
const textOf = (page: string) => readFileSync(join(root, page), 'utf8');
const proseOf = (page: string) => textOf(page).replaceAll(fence, '');

function blocksOf(page: string) {
  const text = textOf(page);
  return [...text.matchAll(fence)].map(({ 1: indent, 2: language, 3: code, index }) => ({
    language,
    code: code.replaceAll(new RegExp(`^${indent}`, 'gm'), ''),
    line: text.slice(0, index).split('\n').length,
  }));
}

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{Nd}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

function linksOf(page: string) {
  const prose = proseOf(page).replaceAll(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/(?:\]\(|\b(?:src|href)="|^\[[^\]]+\]: )([^\s)"]+)/gm)]
    .map(([, target]) => target)
    .filter((target) => !/^[a-z]+:/.test(target));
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

describe.each(pages)('%s', (page) => {
  const folder = join(scratch, page.replaceAll('/', '-'));
  const blocks = blocksOf(page);
  beforeAll(() => cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true }));

  test('has links that resolve', () => {
    const broken = linksOf(page).filter((link) => {
      const [path, anchor] = decodeURI(link).split('#');
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(root, target))) return true;
      return anchor !== undefined && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
    });
    expect(broken).toEqual([]);
  });

  test('has no example that escapes by another name for its language', () => {
    const aliases = /^(bash|shell|console|zsh|javascript|mjs|ts|typescript|py|python3|)$/;
    expect(blocks.filter(({ language }) => aliases.test(language))).toEqual([]);
  });

  for (const { language, code, line } of blocks) {
    if (!Object.hasOwn(interpreters, language)) continue;
    const [extension, ...interpreter] = interpreters[language];
    const needsMpi = /\bmpirun\b|--mpi\b|@anisogrid\/mpi\b/.test(code);
    const isLacking =
      language === 'python'
        ? !python || (/\bscipy\b/.test(code) && !python.hasScipy)
        : needsMpi && !anyLauncher.command;
    test.skipIf(isLacking)(`runs the example on line ${line}`, async () => {
      const file = `line-${line}.${extension}`;
      writeFileSync(join(folder, file), code);
      await run(folder, [...interpreter, file], environment);
    });
  }
});
