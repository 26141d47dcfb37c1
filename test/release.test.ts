// What version 0.1.0 offered and stored. `release/surface.json` was recorded from it with the
// functions beside that file, and it read or wrote all of `release/stored`. Neither may change.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { beforeAll, describe, expect, test } from 'vitest';
import { allowedKeys, flagsOf, printedKeys, runApp } from './release/commands.js';
import { exportsOf } from './release/exports.js';
import surface from './release/surface.json' with { type: 'json' };
import { readManifest, root, temporaryFolder } from './workspace.js';

const folder = temporaryFolder();
beforeAll(() => cpSync(join(root, 'test/release/stored'), folder, { recursive: true }));

const missing = (released: string[], now: string[]) =>
  released.filter((name) => !now.includes(name));
const stored = (name: string) => JSON.parse(readFileSync(join(folder, name), 'utf8'));
const printed = async (line: string) =>
  JSON.parse((await runApp(root, folder, `${line} --json`)).stdout);

describe('nothing released is missing', () => {
  test('of the exports, their members and their arguments', () => {
    const names = Object.values(surface.exports).flatMap((paths) =>
      paths.flatMap((path) => /^(?:type )?(\w+)$/.exec(path)?.[1] ?? []),
    );
    const now = exportsOf(root, Object.keys(surface.exports), new Set(names));
    for (const [library, released] of Object.entries(surface.exports)) {
      expect.soft(missing(released, now[library]), library).toEqual([]);
    }
    expect(missing(surface.entries, Object.keys(readManifest(root).exports))).toEqual([]);
  });

  test.each(Object.entries(surface.flags))('of the flags of %s', async (command, released) =>
    expect(missing(released, await flagsOf(root, command))).toEqual([]),
  );

  test.each(Object.entries(surface.printed))('of the keys from %s', async (line, released) =>
    expect(missing(released, await printedKeys(root, folder, line))).toEqual([]),
  );

  test.each(Object.entries(surface.schemas))('of the keys of a %s file', (name, released) =>
    expect(missing(released, allowedKeys(root, name))).toEqual([]),
  );
});

describe('what the release stored opens whole', () => {
  test('a problem file has the same solution', async () => {
    await printed('cli solve problem.json --out now.npy');
    const [now, then] = await Promise.all(
      ['now.npy', 'solution.npy'].map((name) => readArray(readFileSync(join(folder, name)))),
    );
    expect(now.shape).toEqual(then.shape);
    expect([...now.data]).toEqual([...then.data].map((value) => expect.closeTo(value, 9)));
  });

  test('a mask has the same entries and properties', async () =>
    expect(await printed('cli mask mask.json')).toMatchObject(stored('mask.json')));

  test.each(Object.entries(surface.certificates))(
    '%s proves the same bounds',
    async (name, verdict) => expect(await printed(`cli verify ${name}`)).toMatchObject(verdict),
  );

  const rerun = (out: string, flags = '') => {
    cpSync(join(folder, 'results'), join(folder, out), { recursive: true });
    return printed(`experiments run study.json --out ${out}${flags}`);
  };

  test('a study reuses its saved runs', async () => {
    const { study, rows } = stored('results/results.json');
    const now = await rerun('reused', ' --reuse');
    expect(now).toMatchObject({ study, rows });
    expect(now.rows.map(({ savedBy }) => typeof savedBy)).toEqual(rows.map(() => 'string'));
  });

  test('a study that is computed again agrees with its saved runs, and keeps them', async () => {
    const { rows } = await rerun('computed');
    stored('results/results.json').rows.forEach(({ values, history }, index) => {
      const rate = expect.closeTo(values.rate, 4);
      expect(rows[index].values).toMatchObject({ ...values, rate, residual: expect.any(Number) });
      expect(rows[index].history).toEqual(history.map((residual) => expect.closeTo(residual, 12)));
    });
    for (const file of readdirSync(join(folder, 'results/runs'))) {
      const { stamp, outcome } = stored(`results/runs/${file}`);
      expect(stored(`computed/runs/${file}`).earlier).toEqual([{ stamp, outcome }]);
    }
  });
});
