// The examples of the last release's READMEs and manual, with the values that they printed.
import { describe, expect, test } from 'vitest';
import { exampleRunner, isLacking } from './examples.js';
import released from './release/examples.json' with { type: 'json' };

/** The examples whose answers have changed knowingly, each with the upgrade step of its changeset. */
const upgrades: Record<string, [from: string, to: string]> = {
  'docs/python.md:41': ['centering="cell"', 'centering="cell", spacing="unit-box"'],
};

const runExample = exampleRunner();

describe.each(Object.entries(released))('%s', (page, examples) => {
  for (const { prints = [], ...example } of examples) {
    test.skipIf(isLacking(example))(
      `line ${example.line} runs, and prints what it did`,
      async () => {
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
      },
    );
  }
});
