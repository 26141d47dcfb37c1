import { expect, test } from 'vitest';
import { studyJsonSchema } from '../src/study/schema.js';

test('the published schema is current (npm run schemas rewrites it)', () =>
  expect(`${JSON.stringify(studyJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../../schemas/study.schema.json',
  ));
