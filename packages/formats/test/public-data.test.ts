import { describe, expect, test } from 'vitest';
import { hasData, readAnswers, readData } from '../../../test/shared-data.js';
import { readArray, readJson, readSparseMatrix } from '../src/index.js';
import { parseNumberTable } from '../src/pasted/number-table.js';
import { expectRefusal, read } from './support.js';

const answers: Record<string, any> = hasData ? readAnswers() : {};
const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);
const expectNear = (value: number, expected: number, tolerance = 1e-10) =>
  expect(Math.abs(value / expected - 1)).toBeLessThan(tolerance);

describe.skipIf(!hasData)('public data', () => {
  const records = 'npy/stable-loc-scale-sample-data.npy';
  const arrays = Object.keys(answers).filter((name) => answers[name].shape && name !== records);

  test.each(arrays)('%s', async (name) => {
    const answer = answers[name];
    const { shape, data, imaginary } = await readArray(readData(name), { name });
    expect(shape).toEqual(answer.shape);
    if (answer.rows) expect([...data]).toEqual(answer.rows.flat());
    expect(imaginary && [...imaginary]).toEqual(answer.imaginary_rows?.flat());
    if (answer.sum) expectNear(sum(data), answer.sum);
    if (answer.pixel_sum) expect(sum(data)).toBe(answer.pixel_sum);
    if (answer.first_in_c_order) expect([...data.subarray(0, 4)]).toEqual(answer.first_in_c_order);
    if (answer.min)
      expectNear(
        data.reduce((least, value) => Math.min(least, value)),
        answer.min,
        1e-6,
      );
    if (answer.max)
      expectNear(
        data.reduce((most, value) => Math.max(most, value)),
        answer.max,
        1e-6,
      );
    if (answer.nonzeros)
      expect((await readSparseMatrix(readData(name))).values).toHaveLength(answer.nonzeros);
    if (answer.label_counts) {
      expect([0, 1, 2].map((label) => data.filter((value) => value === label).length)).toEqual(
        answer.label_counts,
      );
    }
  });

  test.each(['spe10_model1_perm.csv', 'PERM_SPE10MODEL1.INC'])(
    '%s equals its .npy',
    async (name) => {
      const shape = name.endsWith('csv') ? undefined : [20, 100];
      expect(await read(readData(name), { name, shape })).toEqual(
        await read(readData('spe10_model1_perm.npy')),
      );
    },
  );

  test('the vertical permeability of SPE10 model 2', async () => {
    expect((await readArray(readData('spe10_model2_permz.npy'))).shape).toEqual([85, 220, 60]);
  });

  test('a record array needs a field named', async () => {
    await expectRefusal(() => read(readData(records)), /record fields "param", "x"/);
    const { shape, data } = await read(readData(records), { key: 'cdf' });
    expect(shape).toEqual(answers[records].shape);
    expect(data.every((value) => value > 0 && value < 1)).toBe(true);
  });

  test('wavelet filters keep their sums when pasted', async () => {
    const filters: any = await readJson(readData('wavelet_filters.json'));
    for (const [name, answer] of Object.entries<any>(answers['wavelet_filters.json'].filters)) {
      expectNear(
        sum(Float64Array.from(parseNumberTable(JSON.stringify(filters[name])).values)),
        answer.sum,
      );
    }
  });
});
