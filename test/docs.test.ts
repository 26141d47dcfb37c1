// Runs the examples in the manual and follows its links.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blocksOf, exampleRunner, isExample, isLacking, pages, proseOf } from './examples.js';
import { published, root } from './workspace.js';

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

const runExample = exampleRunner();

describe.each(pages)('%s', (page) => {
  const blocks = blocksOf(page);

  test('has links that resolve', () => {
    const broken = linksOf(page).filter((link) => {
      const [path, anchor] = decodeURI(link).split('#');
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(root, target))) return true;
      return anchor !== undefined && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
    });
    expect(broken).toEqual([]);
  });

  if (published.some(({ folder }) => page === `${folder}/README.md`)) {
    test('links to nothing outside its package, with which it ships', () =>
      expect(linksOf(page).filter((link) => link.startsWith('..'))).toEqual([]));
  }

  test('has no example that escapes by another name for its language', () => {
    const aliases = /^(bash|shell|console|zsh|javascript|mjs|ts|typescript|py|python3|)$/;
    expect(blocks.filter(({ language }) => aliases.test(language))).toEqual([]);
  });

  for (const block of blocks.filter(isExample))
    test.skipIf(isLacking(block))(`runs the example on line ${block.line}`, () =>
      runExample(page, block),
    );
});
