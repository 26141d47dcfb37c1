// Small problems of high contrast, floating parts and guesses, on which a solver is easily fooled.
import { expect, test } from 'vitest';
import { effective, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { solveExactly } from './support/exact.js';
import { inclusions, logNormal, throughFlow } from './support/media.js';
import { relativeError, relativeResidual, sample, seeded } from './support/sparse.js';

const sealed = (shape: number[], coefficient: any, rhs: any): any => ({
  ...throughFlow(shape, coefficient),
  boundary: 'neumann',
  rhs,
});

const between = (problem: any, low: any, high: any) => ({
  ...problem,
  boundary: problem.boundary.with(-1, { low, high }),
});

test.each([1e-10, 1e-14])('a floating square with one cell of k = %d is solved', async (k) => {
  const { status, solution } = await solve(sealed([2, 2], [1, k, 1, 1], [-1, 0, 1, 0]));
  expect(status).toBe('converged');
  expect(relativeError(solution, [-0.625, -0.125, 0.375, 0.375])).toBeLessThan(1e-8);
});

test('a dipole in floating noise of contrast 1e12 is solved', async () => {
  for (let seed = 0; seed < 200; seed++) {
    const random = seeded(seed);
    const coefficient = sample([4, 4], () => random.pick([1, 1e-12]));
    const [source, distance] = [random.integer(0, 15), random.integer(1, 15)];
    const rhs = new Float64Array(16).with(source, 1).with((source + distance) % 16, -1);
    const problem = sealed([4, 4], coefficient, rhs);
    const { solution } = await solve(problem);
    expect(relativeError(solution, solveExactly(problem).solution), `seed ${seed}`).toBeLessThan(
      1e-6,
    );
  }
});

test('a u that hangs on the last digits of its sources is that of the sources as given', async () => {
  const problem = sealed([7], [1, 1, 1, 1e-13, 1, 1, 1], [0.1, 0.2, -0.3, 0, 0.3, -0.1, -0.2]);
  const exact = solveExactly(problem);
  expect(exact.sensitivity).toBeGreaterThan(1e-4);
  expect(relativeError((await solve(problem)).solution, exact.solution)).toBeLessThan(1e-7);
});

test.each([0.5, 300, seeded(1).values(1024)])(
  'a guess costs nothing where a wall stops all flow (%#)',
  async (guess) => {
    const coefficient = sample([32, 32], ([, column]) => Number(column !== 16));
    const result = await solve(throughFlow([32, 32], coefficient), {}, { guess });
    expect(result).toMatchObject({ status: 'converged', iterations: 0 });
    expect(result.solution).toEqual(sample([32, 32], ([, column]) => Number(column < 16)));
  },
);

test.each<any>([
  { coefficient: [1e-12, 1], boundary: ['dirichlet', 'neumann'] },
  { coefficient: [1e-10, 1], boundary: 'periodic' },
  { reaction: 1e-11, boundary: 'neumann' },
])('a guess whose error leaves no residual is corrected, with %j', async (rest) => {
  const rhs = sample([12, 16], ([, column]) => (column === 3 ? 1 : column === 11 ? -1 : 0));
  const problem = { shape: [12, 16], centering: 'cell', spacing: 1, rhs, ...rest };
  const { solution } = solveExactly(problem);
  const guess = solution.map((u, cell) => u + (rest.reaction ? 1 : Math.floor(cell / 16) / 10));
  expect(relativeError((await solve(problem, {}, { guess })).solution, solution)).toBeLessThan(
    1e-4,
  );
});

test.each([300, -0.5, -1, 101325])(
  'the flux does not depend on %d added to the sides',
  async (level) => {
    for (const contrast of [1e8, 1e12]) {
      const plain = throughFlow([40, 50], inclusions([40, 50], 5, contrast));
      const exact = solveExactly(plain);
      const flux = exact.inflow(1, 0);
      const raised = between(plain, { dirichlet: level + 1 }, { dirichlet: level });
      const { inflow, solution, residual } = await solve(raised);
      expect(relativeError(inflow![1], [flux, -flux])).toBeLessThan(1e-6);
      expect(
        relativeError(
          solution.map((u) => u - level),
          exact.solution,
        ),
      ).toBeLessThan(1e-6);
      const { rows, b, roundingLimit } = assemble(raised);
      expect(Math.abs(residual - relativeResidual(rows, solution, b))).toBeLessThan(
        roundingLimit(solution),
      );
    }
  },
);

test('nor on a level added to Robin sides and fixed cells, which keep their values', async () => {
  const plain = throughFlow([20, 30], logNormal([20, 30], 4));
  const where = new Uint8Array(600).fill(1, 315, 317);
  const at = (level: number) => ({
    ...between(
      plain,
      { robin: { alpha: 2, value: 2 * (level + 1) } },
      { robin: { alpha: 4, value: 4 * level } },
    ),
    fixed: { where, value: level + 0.25 },
  });
  const [low, high] = [await solve(at(0)), await solve(at(1e6))];
  expect(relativeError(high.inflow!.flat(), low.inflow!.flat())).toBeLessThan(1e-8);
  expect(high.solution[315]).toBe(1e6 + 0.25);
});

test.each([1e-10, 1e-12, 1e-14])('barriers of k = %d are bounded to nine digits', async (k) => {
  const coefficient = sample([21, 16], ([row]) => ([1, 3, 5, 10].includes(row) ? k : 1));
  const [flow] = (await effective({ shape: [21, 16], coefficient }, { axes: [0], accuracy: 1e-9 }))
    .axes;
  const [lower, upper] = flow.fluxBounds!;
  const flux = 16 / (17 + 4 / k);
  expect([lower <= flux, flux <= upper, upper / lower - 1 <= 1e-9]).toEqual([true, true, true]);
});

test('a box of one coefficient is bounded by the rounding of its closed form', async () => {
  const medium = { shape: [30, 20], coefficient: [2, 0], spacing: [0.125, 0.75] };
  const [along, across] = (await effective(medium)).axes;
  const [plain] = (await effective({ ...medium, coefficient: 2 }, { axes: [0] })).axes;
  for (const [lower, upper] of [along.fluxBounds!, plain.fluxBounds!])
    expect([lower < 8, 8 < upper, upper - lower < 1e-5]).toEqual([true, true, true]);
  expect(across).toMatchObject({ flux: 0, fluxBounds: [0, 0], tortuosityBounds: null });
});
