// Input that could act on no cell is refused, whatever else the problem holds.
import { expect, test } from 'vitest';
import { evolve, solve, upscale } from '../src/index.js';
import { sample } from './support/sparse.js';

const shape = [8, 9];
const where = (holds: (i: number, j: number) => boolean) =>
  sample(shape, ([i, j]) => Number(holds(i, j)));
// A fin that stands on the low side of axis 0.
const fin = where((i, j) => i < 6 && j > 2 && j < 6);
const [air, core] = [fin.map((k) => 1 - k), where((i, j) => i === 3 && j === 4)];
const film = { robin: { alpha: 2, value: 1 } };
const base = { shape, coefficient: fin, boundary: [{ low: film, high: 'neumann' }, 'neumann'] };
const terminals = { where: core, values: { 1: 1 } };
const onBase = (isOpen: boolean) => fin.slice(0, 9).map((k) => Number(k > 0 === isOpen));

test.each<[string, object]>([
  ['high side of axis 0', { boundary: [{ low: film, high: { neumann: 1 } }, 'neumann'] }],
  ['high side of axis 0', { boundary: [film, 'neumann'], surface: film }],
  ['high side of axis 0', { boundary: film }],
  ['low side of axis 1', { boundary: ['dirichlet', { neumann: 1 }], surface: film }],
  [
    'low side of axis 0',
    { boundary: [{ low: { neumann: onBase(false) }, high: 'dirichlet' }, 'neumann'] },
  ],
  ['or terminals', { terminals: { where: where((i) => i === 0), values: { 1: 1 } } }],
  ['rhs would', { rhs: air }],
  ['rhs would', { rhs: 1, coefficient: 0, boundary: 'dirichlet' }],
  ['terminals.totals', { rhs: core, terminals }],
  ['in fixed cells', { rhs: core, fixed: { where: core, value: 1 } }],
  ['reaction would', { reaction: air }],
  ['reaction would', { reaction: core, terminals }],
  ['surface would', { surface: film, coefficient: fin.map((k) => k + 1e-9) }],
  ['surface would', { surface: { neumann: air } }],
  ['"leak" lies', { exchanges: [{ name: 'leak', conductance: core, value: 5 }], terminals }],
  ['storage would', { transient: { times: [1], storage: core }, terminals }],
  ['initial would', { transient: { times: [1], initial: air } }],
])('%s: case %#', async (words, keys) => {
  const problem: any = { ...base, ...keys };
  await expect(solve(problem)).rejects.toThrow(words);
  await expect(evolve({ transient: { times: [1] }, ...problem })).rejects.toThrow(words);
});

test.each<object>([
  { rhs: 1, reaction: fin.map((k) => 2 - k), surface: film },
  { rhs: air.map(() => 0), reaction: air.map(() => 0) },
  { boundary: [{ low: { neumann: onBase(true) }, high: { dirichlet: 1 } }, 'neumann'], terminals },
  { fixed: { where: core, value: 1 }, transient: { times: [1], initial: core } },
])('input that acts on some cell is taken: case %#', async (keys) => {
  expect((await solve({ ...base, ...keys } as any)).status).toBe('converged');
});

test('one closed side among films is named in a warning', async () => {
  const { warnings } = await solve({ ...base, boundary: [film, 'neumann'] } as any);
  expect(warnings).toEqual([expect.stringMatching('high side of axis 0 touches only closed')]);
});

test('upscale refuses a contact with a label that no block has', async () => {
  const sample = { shape, coefficient: fin };
  await expect(upscale(sample, { blocks: [4, 3], contacts: '0:3=1' })).rejects.toThrow(
    'no cell has the label 3',
  );
});
