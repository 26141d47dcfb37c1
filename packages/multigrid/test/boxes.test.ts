// Media whose finest level stays on the grid, against a direct solve.
import { expect, test } from 'vitest';
import { createSolver, effective, evolve, solve } from '../src/index.js';
import { ROUTE } from '../src/internal.js';
import { solveExactly } from './support/exact.js';
import { expectRight } from './support/verdict.js';
import { type Random, seeded, sizeOf, worstError } from './support/sparse.js';

const ON_BOXES: any = { [ROUTE]: 'boxes' };

/** Runs of open cells along the rows, so that there are pockets, dead ends and boxes of several pieces. */
function imageOf(random: Random, shape: number[], porosity: number, open = 1) {
  let value = open;
  return Float64Array.from({ length: sizeOf(shape) }, () =>
    random.next() < 0.5 ? value : (value = random.next() < porosity ? open : 0),
  );
}

function imageProblem(seed: number) {
  const random = seeded(seed);
  const shape =
    seed % 3 ? [0, 1, 2].map(() => random.integer(2, 13)) : [0, 1].map(() => random.integer(2, 40));
  const coefficient = imageOf(random, shape, random.pick([0.4, 0.6, 0.9]), random.pick([1, 3e-9]));
  const along = random.integer(0, shape.length - 1);
  const boundary = shape.map((length, axis) =>
    axis === along
      ? { low: { dirichlet: random.pick([1, 301]) }, high: { dirichlet: random.pick([0, 300]) } }
      : random.pick(['neumann', 'neumann', 'dirichlet', length % 2 ? 'neumann' : 'periodic']),
  );
  const spacing = random.pick([1, 0.3, [0.7, 1.1, 0.2].slice(-shape.length)]);
  const reaction = random.next() < 0.2 ? coefficient[0] + 1e-9 : 0;
  return { shape, coefficient, boundary, spacing, reaction, centering: 'cell' } as any;
}

test.each([...Array(60).keys()])('an image is solved, seed %i', async (seed) => {
  const problem = imageProblem(seed);
  const result = await solve(problem, ON_BOXES);
  expect(result.levels[0]).toMatchObject({ smoother: 'red-black', transfer: 'aggregation' });
  expectRight(problem, result, solveExactly(problem), `seed ${seed}`);
  expect(result.iterations).toBeLessThan(40);
});

test.each([1, 2, 3, 4])('an image takes a complex f between real ones, seed %i', async (seed) => {
  const problem = { ...imageProblem(seed), reaction: seed % 2, removeMean: true };
  const parts = [Math.sin, Math.cos].map((wave) =>
    problem.coefficient.map((k: number, cell: number) => k * wave(cell)),
  );
  const solver = await createSolver(problem, ON_BOXES);
  const before = await solver.solve(parts[0]);
  const found = await solver.solve(parts[0], { rhsImaginary: parts[1] });
  expect((await solver.solve(parts[0])).solution).toEqual(before.solution);
  solver.dispose();
  const [still, real, imaginary] = [0, ...parts].map(
    (rhs) => solveExactly({ ...problem, rhs }).solution,
  );
  expect(worstError(found.solution, real)).toBeLessThan(1e-6);
  const wanted = imaginary.map((value, cell) => value - still[cell]);
  expect(worstError(found.solutionImaginary!, wanted)).toBeLessThan(1e-6);
});

test('a pocket that was closed is an unknown again once f feeds it', async () => {
  const shape = [6, 5, 7];
  const coefficient = new Float64Array(sizeOf(shape)).map((_, cell) => Number(cell % 7 < 3));
  const pocket = [2 * 35 + 2 * 7 + 4, 2 * 35 + 2 * 7 + 5];
  for (const cell of pocket) coefficient[cell] = 1;
  const boundary = [{ low: { dirichlet: 1 }, high: 'dirichlet' }, 'neumann', 'neumann'];
  const solver = await createSolver({ shape, coefficient, boundary, spacing: 1 } as any, ON_BOXES);
  const rhs = new Float64Array(coefficient.length);
  [rhs[pocket[0]], rhs[pocket[1]]] = [1, -1];
  const inPocket = ({ solution }: any) => pocket.map((cell) => solution[cell]);
  expect(inPocket(await solver.solve())).toEqual([0, 0]);
  expect(inPocket(await solver.solve(rhs))).toEqual([expect.closeTo(0.5), expect.closeTo(-0.5)]);
  solver.dispose();
});

test('an open scan takes boxes by default, with the same bits on any number of threads', async () => {
  const shape = [41, 110, 37];
  const medium = { shape, coefficient: imageOf(seeded(5), shape, 0.75) };
  const [one, three] = [
    await effective(medium, { method: { threads: 1 } }),
    await effective(medium, { method: { threads: 3 } }),
  ];
  const onGraph = await effective(medium, { method: { [ROUTE]: 'graph' } as any });
  one.axes.forEach(({ result, flux }, axis) => {
    expect(result.levels[0].dilation).toEqual([2, 2, 2]);
    expect(result.iterations).toBeLessThanOrEqual(15);
    expect(three.axes[axis].result.solution).toEqual(result.solution);
    expect(flux / onGraph.axes[axis].flux).toBeCloseTo(1, 9);
  });
});

test.each([1, 2, 3, 5])(
  'bounds hold after %i steps, and the steps go on unharmed',
  async (budget) => {
    const shape = [11, 12, 13];
    const medium = { shape, coefficient: imageOf(seeded(budget), shape, 0.6) };
    const flowAt = async (options: any) =>
      (await effective(medium, { axes: [2], method: ON_BOXES, ...options })).axes[0];
    const boundary = ['neumann', 'neumann', { low: { dirichlet: 1 }, high: 'dirichlet' }];
    const flux = solveExactly({ ...medium, boundary, spacing: 1, centering: 'cell' }).inflow(2, 0);
    const [rough, close] = [
      await flowAt({ budget }),
      await flowAt({ accuracy: 10 ** (-2 * budget) }),
    ];
    for (const { fluxBounds } of [rough, close])
      expect([fluxBounds![0] <= flux, flux <= fluxBounds![1]]).toEqual([true, true]);
    expect(close.fluxBounds![1] / close.fluxBounds![0] - 1).toBeLessThan(10 ** (-2 * budget));
  },
);

test('an image takes steps in time of several lengths', async () => {
  const shape = [9, 8, 7];
  const problem: any = {
    ...{ shape, coefficient: imageOf(seeded(3), shape, 0.7), spacing: 0.3, centering: 'cell' },
    boundary: [{ low: { dirichlet: 1 }, high: 'neumann' }, 'neumann', 'neumann'],
    transient: { times: [1e-4, 0.02, 50], initial: 0.5, scheme: 'euler' },
  };
  const [found, wanted] = [
    await evolve(problem, ON_BOXES),
    await evolve(problem, { [ROUTE]: 'graph' } as any),
  ];
  expect(worstError(found.solution, wanted.solution)).toBeLessThan(1e-6);
});

test.each([2, 3, 5, 11, 40])('a flow through %i phases is solved and proved', async (count) => {
  const random = seeded(count);
  const shape = count % 2 ? [9, 14, 11] : [37, 30];
  const phases = Array.from({ length: count }, (_, k) =>
    k === 1 ? 0 : 10 ** (-6 * random.next()),
  );
  const coefficient = Float64Array.from(
    { length: sizeOf(shape) },
    () => phases[random.next() < 0.5 ? 0 : random.integer(0, count - 1)],
  );
  const medium = { shape, coefficient, spacing: [0.7, 1.1, 0.9].slice(-shape.length) };
  const boundary = shape.map((_, axis) =>
    axis ? 'neumann' : { low: { dirichlet: 1 }, high: 'dirichlet' },
  );
  const problem: any = { ...medium, boundary, centering: 'cell' };
  const exact = solveExactly(problem);
  for (const method of [{}, { precision: 'double' }, { threads: 3 }].map((named) => ({
    ...ON_BOXES,
    ...named,
  }))) {
    const [{ result, fluxBounds }] = (await effective(medium, { axes: [0], method })).axes;
    expectRight(problem, result, exact);
    const [below, above] = fluxBounds!.map((bound) => bound / exact.inflow(0, 0) - 1);
    expect([-1e-6 < below, below <= 0, 0 <= above, above < 1e-6]).not.toContain(false);
  }
});

test('strong clusters that lie apart take no more steps at a higher contrast', async () => {
  const shape = [91, 120];
  const image = imageOf(seeded(8), shape, 0.45);
  const boundary = [{ low: { dirichlet: 1 }, high: 'dirichlet' }, 'neumann'];
  const stepsAt = async (weak: number) => {
    const problem: any = {
      shape,
      coefficient: image.map((k) => k || weak),
      boundary,
      spacing: 1,
      centering: 'cell',
    };
    const result = await solve(problem, ON_BOXES);
    expectRight(problem, result, solveExactly(problem));
    return result.iterations;
  };
  expect(await stepsAt(1e-8)).toBeLessThanOrEqual((await stepsAt(1e-4)) + 2);
});

test.each([0, 1e-5])('a complex f is solved where the weak phase conducts %d', async (weak) => {
  const [random, shape] = [seeded(4), [13, 10, 9]];
  const coefficient = imageOf(random, shape, 0.7).map((k) => k || weak);
  const problem: any = { shape, coefficient, reaction: 1e-3, spacing: 1, centering: 'cell' };
  const [rhs, rhsImaginary] = [0, 1].map(() => random.values(sizeOf(shape)));
  const { solution, solutionImaginary } = await solve({ ...problem, rhs, rhsImaginary }, ON_BOXES);
  expect(worstError(solution, solveExactly({ ...problem, rhs }).solution)).toBeLessThan(1e-6);
  expect(
    worstError(solutionImaginary!, solveExactly({ ...problem, rhs: rhsImaginary }).solution),
  ).toBeLessThan(1e-6);
});
