import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { problemSchema } from '../src/schema.js';

const schema: any = problemSchema();

test('the published schema is current (npm run schemas rewrites it)', () =>
  expect(`${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot(
    '../../../schemas/problem.schema.json',
  ));

test('the examples pass, and mistakes fail', () => {
  const isValid = new Ajv2020().compile(JSON.parse(JSON.stringify(schema)));
  for (const name of ['reservoir', 'fibres']) {
    const text = readFileSync(new URL(`../../../examples/${name}.json`, import.meta.url), 'utf8');
    expect(isValid(JSON.parse(text))).toBe(true);
  }
  for (const mistake of [
    { shap: [3] },
    { shape: [0] },
    { boundary: { low: 'periodic', high: 'neumann' } },
    { method: { cycle: 'X' } },
    { method: { threads: 0 } },
  ]) {
    expect(isValid(mistake)).toBe(false);
  }
});
