import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, run, temporaryFolder } from './workspace.js';

const folder = temporaryFolder();

test('in CI a test may skip for want of data, and not of a tool', async () => {
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  const runWithout = (thing: string) => {
    const lines = [
      `import { describe, test } from 'vitest';`,
      `const ${thing} = false;`,
      `describe.skipIf(!${thing})('a suite', () => {`,
      `  test('a test', () => {});`,
      `});`,
      `test.skipIf(!${thing})(`,
      `  'another', () => {});`,
    ];
    writeFileSync(join(folder, 'a.test.js'), lines.join('\n'));
    const reporter = `--reporter=${join(root, 'test/no-skips.ts')}`;
    return run(folder, ['node_modules/.bin/vitest', 'run', '--includeTaskLocation', reporter]);
  };
  await runWithout('hasData');
  await expect(runWithout('hasTool')).rejects.toThrow(/a suite > a test[^]*> another/);
});
