// Media whose features the finest grids follow, and the coarse ones do not.
import { expect, test } from 'vitest';
import { blurredNoise } from '../../../bench/problems/hard-media.js';
import { createSolver, solve } from '../src/index.js';
import { solveExactly } from './support/exact.js';
import { checkerboard, throughFlow } from './support/media.js';
import { relativeError, sample, seeded } from './support/sparse.js';

const isMixed = ({ levels }: any) =>
  levels[0].nodes === undefined && levels.at(-1).nodes !== undefined;
const sameBits = (a: Float64Array, b: Float64Array) =>
  a.every((value, k) => Object.is(value, b[k]));

function smoothField(shape: number[], width: number, deviation: number) {
  const noise = blurredNoise(shape, width, 8);
  const size = Math.sqrt(noise.reduce((all: number, z: number) => all + z * z, 0) / noise.length);
  return noise.map((z: number) => Math.exp((deviation * z) / size));
}

const media: [string, number[], (shape: number[]) => any][] = [
  [
    'thick blobs',
    [130, 130],
    (shape) => blurredNoise(shape, 8, 8).map((z: number) => (z > 0 ? 1 : 1e-6)),
  ],
  ['a smooth field over many decades', [130, 130], (shape) => smoothField(shape, 3, 4)],
  ['that field in 3D', [26, 26, 26], (shape) => smoothField(shape, 3, 4)],
  [
    'tilted layers in 3D',
    [26, 26, 26],
    (shape) => sample(shape, ([i, , k]) => (Math.floor((0.8 * i + 0.6 * k) / 3) % 2 ? 1 : 1e-8)),
  ],
];

test.each(media)(
  '%s: at most 5 more iterations at 16 times the unknowns',
  async (_, small, medium) => {
    const large = small.map((length) => Math.round(length * 16 ** (1 / small.length)));
    const [few, many] = [
      await solve(throughFlow(small, medium(small))),
      await solve(throughFlow(large, medium(large))),
    ];
    expect(many.levels[0].nodes).toBeUndefined();
    expect(many.iterations).toBeLessThanOrEqual(few.iterations + 5);
  },
);

const shape = [130, 60];
const flow = throughFlow(shape, smoothField(shape, 3, 4));
const random = seeded(5);
const rhs = random.values(130 * 60);
const variants: Record<string, any> = {
  'a through-flow': {},
  'no side that holds': { rhs, removeMean: true, boundary: 'neumann' },
  'a periodic axis': { rhs, boundary: ['dirichlet', 'periodic'] },
  'a reaction': { rhs, reaction: 1e-3 },
  'a complex right-hand side': { rhs, rhsImaginary: rhs, boundary: 'dirichlet' },
  'fixed cells': {
    fixed: { where: sample(shape, () => Number(random.next() < 0.002)), value: rhs },
  },
};

test.each(Object.keys(variants))('%s agrees with a direct solve', async (name) => {
  const problem = { ...flow, ...variants[name] };
  const { solution } = solveExactly({ ...problem, rhsImaginary: undefined });
  for (const precision of ['mixed', 'double'] as const) {
    const result = await solve(problem, { precision });
    expect(isMixed(result)).toBe(true);
    expect(relativeError(result.solution, solution)).toBeLessThan(1e-6);
    expect(relativeError(result.solutionImaginary ?? solution, solution)).toBeLessThan(1e-6);
  }
});

test('updates between the two kinds of hierarchy leave no trace in the bits', async () => {
  const solver = await createSolver(flow);
  const updates = [checkerboard(shape, 37, 1e6), flow.coefficient, smoothField(shape, 4, 5)];
  for (const [k, coefficient] of updates.entries()) {
    await solver.update({ coefficient });
    const [updated, fresh] = [await solver.solve(), await solve({ ...flow, coefficient })];
    expect(isMixed(updated)).toBe(k > 0);
    expect(sameBits(updated.solution, fresh.solution)).toBe(true);
  }
  solver.dispose();
});

test('the bits do not depend on the threads', async () => {
  const problem = throughFlow([520, 400], smoothField([520, 400], 3, 4));
  const [one, three] = [await solve(problem, { threads: 1 }), await solve(problem, { threads: 3 })];
  expect(isMixed(three)).toBe(true);
  expect(sameBits(one.solution, three.solution)).toBe(true);
});
