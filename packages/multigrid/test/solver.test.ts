import { describe, expect, test } from 'vitest';
import { ConvergenceError, createSolver, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { logNormal, throughFlow } from './support/media.js';
import { relativeError, relativeResidual, sample, seeded } from './support/sparse.js';

const shape = [40, 37];
const source = (seed: number) => seeded(seed).values(40 * 37);

describe('one set-up', () => {
  test('serves many right-hand sides, each with the bits of a solve of its own', async () => {
    const solver = await createSolver({ shape, rhs: source(0) });
    for (const seed of [1, 2, 1]) {
      expect((await solver.solve(source(seed))).solution).toEqual(
        (await solve({ shape, rhs: source(seed) })).solution,
      );
    }
    expect((await solver.solve()).solution).toEqual(
      (await solve({ shape, rhs: source(0) })).solution,
    );
    solver.dispose();
  });

  test('starts from a guess, and measures the residual against b all the same', async () => {
    const solver = await createSolver({ shape });
    const first = await solver.solve(source(1));
    const again = await solver.solve(source(1), { guess: first.solution });
    // Only a step can show that the error is small too.
    expect([1, 2]).toContain(again.iterations);
    expect(again.residual).toBeLessThan(first.residual);
    const wild = await solver.solve(source(1), { guess: 1e40 });
    expect(wild.solution).toEqual(first.solution);
    const none = await solver.solve(0, { guess: first.solution });
    expect([none.iterations, none.residual, Math.max(...none.solution.map(Math.abs))]).toEqual([
      0, 0, 0,
    ]);
  });

  test('writes into out, reports progress, and leaves earlier solutions alone', async () => {
    const solver = await createSolver({ shape });
    const kept = await solver.solve(1);
    const copy = kept.solution.slice();
    const [out, heard] = [new Float64Array(40 * 37), [] as number[]];
    const result = await solver.solve(source(1), {
      out,
      onIteration: ({ residual }) => heard.push(residual),
    });
    expect(result.solution).toBe(out);
    expect(heard).toEqual(result.history);
    expect(kept.solution).toEqual(copy);
    const { rows, b } = assemble({ shape, rhs: source(1) });
    expect(result.residual / relativeResidual(rows, out, b)).toBeCloseTo(1, 4);
  });

  test('copies its inputs, and queues overlapping calls', async () => {
    const coefficient = logNormal(shape, 1);
    const expected = await Promise.all(
      [1, 2].map((seed) => solve({ shape, coefficient, rhs: source(seed) })),
    );
    const creating = createSolver({ shape, coefficient });
    coefficient.fill(NaN);
    const solver = await creating;
    const rhs = source(1);
    const first = solver.solve(rhs);
    rhs.set(source(2));
    const updating = solver.update({ reaction: 0 });
    const second = solver.solve(rhs);
    rhs.fill(NaN);
    solver.dispose();
    await updating;
    expect([(await first).solution, (await second).solution]).toEqual(
      expected.map(({ solution }) => solution),
    );
    await expect(solver.solve(1)).rejects.toThrow('disposed');
  });

  test('can be cancelled, and used again', async () => {
    const solver = await createSolver({ shape });
    const controller = new AbortController();
    const onIteration = () => controller.abort(new Error('enough'));
    await expect(solver.solve(1, { signal: controller.signal, onIteration })).rejects.toThrow(
      'enough',
    );
    await expect(solver.solve(1, { signal: controller.signal })).rejects.toThrow('enough');
    expect((await solver.solve(1)).solution).toEqual((await solve({ shape, rhs: 1 })).solution);
  });

  test('is updated to the solver of the new problem, and survives a bad update', async () => {
    let problem = throughFlow(shape);
    const solver = await createSolver(problem);
    const where = Uint8Array.from(source(4), (value) => Number(value > 0.9));
    const changes: any[] = [
      { coefficient: logNormal(shape, 2) },
      { reaction: 0.5 },
      { fixed: { where, value: 2 } },
      { boundary: 'periodic' },
      { fixed: undefined },
    ];
    for (const change of changes) {
      await solver.update(change);
      problem = { ...problem, ...change };
      await expect(solver.update({ coefficient: -1 })).rejects.toThrow('not negative');
      expect((await solver.solve(source(5))).solution).toEqual(
        (await solve({ ...problem, rhs: source(5) })).solution,
      );
    }
  });

  test('solves for real and complex sources in turn', async () => {
    const solver = await createSolver({ shape }, { tolerance: 1e-11 });
    const both = await solver.solve(source(1), { rhsImaginary: source(2) });
    const [real, imaginary] = [await solver.solve(source(1)), await solver.solve(source(2))];
    expect(relativeError(both.solution, real.solution)).toBeLessThan(1e-10);
    expect(relativeError(both.solutionImaginary!, imaginary.solution)).toBeLessThan(1e-10);
    expect(real).not.toHaveProperty('solutionImaginary');
  });
});

describe('a failure rejects with its result', () => {
  const failure = (problem: any, method: any) =>
    solve(problem, method).then(
      () => null,
      (error: ConvergenceError) => error,
    );

  test.each([
    ['max-iterations', { maxIterations: 2 }],
    ['diverged', { smoother: 'jacobi', weight: 1.9 }],
    ['stagnated', { smoother: 'jacobi', weight: 1e-9 }],
  ])('%s', async (status, method) => {
    const error = await failure({ shape, rhs: source(1) }, method);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error!.result.status).toBe(status);
    expect(error!.result.residual).toBeGreaterThan(1e-8);
  });
});

test('float32 gives way to float64 where it cannot go on', async () => {
  const coefficient = sample(shape, ([row]) => (row < 20 ? 1 : 1e-60));
  const problem = {
    shape,
    coefficient,
    rhs: coefficient.map((k, position) => (position < 800 ? k : 1e-3)),
  };
  const { method, solution } = await solve(problem, { precision: 'mixed' });
  expect(method.precision).toBe('double');
  expect(relativeError(solution, assemble(problem).solveDirectly())).toBeLessThan(1e-7);
});

describe('bad input is refused with its cause and place', () => {
  const spoiled = (value: number) => new Float64Array(12).fill(1).fill(value, 6, 7);
  test.each<[any, any, RegExp]>([
    [{ rhs: spoiled(NaN) }, {}, /rhs at \[1, 2\] must be a finite number, got NaN/],
    [{ rhs: new Float64Array(11) }, {}, /rhs has 11 values, but the shape 3×4 needs 12/],
    [{ coefficient: spoiled(-2) }, {}, /coefficient at \[1, 2\] .* got -2/],
    [{ coefficient: [1, spoiled(Infinity)] }, {}, /coefficient\[1\] at \[1, 2\]/],
    [{ coefficient: [1, 2, 3] }, {}, /one per axis \(2\)/],
    [
      {
        coefficient: {
          tensor: [
            [1, 2],
            [2, 1],
          ],
        },
      },
      {},
      /positive definite/,
    ],
    [
      {
        coefficient: {
          tensor: [
            [1, 0.1],
            [0.2, 1],
          ],
        },
      },
      {},
      /symmetric/,
    ],
    [{ reaction: -1 }, {}, /reaction must be finite and not negative/],
    [{ shape: [3, 0] }, {}, /shape\[1\] must be a whole number/],
    [{ shape: [2, 2, 2, 2] }, {}, /got 4 axes/],
    [{ shape: [1e4, 1e4, 1e4] }, {}, /of memory.*MPI/],
    [
      { shape: [400, 400, 400], centering: 'cell', spacing: [1, 1, Array(400).fill(1).with(0, 2)] },
      { memory: '4G' },
      /needs about .* GiB of memory/,
    ],
    [{ spacing: [1, [1, 2, 3, 4]] }, {}, /needs "centering": "cell"/],
    [{ boundary: ['neumann'] }, {}, /one for each of 2 axes/],
    [{ boundary: 'nuemann' }, {}, /Did you mean "neumann"/],
    [{ boundary: { low: 'periodic', high: 'periodic' } }, {}, /only a whole axis/],
    [
      { boundary: ['neumann', { dirichlet: [1, 2] }] },
      {},
      /boundary\[1\].dirichlet has 2 values, but the shape 3 needs 3/,
    ],
    [{ coeficient: 1 }, {}, /Did you mean "coefficient"/],
    [{ version: 3 }, {}, /format version 3/],
    [{ order: 4, boundary: 'neumann' }, {}, /cannot be combined with sides/],
    [{ order: 4, coefficient: spoiled(2) }, {}, /cannot be combined with coefficient/],
    [{ stencil: [[1, 4, 2]] }, {}, /not symmetric/],
    [{ stencil: [[-1, 1, -1]] }, {}, /not positive definite/],
    [{}, { tolerence: 1 }, /Did you mean "tolerance"/],
    [{}, { smoother: 'gauss-seidel', accelerator: 'cg' }, /symmetric cycle/],
    [{ coefficient: spoiled(2) }, { coarse: 'rediscretize' }, /galerkin/],
    [{}, { sweeps: 0 }, /without a sweep/],
    [
      {},
      { transfers: ['bilinear', 'bilinear'] },
      /transfers\[1\] \(bilinear\) cannot coarsen the grid 1×2/,
    ],
  ])('%j with %j', async (problem, method, message) => {
    const refusal = solve({ shape: [3, 4], ...problem }, method);
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.toHaveProperty('name', 'InputError');
  });
});
