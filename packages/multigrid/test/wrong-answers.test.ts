// Plain problems on which a wrong answer is easily taken for a right one.
import { readFileSync } from 'node:fs';
import { readArray } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { effective, evolve, InputError, solve } from '../src/index.js';
import { ROUTE } from '../src/internal.js';
import { exactPeriodic, solveExactly } from './support/exact.js';
import { throughFlow } from './support/media.js';
import { largestOf, minus, sample, seeded, sizeOf, worstError } from './support/sparse.js';
import { ACCURACY, expectRight } from './support/verdict.js';

const readCase = (name: string) => readFileSync(new URL(`cases/${name}`, import.meta.url));
const isWithin = (index: number[], ...ranges: number[][]) =>
  ranges.every(([from, to], axis) => index[axis] >= from && index[axis] < to);

describe.each(['planned', 'structured', 'mixed', 'boxes', 'graph'])('on the %s route', (route) => {
  const method: any = route === 'planned' ? {} : { [ROUTE]: route };

  describe('a sealed pocket in a plain medium', () => {
    const shape = [200, 200];
    const isPocket = (index: number[]) => isWithin(index, [16, 24], [16, 24]);
    const k = sample(shape, (at) => Number(isPocket(at) || !isWithin(at, [15, 25], [15, 25])));
    const problem = throughFlow(shape, k, 1 / 200, 0);
    const pocket = sample(shape, (index) => Number(isPocket(index)));
    const expectLevel = (u: Float64Array, level: number) =>
      expect(largestOf(pocket.map((inside, p) => inside * (u[p] - level)))).toBeLessThan(ACCURACY);

    test.each([
      [1, 0],
      [3e-4, 0],
      [1e-4, 0],
      [1e-4, 0.9],
    ])('with a reaction of %d holds f/c = %d', async (reaction, level) => {
      const { solution } = await solve({ ...problem, reaction, rhs: reaction * level }, method);
      expectLevel(solution, level);
    });

    test('stays at 0 in time', async () => {
      const transient = { times: [1e4], accuracy: 1e-2 };
      expectLevel((await evolve({ ...problem, reaction: 1e-6, transient }, method)).solution, 0);
    });
  });

  describe.each([1e7, 1e10, 1e13])('two fixed cells in a medium %d times weaker', (contrast) => {
    const shape = [80, 75];
    const random = seeded(3);
    const k = sample(shape, (index) => {
      const conducts = index[0] === 0 || isWithin(index, [35, 47], [2, 20]);
      return (conducts ? 1 : 1 / contrast) * Math.exp(random.normal());
    });
    const value = new Float64Array(k.length);
    [value[23 * 75], value[75 * 75 + 29]] = [1, -1];
    const fixed = { where: value.map(Math.abs), value };
    const problem = { ...throughFlow(shape, k), boundary: 'neumann', fixed };
    const within = (limit: number) => {
      let heard = 0;
      return { onIteration: () => expect(++heard).toBeLessThanOrEqual(limit) };
    };

    test('get their answer', async () => {
      expectRight(problem, await solve(problem, method, within(500)), solveExactly(problem));
    });

    test.each([3, 12, 50])('never take more than a limit of %i iterations', async (limit) => {
      const results = [
        await solve(problem, method, { budget: limit, ...within(limit) }),
        await solve(problem, { ...method, maxIterations: limit }, within(limit)).catch(
          (error) => error.result ?? Promise.reject(error),
        ),
      ];
      for (const { iterations } of results) expect(iterations).toBeLessThanOrEqual(limit);
    });
  });

  describe.each([1e7, 1e10, 1e12])(
    'clay of contrast %d between heads of 301 and 300',
    (contrast) => {
      const k = sample([120, 120], ([i]) => (i >= 40 && i < 80 ? 1 / contrast : 1));
      const problem = throughFlow([120, 120], k, 1 / 120, 0);
      problem.boundary[0] = { low: { dirichlet: 301 }, high: { dirichlet: 300 } };
      const inSeries = 3 / (2 + contrast);
      const expectFlux = (inflow: number[], accuracy: number) =>
        expect(worstError(inflow, [inSeries, -inSeries])).toBeLessThan(accuracy);

      test('passes the flux of layers in series, with a faint reaction', async () => {
        const reaction = 1e-9 / contrast;
        const { inflow } = await solve({ ...problem, reaction, rhs: 300 * reaction }, method);
        expectFlux(inflow![0], ACCURACY);
      });

      test('passes it at a late time', async () => {
        const transient = { times: [1e3 * contrast], initial: 300 };
        expectFlux((await evolve({ ...problem, transient }, method)).states[0].inflow[0], 1e-4);
      });
    },
  );

  test.each([
    ['guess-without-a-path', 0.5],
    ['few-cells-stagnate', undefined],
    ['floating-stagnates', undefined],
  ])('the case %s gets the exact answer', async (name, guess) => {
    const problem = JSON.parse(`${readCase(`${name}.json`)}`);
    const result = await solve(problem, method, { guess });
    expectRight(problem, result, solveExactly(problem));
    expect(result.iterations).toBeLessThan(30);
  });
});

test.each([
  [2, [1e4]],
  [2, [1e6]],
  [2, [511, 511]],
  [4, [3000]],
  [4, [1e4]],
  [6, [255, 255]],
  [8, [255, 255]],
])('whole numbers u come back from f = Au, at order %i on %j', async (order, shape) => {
  const random = seeded(0);
  const u = new Float64Array(sizeOf(shape)).map(() => random.integer(-9, 9));
  let stencil = [1];
  for (let power = 0; power < order / 2; power++)
    stencil = [0, ...stencil, 0].map(
      (own, k, all) => 2 * own - (all[k - 1] ?? 0) - (all[k + 1] ?? 0),
    );
  const rhs = new Float64Array(u.length);
  shape.forEach((length, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    for (let p = 0; p < u.length; p++)
      for (let step = -order / 2; step <= order / 2; step++) {
        const i = (Math.floor(p / stride) % length) + step;
        if (i >= 0 && i < length) rhs[p] += stencil[step + order / 2] * u[p + step * stride];
      }
  });
  const { solution } = await solve({ shape, centering: 'vertex', spacing: 1, order, rhs });
  expect(worstError(solution, u)).toBeLessThan(ACCURACY);
});

describe('in time', () => {
  const sealed = (shape: number[], transient: any): any => ({
    ...throughFlow(shape, 1, 1 / shape[0]),
    boundary: 'neumann',
    transient,
  });

  test.each([2000, 20000, 100000])('a rod of %i cells forgets its noisy start', async (n) => {
    const initial = seeded(0).values(n);
    // By t = 0.1, mode 8 has fallen by e⁻⁶³.
    const exact = new Float64Array(n);
    for (let mode = 0; mode < 8; mode++) {
      const wave = exact.map((_, i) => Math.cos((mode * Math.PI * (i + 0.5)) / n));
      const share =
        wave.reduce((sum, value, i) => sum + value * initial[i], 0) / (mode ? n / 2 : n);
      const left = share * Math.exp(-0.1 * (2 * n * Math.sin((mode * Math.PI) / 2 / n)) ** 2);
      wave.forEach((value, i) => (exact[i] += left * value));
    }
    const { solution } = await evolve(sealed([n], { times: [0.1], initial }));
    expect(largestOf(minus(solution, exact))).toBeLessThan(1e-4 * largestOf(minus(exact, initial)));
  });

  test.each([1e12, 1e15, 1e20, 1e25, 1e30])(
    'a sealed box holds its mean at t = %d',
    async (time) => {
      for (const shape of [[9], [16, 16]]) {
        const initial = seeded(0).values(sizeOf(shape));
        const mean = initial.reduce((sum, value) => sum + value) / initial.length;
        const { solution } = await evolve(sealed(shape, { times: [time], initial }));
        expect(largestOf(solution.map((value) => value - mean))).toBeLessThan(1e-4);
      }
    },
  );

  test('the steady state of a floating part keeps the content of its start', async () => {
    const transient = { initial: [100, 20, 20, 20], times: [100] };
    const problem = { ...sealed([4], transient), boundary: ['periodic'] };
    expect(worstError((await solve(problem)).solution, [40, 40, 40, 40])).toBeLessThan(1e-12);
    const stored = { ...problem, transient: { ...transient, storage: [5, 1, 1, 1] } };
    expect(worstError((await solve(stored)).solution, [70, 70, 70, 70])).toBeLessThan(1e-12);
  });
});

test('a periodic sample of contrast 1e16 gets its tensor, or fails', async () => {
  const { shape, data } = await readArray(readCase('periodic-1e16.npy'), { name: 'sample.npy' });
  const coefficient = Float64Array.from(data);
  const found = await effective({ shape, coefficient }, { periodic: true }).catch((error) => error);
  if (found instanceof Error) return expect(found.name).toBe('ConvergenceError');
  for (const { axis, effectiveCoefficient } of found.axes)
    expect(effectiveCoefficient / exactPeriodic(shape, coefficient, axis)).toBeCloseTo(1, 5);
});

describe('what cannot be used is refused:', () => {
  const shape = [20, 20];
  const k = sample(shape, ([, column]) => Number(column >= 2));
  const problem = {
    ...throughFlow(shape, k),
    boundary: ['neumann', { low: 'neumann', high: 'dirichlet' }],
  };
  async function expectRefusal(solving: Promise<unknown>, cause: RegExp) {
    await expect(solving).rejects.toThrow(InputError);
    await expect(solving).rejects.toThrow(cause);
  }

  test('fixed cells that are closed, though one beside them is open', () => {
    const where = k.map((open, p) => (p === 2 ? 1 : 1 - open));
    return expectRefusal(solve({ ...problem, fixed: { where, value: 1 } }), /fixed.*closed/s);
  });

  test('an f that lies only in closed cells', () =>
    expectRefusal(solve({ ...problem, rhs: k.map((open) => 1 - open) }), /closed/));

  test('a Robin side that touches only the closed cells around a fin', () => {
    const fin = sample(shape, ([row]) => Number(row >= 8 && row < 12));
    const boundary = [{ robin: { alpha: 0.1 } }, { low: { dirichlet: 1 }, high: 'neumann' }];
    return expectRefusal(solve({ ...problem, coefficient: fin, boundary }), /surface/);
  });

  test('a float32 `out` that u overflows', async () => {
    const out = new Float32Array(400);
    await expect(solve({ ...problem, rhs: 1e40 }, {}, { out })).rejects.toThrow(/float32/i);
  });
});
