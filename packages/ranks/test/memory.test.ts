import { totalmem } from 'node:os';
import { expect, test } from 'vitest';
import { freeMemory } from '../src/index.js';
import { formatBytes, toBytes } from '../src/internal.js';

test("the free memory is a part of the machine's", () => {
  expect(freeMemory()).toBeGreaterThan(0);
  expect(freeMemory()).toBeLessThan(totalmem());
});

test('sizes are read and written in powers of 1024', () => {
  expect(['16G', '1.5 GiB', '512mb', '1000', 7].map(toBytes)).toEqual([
    2 ** 34,
    1.5 * 2 ** 30,
    2 ** 29,
    1000,
    7,
  ]);
  expect(['G', '1,5G', '16 gigs', null].map(toBytes)).toEqual([NaN, NaN, NaN, NaN]);
  expect([100, 1.5 * 2 ** 30, 2 ** 52].map(formatBytes)).toEqual([
    '100 bytes',
    '1.5 GiB',
    '4100 TiB',
  ]);
});
