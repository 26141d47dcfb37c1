import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { availableThreads } from '../src/index.js';
import { allocatePages, combine, type Extent, Workspace } from '../src/internal.js';
import { onRanks } from './simulated-ranks.js';

test('compacting keeps the arrays that it is given, without gaps, and frees the rest', () => {
  const workspace = new Workspace();
  const mark = workspace.mark();
  const written = (...values: number[]): Extent => {
    const address = workspace.allocate(4000);
    workspace.words.set(values, address / 4 + 3);
    return [address + 12, 4 * values.length];
  };
  const arrays = [[written(1, 2), written(), written(3)], [], [written(4, 5, 6)]];
  expect(() => workspace.compact(mark, [[[workspace.mark(), 4]]])).toThrow('free');
  const [first, , last] = workspace.compact(mark, arrays);
  expect([first, last, workspace.mark()]).toEqual([mark, mark + 64, mark + 128]);
  workspace.allocate(20_000);
  const read = (address: number) => [...workspace.words.subarray(address / 4, address / 4 + 3)];
  expect([...read(first), ...read(last)]).toEqual([1, 2, 3, 4, 5, 6]);
});

test('compacting refuses arrays out of order before it moves any', () => {
  const workspace = new Workspace();
  const mark = workspace.mark();
  const [low, high] = [1, 2].map((value): Extent[] => {
    const address = workspace.allocate(64);
    workspace.words[address / 4] = value;
    return [[address, 4]];
  });
  expect(() => workspace.compact(mark, [high, low])).toThrow('out of order');
  expect(workspace.words[mark / 4]).toBe(1);
});

test.each([100, 5000, 3_000_000, 7_000_004])('%i bytes of pages come as zeros', (bytes) => {
  const workspace = new Workspace();
  const dirty = workspace.allocate(5_000_000);
  workspace.words.fill(7, dirty / 4, (dirty + 5_000_000) / 4);
  workspace.release(dirty + 64);
  const address = allocatePages(workspace, bytes, 'zero');
  const words = workspace.words.subarray(address / 4, (address + bytes) / 4);
  expect([workspace.words[address / 4 - 1], words.some((word) => word !== 0)]).toEqual([7, false]);
});

test('every rank combines the same values in the same order', () => {
  const values = [1e16, 1, -1e16, 1];
  const results = onRanks(4, (ranks) => [
    ...combine(ranks, [values[ranks.rank], ranks.rank]),
    ...combine(ranks, [-1 - ranks.rank, -1 - ranks.rank], Math.max),
    ...combine(ranks, [ranks.rank, ranks.rank + 1], [Math.max, Math.min]),
  ]);
  expect(results).toEqual(values.map(() => [1, 6, -1, -1, 3, 1]));
});

test('in Node, a solve may use every core that the process has', () => {
  expect(availableThreads()).toBe(availableParallelism());
});
