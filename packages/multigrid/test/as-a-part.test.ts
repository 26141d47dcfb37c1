import { expect, test } from 'vitest';
import { createSolver, type Solver } from '../src/index.js';
import { ROUTE } from '../src/internal.js';
import { assemble } from './support/assemble.js';
import { hardProblem } from './support/hard-problems.js';
import { renumbered, scaledSystem } from './support/matrices.js';
import { inclusions, logNormal, throughFlow } from './support/media.js';
import { networkOf } from './support/network.js';
import { seeded, sizeOf } from './support/sparse.js';

const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, v, k) => sum + v * b[k], 0);
const noise = (seed: number, size: number) =>
  Float64Array.from(seeded(seed).values(size), (value) => value - 0.3);

/** Au and the sum of its terms' magnitudes, from the problem written out as a network. */
function productOf(problem: any, given: Float64Array) {
  const { links, ties, isFree, terminals } = networkOf(problem);
  for (const node of terminals.values()) isFree[node] = 0;
  const u = given.map((value, p) => value * isFree[p]);
  const [product, gross] = [u.map(() => 0), u.map(() => 0)];
  const add = (p: number, conductance: number, far: number) => {
    product[p] += isFree[p] * conductance * (u[p] - far);
    gross[p] += conductance;
  };
  links.from.forEach((p, link) => {
    add(p, links.conductances[link], u[links.to[link]]);
    add(links.to[link], links.conductances[link], u[p]);
  });
  for (const { node, factor, weight } of ties) add(node, factor * weight, 0);
  return { product, gross };
}

test.each(Array.from({ length: 30 }, (_, seed) => seed))(
  'apply is the matrix, and precondition is linear, symmetric and positive: seed %i',
  async (seed) => {
    const { problem, route, name } = hardProblem(seed, seed % 2 === 1);
    const solver = await createSolver(problem, { [ROUTE]: route } as any);
    const [a, b] = [1, 2].map((k) => noise(k, sizeOf(problem.shape)));
    const { product, gross } = productOf(problem, a);
    const applied = await solver.apply(a);
    expect(
      applied.findIndex((value, p) => !(Math.abs(value - product[p]) <= 1e-12 * gross[p])),
      name,
    ).toBe(-1);

    const mixed = a.map((value, p) => 3 * value - 1e-3 * b[p]);
    const [ma, mb, mc] = await Promise.all([a, b, mixed].map((r) => solver.precondition(r)));
    solver.dispose();
    const size = Math.sqrt(dot(a, ma)) * Math.sqrt(dot(b, mb));
    expect(size, name).toBeGreaterThanOrEqual(0);
    expect(Math.abs(dot(a, mb) - dot(b, ma)), name).toBeLessThanOrEqual(1e-6 * size);
    expect(Math.abs(dot(b, mc) - 3 * dot(b, ma) + 1e-3 * dot(b, mb)), name).toBeLessThanOrEqual(
      1e-9 * size,
    );
  },
);

/** The textbook's conjugate gradients, to a residual of 1e-8. */
async function iterationsOf(solver: Solver, b: Float64Array) {
  let [r, p, last] = [b, b, Infinity];
  for (let count = 0; ; count++) {
    if (dot(r, r) <= 1e-16 * dot(b, b) || count > 100) return count;
    const z = await solver.precondition(r);
    const [rz, old] = [dot(r, z), p];
    p = z.map((value, k) => value + (rz / last) * old[k]);
    const q = await solver.apply(p);
    const length = rz / dot(p, q);
    [r, last] = [r.map((value, k) => value - length * q[k]), rz];
  }
}

const { rows, b } = assemble(throughFlow([30, 30], logNormal([30, 30], 1)));
const factors = logNormal([900], 1);

test.each([
  ['a renumbered matrix', { shape: [900], matrix: renumbered(seeded(1), rows).matrix }],
  ['a scaled matrix', { shape: [900], matrix: scaledSystem([30, 30], rows, b, factors).matrix }],
  ['Poisson', { shape: [90, 70] }],
  ['Poisson in a box', { shape: [30, 33, 31], boundary: ['dirichlet', 'neumann', 'periodic'] }],
  ['a beam', { shape: [40, 40], order: 4 }],
  ['a log-normal field', throughFlow([128, 128], logNormal([128, 128], 2))],
  ['a log-normal solid', throughFlow([24, 24, 24], logNormal([24, 24, 24], 1))],
  ['inclusions', throughFlow([160, 160], inclusions([160, 160], 3, 1e6))],
])('plain conjugate gradients takes at most twice our iterations: %s', async (_, problem) => {
  const solver = await createSolver(problem);
  const rhs = noise(3, sizeOf(problem.shape));
  const { iterations } = await solver.solve(rhs);
  const count = await iterationsOf(solver, rhs);
  solver.dispose();
  expect(count).toBeLessThanOrEqual(Math.min(25, 2 * iterations));
});

test('the products follow an update, and name what is wrong with a vector', async () => {
  const solver = await createSolver({ shape: [3], spacing: 1 });
  expect([...(await solver.apply([1, 0, 0]))]).toEqual([2, -1, 0]);
  await solver.update({ coefficient: 5 });
  expect([...(await solver.apply([1, 0, 0]))]).toEqual([10, -5, 0]);
  await expect(solver.apply([1, 2])).rejects.toThrow(/u .*3/);
  await expect(solver.precondition([1, NaN, 2])).rejects.toThrow(/r\[1\]|r .*finite/);
  expect((await solver.precondition([10, -5, 0]))[0]).toBeCloseTo(1, 12);
  solver.dispose();
});
