// Each package as a newcomer meets it: packed by `npm run pack`, installed by the line printed, and tried by its README.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, isLacking } from '../examples.js';
import { python } from '../python.js';
import { published, root, run, shellEnvironment, temporaryFolder } from '../workspace.js';

const scratch = temporaryFolder();
const pack = (name: string) =>
  run(
    root,
    ['npm', 'run', '-s', 'pack', '--', name, '--out', join(scratch, "packed 'here'", name)],
    { PYTHON: python?.command },
  );

for (const { folder, name } of published) {
  const examples = blocksOf(`${folder}/README.md`).filter(({ language }) =>
    ['js', 'sh'].includes(language),
  );
  if (examples.length === 0) continue;

  test.skipIf(examples.some(isLacking))(
    `${name} runs and type-checks its README`,
    { timeout: 600_000 },
    async () => {
      const project = join(scratch, basename(folder));
      mkdirSync(project);
      writeFileSync(join(project, 'package.json'), '{}');
      const environment = {
        PATH: join(project, 'node_modules/.bin') + delimiter + shellEnvironment.PATH,
        npm_config_prefer_offline: 'true',
        npm_config_audit: 'false',
      };
      const shell = (script: string) => run(project, ['sh', '-ec', script], environment);
      await shell(await pack(basename(folder)));

      for (const { language, code, line } of examples) {
        if (language === 'sh') {
          await shell(code);
          continue;
        }
        for (const ending of ['mjs', 'mts'])
          writeFileSync(join(project, `line-${line}.${ending}`), code);
        await run(project, ['node', `line-${line}.mjs`]);
        await run(project, [
          ...[
            'node',
            join(root, 'node_modules/typescript/bin/tsc'),
            `line-${line}.mts`,
            '--noEmit',
          ],
          ...['--strict', '--module', 'nodenext', '--target', 'es2022', '--skipDefaultLibCheck'],
          ...['--typeRoots', join(root, 'node_modules/@types'), '--types', 'node'],
        ]);
      }
    },
  );
}

test.skipIf(!python?.hasPip)('the Python package installs, and runs its README', async () => {
  const line = (await pack('python')).trim();
  await run(scratch, [
    'sh',
    '-c',
    `"$0" -m ${line} --no-deps --no-index --target site`,
    python.command,
  ]);
  const [{ code }] = blocksOf('apps/python/README.md').filter(
    ({ language }) => language === 'python',
  );
  expect(await run(scratch, [python.command, '-c', code], { PYTHONPATH: 'site' })).toMatch(
    /^0\.0736/,
  );
});

test('an unknown name gets the list of names', () =>
  expect(pack('solver')).rejects.toThrow(/no package @anisogrid\/solver[^]*multigrid/));
