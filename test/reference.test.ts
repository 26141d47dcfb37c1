// docs/reference is written from the source. `npm run reference` brings it up to date.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test, vi } from 'vitest';
import { runProgram } from '../apps/cli/src/program.js';
import { apiWriter } from './reference/api.js';
import { keySections } from './reference/keys.js';
import { published, root } from './workspace.js';

async function expectPage(name: string, title: string, sections: string[]) {
  const filepath = join(root, 'docs/reference', `${name}.md`);
  const notice = '<!-- Written by `npm run reference`. Change the source, and not this page. -->';
  const text = [`# ${title}`, notice, ...sections].join('\n\n');
  const options = { ...(await resolveConfig(filepath)), filepath };
  await expect(await format(text, options), 'Run npm run reference').toMatchFileSnapshot(filepath);
}

async function helpOf(...words: string[]) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const ending = await runProgram([...words, '--help']).catch((error) => error);
  const help = write.mock.calls.map(([text]) => text).join('');
  write.mockRestore();
  expect(ending).toMatchObject({ code: 'commander.helpDisplayed' });
  return help;
}

const libraries = published.filter(
  ({ exports = {}, folder }) => '.' in exports && folder.startsWith('packages/'),
);

test('the reference has the flags of every command', async () => {
  const overview = await helpOf();
  const block = (help: string) => `\`\`\`text\n${help}\`\`\``;
  const sections = [block(overview)];
  for (const [, name] of overview.matchAll(/^ {2}(?!help)([a-z]+) /gm))
    sections.push(`## ${name}`, block(await helpOf(name)));
  await expectPage('commands', 'Commands and flags', sections);
});

test('the reference has the keys of a problem file', async () => {
  const schema = JSON.parse(readFileSync(join(root, 'schemas/problem.schema.json'), 'utf8'));
  await expectPage('keys', 'Keys of a problem file', keySections(schema));
});

test('the reference has the API of every library', async () => {
  const sectionsOf = apiWriter(libraries.map(({ folder }) => folder));
  for (const { name, description, folder } of libraries)
    await expectPage(basename(folder), name, [description, ...sectionsOf(folder)]);
});

test('the reference has an index', () =>
  expectPage('README', 'Reference', [
    '- [Commands and flags](commands.md)\n- [Keys of a problem file](keys.md)',
    '## Libraries',
    libraries
      .map(({ name, description, folder }) => `- [${name}](${basename(folder)}.md): ${description}`)
      .join('\n'),
  ]));
