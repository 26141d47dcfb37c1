// `npm run release`: turns the changesets into versions and changelogs, the root's too. It commits nothing.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { format, resolveConfig } from 'prettier';

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');
const manifestOf = (folder) => JSON.parse(read(`${folder}/package.json`));
const folders = ['apps', 'packages']
  .flatMap((group) => readdirSync(group).map((name) => `${group}/${name}`))
  .filter((folder) => existsSync(`${folder}/package.json`));

async function writeChangelog(path, text) {
  writeFileSync(path, await format(text, { ...(await resolveConfig(path)), filepath: path }));
}

const before = new Map(folders.map((folder) => [folder, manifestOf(folder).version]));
const changesets = createRequire(import.meta.url).resolve('@changesets/cli/bin.js');
execFileSync(process.execPath, [changesets, 'version'], { stdio: 'inherit' });
const released = folders.filter((folder) => manifestOf(folder).version !== before.get(folder));

const notes = new Map();
for (const folder of released) {
  const [title, latest, ...earlier] = read(`${folder}/CHANGELOG.md`).split(/^(?=## )/m);
  // The version says how large the changes are, and the steps to upgrade come last.
  const parts = latest
    .replace(/^## .*|^### \w+ Changes$/gm, '')
    .split(/^(\*\*To upgrade\*\*\s+(?:^[- ] .*\n)+)/m);
  const [changes, steps] = [0, 1].map((odd) =>
    parts
      .filter((_, at) => at % 2 === odd)
      .join('\n')
      .replaceAll('**To upgrade**', '')
      .replace(/\n+(?=- )/g, '\n')
      .trim(),
  );
  const text = `${changes || '- Takes new versions of the packages that it uses.'}\n\n${steps && `**To upgrade**\n\n${steps}\n\n`}`;
  notes.set(folder, text);
  const heading = `## ${manifestOf(folder).version}\n\n`;
  await writeChangelog(`${folder}/CHANGELOG.md`, title + heading + text + earlier.join(''));
}

// The root is the command and the libraries in one package. It takes the largest step that any of them took.
const root = manifestOf('.');
const isInRoot = (folder) => folder === 'apps/cli' || `./${folder.split('/')[1]}` in root.exports;
if (released.some((folder) => isInRoot(folder) || folder.startsWith('packages/'))) {
  const stepOf = (folder) =>
    manifestOf(folder)
      .version.split('.')
      .findIndex((part, at) => part !== before.get(folder).split('.')[at]);
  const step = Math.min(2, ...released.filter(isInRoot).map(stepOf));
  root.version = root.version
    .split('.')
    .map((part, at) => (at < step ? part : at === step ? Number(part) + 1 : 0))
    .join('.');
  writeFileSync('package.json', `${JSON.stringify(root, null, 2)}\n`);
  const sections = released.filter(isInRoot).map((folder) => {
    const name = folder === 'apps/cli' ? 'The command' : `\`anisogrid/${folder.split('/')[1]}\``;
    return `### ${name}\n\n${notes.get(folder)}`;
  });
  const earlier = read('CHANGELOG.md').replace(/^# .*/, '');
  await writeChangelog(
    'CHANGELOG.md',
    `# anisogrid\n\n## ${root.version}\n\n${sections.join('')}${earlier}`,
  );
}
for (const folder of ['.', ...released])
  console.log(`${manifestOf(folder).name} ${manifestOf(folder).version}`);
