import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { published, root } from './workspace.js';

const libraries = published.filter(({ exports = {} }) => '.' in exports);

// An entry of the reference has a sentence only if its source has a doc comment.
test.each(libraries)(
  'the manual explains every function and class of $name',
  async ({ folder }) => {
    const page = readFileSync(join(root, 'docs/reference', `${basename(folder)}.md`), 'utf8');
    const explained = [...page.matchAll(/^### (\w+)\n\n(?!```)/gm)].map(([, name]) => name);
    const names = Object.keys(await import(join(root, folder, 'src/index.ts')));
    expect(names.filter((name) => !explained.includes(name)).join(' ')).toBe('');
  },
);
