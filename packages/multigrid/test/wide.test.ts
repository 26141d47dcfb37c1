import { describe, expect, test } from 'vitest';
import { createSolver, predict, solve } from '../src/index.js';
import { factorize, relativeError, seeded, sizeOf } from './support/sparse.js';
import { interleave, toeplitzRows } from './support/toeplitz.js';

const sign = (k: number) => (k % 2 === 0 ? 1 : -1);
const square = (k: number) => (k === 0 ? Math.PI ** 2 / 3 : (2 * sign(k)) / k ** 2);

/** A Fourier coefficient of (2 − 2cos x)^(α/2), by the midpoint rule in t, where x = π·t⁴. */
function fractional(alpha: number) {
  const count = 20_000;
  const nodes = Array.from({ length: count }, (_, at) => (at + 0.5) / count);
  const weights = nodes.map((t) => (2 * Math.sin((Math.PI * t ** 4) / 2)) ** alpha * 4 * t ** 3);
  return (k: number) =>
    nodes.reduce((sum, t, at) => sum + weights[at] * Math.cos(k * Math.PI * t ** 4), 0) / count;
}

const line = (n: number, entry) => Array.from({ length: 2 * n - 1 }, (_, at) => entry(at - n + 1));

/** The stencil of a sum of one symbol per axis. */
function cross(shape: number[], entry, strengths = shape.map(() => 1)) {
  const lines = shape.map((n, axis) => line(n, (k) => strengths[axis] * entry(k)));
  const build = (index: number[]) => {
    if (index.length < shape.length)
      return lines[index.length].map((_, at) => build([...index, at]));
    const moved = [...index.keys()].filter((axis) => index[axis] !== shape[axis] - 1);
    const axes = moved.length === 0 ? [...index.keys()] : moved.length === 1 ? moved : [];
    return axes.reduce((sum, axis) => sum + lines[axis][index[axis]], 0);
  };
  return build([]);
}

const sourceOn = (shape: number[], seed = 1) => seeded(seed).values(sizeOf(shape));
const densely = (shape: number[], stencil, rhs) => factorize(toeplitzRows(shape, stencil))(rhs);

describe('a dense solve is matched', () => {
  test.each([0.3, 1, 1.6, 1.9])('by fractional diffusion of order %f', async (alpha) => {
    const entry = fractional(alpha);
    for (const shape of [[1], [150], [13, 18], [5, 6, 7]]) {
      const coefficient = shape.map((_, axis) => 1 + axis);
      const strengths = shape.map((n, axis) => coefficient[axis] * (n + 1) ** alpha);
      const rhs = sourceOn(shape);
      const { solution, status } = await solve({ shape, fractional: alpha, coefficient, rhs });
      expect(status).toBe('converged');
      expect(
        relativeError(solution, densely(shape, cross(shape, entry, strengths), rhs)),
      ).toBeLessThan(1e-5);
    }
  });

  test.each([[[10]], [[200]], [[201]], [[17, 20]]])('by the symbol x² on %j', async (shape) => {
    const [stencil, rhs] = [cross(shape, square), sourceOn(shape)];
    const { solution } = await solve({ shape, stencil, rhs });
    expect(relativeError(solution, densely(shape, stencil, rhs))).toBeLessThan(1e-7);
  });

  test('by a complex stencil, whose zero lies at 1', async () => {
    const [shape, rhs, rhsImaginary] = [[150], sourceOn([150]), sourceOn([150], 2)];
    const [stencil, stencilImaginary] = [Math.cos, Math.sin].map((part) =>
      line(150, (k) => square(k) * part(k)),
    );
    const result = await solve({ shape, stencil, stencilImaginary, rhs, rhsImaginary });
    const exact = factorize(toeplitzRows(shape, stencil, stencilImaginary))(
      interleave(rhs, rhsImaginary),
    );
    expect(
      relativeError(interleave(result.solution, result.solutionImaginary!), exact),
    ).toBeLessThan(1e-7);
    expect(result.iterations).toBeLessThanOrEqual(20);
  });

  test.each<[object, RegExp]>([
    [{ transfers: 'dubuc-deslauriers:2:2' }, /dubuc/],
    [{ transfers: { mask: [0.2, 0.7, 0.8, 0.3], dilation: 2 }, cycle: 'W' }, /mask/],
    [{ transfers: 'bspline:3:1', smoother: 'richardson', start: 'full-multigrid' }, /bspline:3/],
    [{ coarsenings: 1, accelerator: 'none' }, /bspline:2/],
  ])('with %j', async (method, name) => {
    const [shape, stencil, rhs] = [[200], line(200, square), sourceOn([200])];
    const { solution, levels } = await solve({ shape, stencil, rhs }, method);
    expect(levels[0].transfer).toMatch(name);
    expect(relativeError(solution, densely(shape, stencil, rhs))).toBeLessThan(1e-6);
  });

  test('by a covariance, under a circulant', async () => {
    const [shape, stencil, rhs] = [[300], line(300, (k) => 0.99 ** Math.abs(k)), sourceOn([300])];
    const { solution, levels, iterations } = await solve({ shape, stencil, rhs });
    expect(levels).toMatchObject([{ smoother: 'circulant' }]);
    expect(iterations).toBeLessThanOrEqual(15);
    expect(relativeError(solution, densely(shape, stencil, rhs))).toBeLessThan(1e-7);
  });
});

test.each([[[1023]], [[4094]], [[10_000]], [[63, 63]], [[62, 90]]])(
  '%j takes at most 15 iterations',
  async (shape) => {
    const operators = [0.3, 1.2, 1.9].map((alpha) => ({ fractional: alpha }));
    for (const operator of [...operators, { stencil: cross(shape, square) }])
      expect((await solve({ shape, rhs: 1, ...operator })).iterations).toBeLessThanOrEqual(15);
  },
);

test.each<[string, (k: number) => number]>([
  ['π', (k) => sign(k) * square(k)],
  ['0 and π', (k) => (k % 2 === 0 ? square(k / 2) : 0)],
])('zeros at %s are found and served', async (_, entry) => {
  const { iterations, levels } = await solve({
    shape: [3000],
    stencil: line(3000, entry),
    rhs: sourceOn([3000]),
  });
  expect(levels[0].transfer).toMatch(/mask for/);
  expect(iterations).toBeLessThanOrEqual(15);
});

test('a condition number of 1e10 costs u no digits that were promised', async () => {
  const n = 150_000;
  const entry = (k: number) =>
    k === 0 ? 2 + 2 ** -19 : Math.abs(k) === 1 ? -1 : Math.abs(k) === 16 ? -(2 ** -20) : 0;
  // With whole numbers for u, every sum here is exact.
  const u = Float64Array.from({ length: n }, (_, at) =>
    Math.round(2 ** 30 * Math.sin((3 * at) / n)),
  );
  const rhs = u.map((_, at) =>
    [-16, -1, 0, 1, 16].reduce((sum, k) => sum + entry(k) * (u[at + k] ?? 0), 0),
  );
  const { solution } = await solve(
    { shape: [n], stencil: line(17, entry), rhs },
    { tolerance: 1e-10 },
  );
  expect(relativeError(solution, u)).toBeLessThan(1e-9);
});

test('a solver serves several sources, a guess and an update', async () => {
  const solver = await createSolver({ shape: [500], fractional: 1.5 });
  const { solution } = await solver.solve(1);
  expect((await solver.solve(0)).solution).toEqual(new Float64Array(500));
  expect((await solver.solve(1, { guess: solution })).iterations).toBeLessThanOrEqual(2);
  const { solutionImaginary } = await solver.solve(0, { rhsImaginary: 1 });
  expect(relativeError(solutionImaginary!, solution)).toBeLessThan(1e-7);
  expect(relativeError(await solver.apply(solution), new Float64Array(500).fill(1))).toBeLessThan(
    1e-7,
  );
  expect(relativeError(await solver.precondition(1), solution)).toBeLessThan(0.3);
  await solver.update({ coefficient: 1e200 });
  expect((await solver.solve(1e200)).solution[250]).toBeCloseTo(solution[250], 7);
  solver.dispose();
});

test('predict gives the rate of the cycle that runs', async () => {
  const problem = { shape: [2047], fractional: 1.6 };
  const method = {
    transfers: 'bspline:2:1',
    smoother: 'jacobi',
    weight: 0.5,
    cycle: 'W',
    accelerator: 'none',
  } as const;
  const { history } = await solve({ ...problem, rhs: sourceOn([2047]) }, method);
  expect(predict(problem, method).twoGridFactor).toBeCloseTo(history.at(-1)! / history.at(-2)!, 1);
  expect(predict({ shape: [63, 63], stencil: cross([63, 63], square) }).optimal).toBe(true);
  expect(predict({ fractional: 1.6 }, { transfers: 'interpolatory:2,3:1' }).optimal).toBe(false);
});

test.each<[object, object, RegExp]>([
  [{ fractional: 2 }, {}, /between 0 and 2/],
  [{ fractional: 1, boundary: 'neumann' }, {}, /"fractional" cannot be combined with sides/],
  [{ fractional: 1, shape: [5000, 5000] }, {}, /limit is 33554432/],
  [{ fractional: 1 }, { smoother: 'line' }, /needs the rows of a narrow stencil/],
  [{ stencil: line(101, square) }, {}, /holds only 199 entries/],
  [{ stencil: line(100, square).slice(99) }, {}, /first column/],
  [{ stencil: line(100, (k) => square(k) - (k === 0 ? 0.01 : 0)) }, {}, /not positive/],
])('bad input is refused, case %#', (keys, method, message) =>
  expect(solve({ shape: [100], rhs: 1, ...keys }, method)).rejects.toThrow(message),
);
