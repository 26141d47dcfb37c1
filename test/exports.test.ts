import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, pages, proseOf } from './examples.js';
import notYet from './not-yet.json' with { type: 'json' };
import { published, root } from './workspace.js';

const manual = new Set(
  pages
    .filter((page) => !/CONTRIBUTING|architecture/.test(page))
    .flatMap((page) => [
      ...(proseOf(page).match(/`[^`\n]*`/g) ?? []),
      ...blocksOf(page).map(({ code }) => code),
    ])
    .flatMap((code) => code.match(/\w+/g) ?? []),
);
const libraries = published.filter(
  ({ exports = {}, folder }) => '.' in exports && !notYet.exportsShown.includes(folder),
);

test.each(libraries)('the manual shows every function and class of $name', async ({ folder }) => {
  const names = Object.keys(await import(join(root, folder, 'src/index.ts')));
  expect(names.filter((name) => !manual.has(name)).join(' ')).toBe('');
});
