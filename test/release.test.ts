// `release/stored` holds files that a release read or wrote. Mend the code, never these files.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { beforeAll, describe, expect, test } from 'vitest';
import { root, run, temporaryFolder } from './workspace.js';

const folder = temporaryFolder();
beforeAll(() => cpSync(join(root, 'test/release/stored'), folder, { recursive: true }));

const stored = (name: string) => JSON.parse(readFileSync(join(folder, name), 'utf8'));
async function printed(line: string) {
  const [app, ...words] = line.split(' ');
  const program = join(root, 'apps', app, 'dist/index.js');
  return JSON.parse(await run(folder, [process.execPath, program, ...words, '--json']));
}

describe('what releases stored opens whole', () => {
  test.each([
    ['problem.json', 'solution.npy'],
    ['vertices.json', 'vertices.npy'],
    ['cells.json', 'cells.npy'],
    ['version-2.json', 'version-2.npy'],
  ])('%s has the same solution', async (problem, solution) => {
    await printed(`cli solve ${problem} --out now.npy`);
    const [now, then] = await Promise.all(
      ['now.npy', solution].map((name) => readArray(readFileSync(join(folder, name)))),
    );
    expect(now.shape).toEqual(then.shape);
    expect([...now.data]).toEqual([...then.data].map((value) => expect.closeTo(value, 9)));
  });

  test('a mask has the same entries and properties', async () =>
    expect(await printed('cli mask mask.json')).toMatchObject(stored('mask.json')));

  test.each([
    [
      'certificate.json',
      {
        valid: true,
        lower: 1.6180339887490858,
        upper: 1.6180339887499278,
        exact: null,
        reason: null,
      },
    ],
    [
      'scheme-certificate.json',
      { valid: true, lower: 0.5, upper: 0.5, exact: '1/2', reason: null },
    ],
  ])('%s proves the same bounds', async (name, verdict) =>
    expect(await printed(`cli verify ${name}`)).toMatchObject(verdict),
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
