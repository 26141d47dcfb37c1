import { readFileSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv/dist/2020';
import { describe, expect, it } from 'vitest';
import { expandStudy } from '../src/study/expand.js';
import { readStudy } from '../src/study/read.js';
import { StudyFiles } from '../src/study/study-files.js';
import { toTask } from '../src/study/task.js';
import { bench } from './support.js';

const schemaPath = new URL('../../../schemas/study.schema.json', import.meta.url);
const studies = fileURLToPath(new URL('../studies/', import.meta.url));

async function tasksOf(path) {
  const { runs } = expandStudy(await readStudy(path));
  return Promise.all(runs.map(async (run) => (await toTask(run, new StudyFiles('.'))).task));
}

describe('study files', () => {
  it('are valid as shipped', async () => {
    const validate = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync(schemaPath, 'utf8')),
    );
    expect(validate({ sweep: { epsilon: 1 } })).toBe(false);
    expect(validate({ problem: { boundary: 'open' } })).toBe(false);
    expect(validate({ problem: 'p.json', sweep: { boundary: [null, 'neumann'] } })).toBe(true);
    for (const file of await readdir(studies)) {
      expect(validate(JSON.parse(readFileSync(studies + file, 'utf8'))), file).toBe(true);
      expect((await tasksOf(studies + file)).length).toBeGreaterThan(10);
    }
  });

  it('cross their cases with the sweep, and let null unset a key', () => {
    const { runs } = expandStudy({
      measure: 'predict',
      method: { smoother: 'jacobi' },
      cases: [{ smoother: null }, { weight: 0.5 }],
      sweep: { order: [2, 4] },
    } as any);
    expect(runs.map(({ settings }) => settings)).toEqual([
      { order: 2 },
      { order: 4 },
      { smoother: 'jacobi', weight: 0.5, order: 2 },
      { smoother: 'jacobi', weight: 0.5, order: 4 },
    ]);
  });

  it('turn the weak direction by the angle', async () => {
    const { path } = bench({ 's.json': { problem: { shape: [7, 7], epsilon: 0.01, angle: 30 } } });
    const [{ problem }] = await tasksOf(path('s.json'));
    const weak = [Math.sqrt(3) / 2, 1 / 2];
    (problem.coefficient as any).tensor.forEach((row, axis) => {
      expect(row[0] * weak[0] + row[1] * weak[1]).toBeCloseTo(0.01 * weak[axis], 14);
    });
  });

  const many = Array.from({ length: 400 }, (_, index) => index + 1);
  it.each([
    ['a later version', { version: 3 }, /version/],
    ['a misplaced key', { problem: { smoother: 'jacobi' } }, /belongs in "method"/],
    ['an empty list', { sweep: { seed: [] } }, /sweep.seed/],
    ['a bad value', { sweep: { epsilon: [1, -1] } }, /sweep.epsilon\[1\]/],
    ['an unknown measure', { measure: 'speed' }, /"solve"/],
    ['too many runs', { sweep: { seed: many, sweeps: many } }, /160000 runs/],
    ['a key set twice', { cases: [{ seed: 1 }], sweep: { seed: [2] } }, /both by a case/],
    ['a repeated label', { cases: [{ label: 'a' }, { label: 'a' }] }, /cases\[1\] needs a label/],
    ['an unknown column', { columns: ['iteratons'] }, /Did you mean "iterations"/],
    ['a figure of a fixed key', { figures: [{ x: 'epsilon' }] }, /figures\[0\].x/],
    ['two coefficients', { problem: { epsilon: 1, coefficient: 2 } }, /cannot go with/],
    ['a mask without a scheme', { measure: 'mask' }, /needs a "scheme"/],
    [
      'the sines on other sides',
      { problem: { rhs: 'paper-stated', boundary: 'neumann' } },
      /"boundary"/,
    ],
  ])('may not have %s', async (_, study, message) => {
    await expect(tasksOf(bench({ 's.json': study }).path('s.json'))).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });
});
