// Answers that lie in the last digits of their data, each against what conservation or a closed form gives.
import { expect, test } from 'vitest';
import { evolve, solve } from '../src/index.js';
import { sample, seeded } from './support/sparse.js';

const sizes = [30, 90];
const rough = (n: number) =>
  seeded(n)
    .values(n * n)
    .map(Math.exp);
const inBlock = (n: number, from: number, to: number) =>
  sample([n, n], (index) => Number(index.every((at) => at >= from && at < to)));

test.each(sizes)('a film to a large ambient value passes on a faint flux, on %i²', async (n) => {
  for (const [ambient, flux] of [
    [300.1, 1e-10],
    [-9999999.29, 1e-8],
  ]) {
    const { inflow } = await solve({
      shape: [n, n],
      spacing: 1,
      coefficient: rough(n),
      boundary: [
        'neumann',
        { low: { robin: { alpha: 1, value: ambient } }, high: { neumann: flux } },
      ],
    });
    expect(-inflow![1][0] / (flux * n)).toBeCloseTo(1, 7);
  }
});

test.each(sizes)('nothing flows through one weak film, on %i²', async (n) => {
  const { status, inflow, solution } = await solve({
    shape: [n, n],
    spacing: 1,
    coefficient: rough(n),
    boundary: ['periodic', { low: { robin: { alpha: 1e-9, value: 20.3e-9 } }, high: 'neumann' }],
    terminals: { where: inBlock(n, 5, 8), totals: { 1: 0 } },
  });
  expect([status, inflow![1][0]]).toEqual(['converged', 0]);
  expect(solution.at(-1)).toBeCloseTo(20.3, 9);
});

test.each([1e6, 1e8])('the flux across a tensor of anisotropy %d is right', async (ratio) => {
  const [a, b] = [(1 + 1 / ratio) / 2, (1 - 1 / ratio) / 2];
  const linear = sample([40], ([i]) => (((i + 0.5) / 40) * b) / a);
  const { inflow } = await solve({
    shape: [40, 40],
    centering: 'cell',
    coefficient: {
      tensor: [
        [a, b],
        [b, a],
      ],
    },
    boundary: [
      { low: { dirichlet: linear.map((u) => u + 1) }, high: { dirichlet: linear } },
      'neumann',
    ],
  });
  expect(inflow![0][0] / (((a - b) * (a + b)) / a)).toBeCloseTo(1, 5);
});

test.each([
  ['euler', 1 / 1.1],
  ['sdirk2', Math.exp(-0.1)],
] as const)(
  'a noisy start in a strong block adds no content in long steps of %s',
  async (scheme, decay) => {
    const [n, reaction] = [30, 1e-13];
    const initial = seeded(1)
      .values(n * n)
      .map(Math.abs);
    const block = inBlock(n, 10, 20);
    const { solution } = await evolve({
      shape: [n, n],
      spacing: 1,
      boundary: 'neumann',
      reaction,
      coefficient: rough(n).map((k, cell) => (block[cell] ? 1e5 * k : k)),
      transient: { times: [0.1 / reaction], initial, scheme },
    });
    const mean = initial.reduce((a, b) => a + b) / n ** 2;
    for (const value of solution) expect(value).toBeCloseTo(mean * decay, 5);
  },
);

test('an exchange that lies only in a terminal is refused', async () => {
  const where = inBlock(10, 3, 6);
  const exchanges = [{ name: 'leak', conductance: where, value: 5 }];
  await expect(
    solve({ shape: [10, 10], exchanges, terminals: { where, totals: { 1: 0 } } }),
  ).rejects.toThrow('"leak" lies only in closed cells or terminals');
});
