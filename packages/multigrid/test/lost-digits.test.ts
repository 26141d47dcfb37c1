// Answers that lie in the last digits of their data, each against what conservation or a closed form gives.
import { describe, expect, test } from 'vitest';
import { evolve, solve } from '../src/index.js';
import { solveExactly, stepExactly } from './support/exact.js';
import { sample, seeded, worstError } from './support/sparse.js';
import { expectRight } from './support/verdict.js';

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

describe('floating terminals between periodic sides', () => {
  const where = new Uint8Array(900).fill(1, 100, 102).fill(2, 300, 301).fill(3, 610, 612);
  const box: any = {
    shape: [30, 30],
    spacing: 1,
    coefficient: rough(30),
    boundary: ['periodic', 'neumann'],
  };

  test.each([1e6, 1e12, 1e18])('follow one step to t = %d', async (time) => {
    for (const second of [0, 1]) {
      const terminals = { where, totals: { 1: -1, 2: second, 3: 0 } };
      const problem = { ...box, terminals, transient: { scheme: 'euler', times: [time] } };
      const { states, solution } = await evolve(problem);
      expectRight(problem, { ...states[0], solution }, stepExactly(problem)[0]);
    }
  });

  test.each([1e-12, 1e-21])('are drained by a reaction of %d', async (reaction) => {
    const terminals = { where, totals: { 1: 1, 2: 0, 3: 0 } };
    const { solution, inflow } = await solve({ ...box, terminals, reaction });
    expect(solution[0] * reaction * 895).toBeCloseTo(1, 7);
    const spread = solveExactly({ ...box, terminals, removeMean: true });
    expect(inflow![0][0]).toBeCloseTo(spread.inflow(0, 0), 6);
  });
});

test.each([1e-20, 1e-27, 1e-30, 1e-60])(
  'a sealed box with a reaction of %d gets its level, or a failure that names the cause',
  async (reaction) => {
    const box: any = { shape: [30, 30], spacing: 1, coefficient: rough(30), boundary: 'neumann' };
    const dipole = new Float64Array(900).fill(1, 5, 6).fill(-1, 800, 801);
    const level = solveExactly({ ...box, rhs: dipole }).solution;
    for (const [rhs, exact, least] of [
      [1, level.map(() => 1 / reaction), 1e-30],
      [dipole, level, 1e-20],
    ] as const) {
      const found = await solve({ ...box, rhs, reaction }).catch((error) => error);
      if (found.solution) expect(worstError(found.solution, exact)).toBeLessThan(1e-5);
      else
        expect([reaction < least, found.message]).toEqual([
          true,
          expect.stringMatching('make it 0'),
        ]);
    }
  },
);

test('the last digits of f fill a sealed box exactly, until it matters whether they were meant', async () => {
  const rhs = [0.1, 0.2, -0.3];
  const box: any = { shape: [3], centering: 'cell', spacing: 0.7, boundary: 'neumann', rhs };
  const at = (time: number, more = {}) =>
    evolve({ ...box, ...more, transient: { scheme: 'euler', times: [time] } });
  // As floats the three sum to 2⁻⁵⁵.
  expect((await at(1e9)).states[0].stored / (0.7 * 2 ** -55 * 1e9)).toBeCloseTo(1, 6);
  await expect(at(1e20)).rejects.toThrow('Set removeMean');
  const steady = (await solve(box)).solution;
  expect(worstError((await at(1e20, { removeMean: true })).solution, steady)).toBeLessThan(1e-7);
  const sources = rhs.map((rate, i) => ({ at: [i], rate: rate * 0.7 }));
  expect(worstError((await at(1e20, { rhs: 0, sources })).solution, steady)).toBeLessThan(1e-7);
});

test('Euler steps keep a flow that lies below the last digit of u', async () => {
  const { states } = await evolve({
    shape: [1],
    centering: 'cell',
    spacing: 1,
    boundary: { dirichlet: 1 },
    transient: { scheme: 'euler', times: [1e6, 2e6, 3e6] },
  });
  // Each step leaves 1/(1 + 4h) of the distance to 1.
  expect(states[2].inflow[0][0] * (1 + 4e6) ** 3).toBeCloseTo(2, 4);
});

test.each([66, 70, 74, 78, 82, 86])(
  'both sides have the flux through layers of contrast 2^%i, which is their closed form',
  async (power) => {
    const [random, shape] = [seeded(power), [40, 24, 25]];
    const layers = Array.from({ length: 40 }, (_, k) =>
      k % 39 > 0 && random.next() < 0.3 ? 2 ** -power : 1,
    );
    const pores = Array.from({ length: 600 }, () => Number(random.next() < 0.7));
    const coefficient = layers.flatMap((k) => pores.map((pore) => k * pore));
    const boundary: any = [{ low: { dirichlet: 1 }, high: 'dirichlet' }, 'neumann', 'neumann'];
    const { inflow } = await solve({ shape, coefficient, spacing: 1, boundary });
    const flux = pores.reduce((a, b) => a + b) / layers.reduce((sum, k) => sum + 1 / k, 0);
    expect(inflow![0].map((flow) => flow / flux)).toEqual(
      [1, -1].map((one) => expect.closeTo(one, 6)),
    );
  },
);
