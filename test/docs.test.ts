// Runs the examples in the manual, and those of the last release, and follows the manual's links.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blocksOf, exampleRunner, isExample, isLacking, pages, proseOf } from './examples.js';
import released from './release/examples.json' with { type: 'json' };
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
});

/** The release's examples whose answers have changed knowingly, each with the upgrade step of its changeset. */
const upgrades: Record<string, [from: string, to: string]> = {
  'docs/python.md:41': ['centering="cell"', 'centering="cell", spacing="unit-box"'],
};

const runExample = exampleRunner();

const withExamples = pages.filter((page) => blocksOf(page).some(isExample));

// Pages run side by side, and the examples of each in order.
describe.concurrent.each([...new Set([...withExamples, ...Object.keys(released)])])(
  '%s',
  (page) => {
    const inOrder = { concurrent: false };
    for (const block of pages.includes(page) ? blocksOf(page).filter(isExample) : [])
      test.skipIf(isLacking(block))(`runs the example on line ${block.line}`, inOrder, () =>
        runExample(page, block),
      );

    for (const { prints = [], ...example } of released[page] ?? []) {
      const name = `the release's line ${example.line} runs, and prints what it did`;
      test.skipIf(isLacking(example))(name, inOrder, async ({ expect }) => {
        const [from, to] = upgrades[`${page}:${example.line}`] ?? ['', ''];
        expect(example.code).toContain(from);
        const text = await runExample(page, { ...example, code: example.code.replace(from, to) });
        const printed = (text.match(/-?\d+(\.\d+)?(e[-+]?\d+)?/g) ?? []).map(Number);
        const isPrinted = (value: number) =>
          printed.some((now) => Math.abs(now / value - 1) < 1e-3);
        expect(
          prints.filter((value) => !isPrinted(value)),
          text,
        ).toEqual([]);
      });
    }
  },
);
