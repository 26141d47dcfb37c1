import { describe, expect, test } from 'vitest';
import {
  cellKinds,
  conductance,
  createSolver,
  faceFlows,
  fluxDensity,
  solve,
} from '../src/index.js';
import { assemble } from './support/assemble.js';
import { exactConductances, solveExactly } from './support/exact.js';
import { rotatedTensor } from './support/media.js';
import { networkOf } from './support/network.js';
import { randomCircuit } from './support/random-problems.js';
import { indexOf, positionOf, relativeError, sample, seeded, sizeOf } from './support/sparse.js';

const expectClose = (found: number, exact: number, tolerance = 1e-6) =>
  expect(Math.abs(found - exact)).toBeLessThanOrEqual(tolerance * Math.abs(exact));

/** What leaves each cell through its faces. */
function divergence(shape: number[], faces: Float64Array[]) {
  return sample(shape, (index) =>
    faces.reduce((sum, flows, axis) => {
      const longer = shape.with(axis, shape[axis] + 1);
      return (
        sum +
        flows[positionOf(index.with(axis, index[axis] + 1), longer)] -
        flows[positionOf(index, longer)]
      );
    }, 0),
  );
}

describe.each([1, 1e4, 1e8])('random media of contrast %d', (contrast) => {
  test.each([1, 2, 3, 4, 5, 6, 7, 8])('terminals match a direct solve, seed %d', async (seed) => {
    const problem = randomCircuit(seeded(seed), contrast);
    const exact = solveExactly(problem);
    const result = await solve(problem);
    expect(relativeError(result.solution, exact.solution)).toBeLessThan(1e-6);
    exact.terminals.forEach(({ label, value, inflow }, i) => {
      expect(result.terminals![i].label).toBe(label);
      expectClose(result.terminals![i].value, value);
      if (inflow !== 0) expectClose(result.terminals![i].inflow, inflow);
    });
    const largest = Math.max(...exact.terminals.map(({ inflow }) => Math.abs(inflow)));
    expect(Math.abs(result.balance!.imbalance)).toBeLessThan(1e-7 * largest);

    const { labels, matrix } = await conductance(problem);
    expect(labels).toEqual([1, 2, 3, 4]);
    exactConductances(problem).forEach((row, i, all) =>
      row.forEach((entry, j) => {
        expect(matrix[i][j]).toBe(matrix[j][i]);
        expect(Math.abs(matrix[i][j] - entry)).toBeLessThan(
          1e-6 * Math.abs(entry) + 1e-12 * Math.sqrt(all[i][i] * all[j][j]),
        );
      }),
    );
  });
});

describe('face flows', () => {
  test.each([1, 2, 3, 4, 5, 6])(
    'balance in every cell and sum to the totals, seed %d',
    async (seed) => {
      const problem = randomCircuit(seeded(seed), 100);
      const { shape, terminals, rhs, reaction, sources } = problem;
      const { solution, inflow, terminals: flows } = await solve(problem);
      const faces = faceFlows(problem, solution);
      const out = divergence(shape, faces);
      networkOf(problem).volumes.forEach((volume, cell) => {
        if (terminals.where[cell]) return;
        const source = cell === positionOf(sources[0].at, shape) ? sources[0].rate : 0;
        expect(out[cell]).toBeCloseTo(
          source + volume * ((rhs[cell] ?? rhs) - reaction * solution[cell]),
          6,
        );
      });
      for (const { label, inflow } of flows!)
        expect(
          out.reduce((sum, flow, cell) => sum + (terminals.where[cell] === label ? flow : 0), 0),
        ).toBeCloseTo(inflow, 6);
      faces.forEach((along, axis) => {
        const isLow = (face: number) =>
          indexOf(face, shape.with(axis, shape[axis] + 1))[axis] === 0;
        expect(along.reduce((sum, flow, face) => sum + (isLow(face) ? flow : 0), 0)).toBeCloseTo(
          inflow![axis][0],
          9,
        );
      });
    },
  );

  const tensor3 = {
    tensor: [
      [2, 0.5, 0.3],
      [0.5, 1, -0.2],
      [0.3, -0.2, 1.5],
    ],
  };
  const slope = (length: number) => ({ dirichlet: Float64Array.from({ length }, (_, i) => i * i) });
  test.each([
    [[7, 9], rotatedTensor(30, 0.1), 'cell', [slope(9), slope(7)]],
    [[7, 9], rotatedTensor(70, 0.1), 'vertex', [slope(9), { low: 'neumann', high: slope(7) }]],
    [[6, 8], rotatedTensor(30, 0.2), 'vertex', ['periodic', slope(6)]],
    [[5, 4, 6], tensor3, 'cell', [slope(24), 'periodic', 'dirichlet']],
    [[5, 4, 6], [1, 2, 3], 'vertex', ['neumann', { robin: { alpha: 2, value: 1 } }, slope(20)]],
  ] as any[])('are the solver’s on %j with %j', async (shape, coefficient, centering, boundary) => {
    const where = sample(shape, (index) => Number(index[0] < 2 && index[1] === 2));
    const problem = {
      shape,
      coefficient,
      centering,
      boundary,
      spacing: 0.5,
      fixed: { where, value: 3 },
      sources: [],
    };
    const { solution, fixedInflow, balance } = await solve(problem, { tolerance: 1e-12 });
    const out = divergence(shape, faceFlows(problem, solution));
    out.forEach((flow, cell) => where[cell] || expect(flow).toBeCloseTo(0, 7));
    expect(out.reduce((sum, flow) => sum + flow)).toBeCloseTo(fixedInflow!, 6);
    expect(balance!.imbalance).toBeCloseTo(0, 7);
  });

  test.each(['cell', 'vertex'] as const)(
    'give −K∇u for a uniform gradient, with %s centring',
    (centering) => {
      const [shape, coefficient] = [[6, 7], rotatedTensor(30, 0.1)];
      const gap = centering === 'cell' ? 0.5 : 1;
      const u = (i: number, j: number) => 3 * 2 * i - 0.5 * j;
      const side = (length: number, value: (i: number) => number) => ({
        dirichlet: sample([length], ([i]) => value(i)),
      });
      const boundary = [
        { low: side(7, (j) => u(-gap, j)), high: side(7, (j) => u(5 + gap, j)) },
        { low: side(6, (i) => u(i, -gap)), high: side(6, (i) => u(i, 6 + gap)) },
      ];
      const density = fluxDensity(
        { shape, coefficient, centering, boundary, spacing: [2, 0.5] },
        sample(shape, ([i, j]) => u(i, j)),
      );
      coefficient.tensor.forEach(([k0, k1], axis) => {
        for (const index of [
          [2, 3],
          [0, 3],
          [2, 6],
        ])
          expect(density[axis * 42 + positionOf(index, shape)]).toBeCloseTo(-(3 * k0 - k1), 10);
      });
    },
  );
});

describe('capacitors', () => {
  test('plates round two dielectrics are exact, whatever their own k', async () => {
    const shape = [12, 5];
    const problem: any = {
      shape,
      centering: 'cell',
      spacing: [0.1, 0.3],
      boundary: 'neumann',
      coefficient: sample(shape, ([i]) => (i === 0 ? 0 : i <= 4 ? 2 : 7)),
      terminals: {
        where: sample(shape, ([i]) => (i === 0 ? 1 : i === 11 ? 2 : 0)),
        values: { 1: 301, 2: 300 },
      },
    };
    const exact = 1.5 / (0.4 / 2 + 0.6 / 7);
    const { matrix } = await conductance(problem);
    matrix.flat().forEach((entry, at) => expectClose(entry, at % 3 ? -exact : exact, 1e-13));
    const { terminals, solution, warnings } = await solve(problem);
    expectClose(terminals![0].inflow, exact, 1e-8);
    expectClose(fluxDensity(problem, solution)[27], exact / 1.5);
    expect(warnings).toEqual([]);
  });

  test('a coaxial one tends to 2πε/ln(b/a)', async () => {
    const errors = [];
    for (const n of [40, 80, 320]) {
      const radius = (index: number[]) => Math.hypot(...index.map((i) => (i + 0.5) / n - 0.5));
      const where = sample([n, n], (index) =>
        radius(index) < 0.15 ? 1 : radius(index) > 0.45 ? 2 : 0,
      );
      const { matrix } = await conductance({
        shape: [n, n],
        centering: 'cell',
        coefficient: 2.5,
        terminals: { where },
      });
      errors.push(Math.abs(matrix[0][0] / ((2 * Math.PI * 2.5) / Math.log(3)) - 1));
    }
    expect(errors[1]).toBeLessThan(errors[0]);
    expect(errors[2]).toBeLessThan(Math.min(errors[1] / 2, 0.006));
  });
});

const bar: any = { shape: [5], centering: 'cell', spacing: 1, boundary: 'neumann' };

test('wells with rates alone leave u with the mean 0, and must balance', async () => {
  const wells = (totals: object) => ({ ...bar, terminals: { where: [1, 0, 0, 0, 2], totals } });
  const { solution, terminals } = await solve(wells({ 1: 2, 2: -2 }));
  [3, 2, 0, -2, -3].forEach((value, cell) => expect(solution[cell]).toBeCloseTo(value, 8));
  expect(terminals![1].inflow).toBeCloseTo(-2, 8);
  await expect(solve(wells({ 1: 2, 2: -1 }))).rejects.toThrow(/imbalance is 1\b/);
  const { balance } = await solve({ ...wells({ 1: 2, 2: -1 }), removeMean: true });
  expect(balance!.imbalance).toBeCloseTo(1, 8);
});

test('a terminal exchanges flow with fixed cells beside it', async () => {
  const { terminals, fixedInflow } = await solve({
    ...bar,
    fixed: { where: [0, 1, 0, 0, 1], value: [0, 1, 0, 0, 4] },
    terminals: { where: [7, 0, 0, 0, 0], totals: { 7: 6 } },
  });
  expect(terminals![0].value).toBeCloseTo(4, 8);
  expect(fixedInflow).toBeCloseTo(-6, 8);
});

test('sources are rates, whatever the cells’ sizes, and stay beside any rhs', async () => {
  const plain: any = {
    shape: [6, 5],
    boundary: ['neumann', 'dirichlet'],
    spacing: [2, 3],
    reaction: 0.1,
  };
  const solver = await createSolver({ ...plain, sources: [{ at: [0, 2], rate: -5 }] });
  const { solution, balance } = await solver.solve(1);
  const rhs = new Float64Array(30).fill(1).fill(1 - 5 / 3, 2, 3);
  expect(relativeError(solution, assemble({ ...plain, rhs }).solveDirectly())).toBeLessThan(1e-7);
  expect(balance!.sources).toBeCloseTo(150 - 5, 10);
  expect(balance!.imbalance).toBeCloseTo(0, 5);
  await solver.update({ sources: [] });
  expect((await solver.solve()).solution).toEqual(new Float64Array(30));
  solver.dispose();
});

test('a solver with terminals takes updates, guesses and budgets, and outlives a bad update', async () => {
  const problem = randomCircuit(seeded(2), 10);
  const solver = await createSolver({ ...problem, terminals: { where: 0 }, reaction: 1 });
  await solver.update({ terminals: problem.terminals, reaction: problem.reaction });
  await expect(solver.update({ terminals: { where: problem.terminals.where } })).rejects.toThrow(
    /no value/,
  );
  const exact = solveExactly(problem).solution;
  const out = new Float32Array(sizeOf(problem.shape));
  await solver.solve(undefined, { out });
  expect(relativeError(out, exact)).toBeLessThan(1e-6);
  const { solution } = await solver.solve(undefined, { guess: exact, budget: 1 });
  expect(relativeError(solution, exact)).toBeLessThan(1e-6);
  solver.dispose();
});

test('new values, totals and sources are taken without a new set-up', async () => {
  const problem = randomCircuit(seeded(4), 10);
  const solver = await createSolver(problem);
  await solver.solve();
  const terminals = { ...problem.terminals, values: { 1: -2, 2: 7 }, totals: { 3: 1, 4: 0 } };
  await solver.update({ terminals, sources: [] });
  const outside = [{ at: problem.shape, rate: 1 }];
  await expect(solver.update({ terminals: problem.terminals, sources: outside })).rejects.toThrow(
    /sources/,
  );
  let heard = 0;
  const after = await solver.solve(undefined, { onIteration: () => heard++ });
  const again = await solver.solve();
  expect([heard, after.solution]).toEqual([again.iterations, again.solution]);
  expect(
    relativeError(after.solution, solveExactly({ ...problem, terminals, sources: [] }).solution),
  ).toBeLessThan(1e-7);
  solver.dispose();
});

test('terminals that no path joins have no flow, and draw no warning', async () => {
  const coefficient = sample([30, 30], ([i, j]) => (j === 15 ? 0 : 2 + Math.sin(i * j)));
  const where = sample([30, 30], ([i, j]) => (i !== 7 ? 0 : j === 3 ? 1 : j === 20 ? 2 : 0));
  const { terminals, warnings } = await solve({
    ...bar,
    shape: [30, 30],
    coefficient,
    terminals: { where, values: { 1: 0.3, 2: 7 } },
  });
  expect(warnings).toEqual([]);
  for (const { inflow } of terminals!) expect(inflow).toBeCloseTo(0, 15);
});

test('a terminal that touches a side of another value draws a warning', async () => {
  const touching = (value: number) =>
    solve({
      ...bar,
      boundary: 'dirichlet',
      terminals: { where: [1, 0, 0, 0, 0], values: { 1: value } },
    });
  expect((await touching(5)).warnings.join()).toMatch(/terminal 1 touches the low side of axis 0/);
  expect((await touching(0)).warnings).toEqual([]);
});

test('cellKinds tells solid, sealed pores, terminals and fixed cells', () => {
  const kinds = cellKinds({
    ...bar,
    shape: [8],
    coefficient: [0, 1, 0, 1, 0, 1, 1, 0],
    terminals: { where: [1, 0, 0, 0, 0, 0, 0, 0] },
    fixed: { where: [0, 0, 0, 0, 0, 0, 1, 0], value: 0 },
  });
  expect([...kinds]).toEqual([3, 0, 1, 2, 1, 0, 4, 1]);
});

const held = { where: [1, 0, 0, 0, 2], values: { 1: 1, 2: 0 } };
test.each([
  [
    { sources: [{ at: [1], rate: 1 }], coefficient: [1, 0, 1, 1, 1] },
    /sources\[0\] at \[1\] lies in a closed cell/,
  ],
  [{ sources: [{ at: [5], rate: 1 }] }, /sources\[0\].at\[0\] must be a whole number from 0 to 4/],
  [{ sources: [{ at: [1, 1], rate: 1 }] }, /one index for each axis/],
  [{ sources: [{ at: [1] }] }, /sources\[0\].rate/],
  [{ sources: [{ at: [0], rate: 1 }], terminals: held }, /lies in a terminal/],
  [{ terminals: { ...held, values: { 1: 1 } } }, /label 2, at \[4\], has no value/],
  [{ terminals: { ...held, totals: { 2: 0 } } }, /terminal 2 has both/],
  [{ terminals: { ...held, totals: { 3: 0 } } }, /label 3, but no cell/],
  [{ terminals: { ...held, where: [0, 1, 2, 0, 0] } }, /1 and 2 share a face at \[1\]/],
  [{ terminals: held, boundary: 'periodic' }, /2 and 1 share a face/],
  [{ terminals: { where: [0.5, 0, 0, 0, 0] } }, /whole number/],
  [{ terminals: held, centering: 'vertex' }, /"centering": "cell"/],
  [{ terminal: held }, /Did you mean "terminals"/],
])('%j is refused', async (keys, message) => {
  await expect(solve({ ...bar, ...keys })).rejects.toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
  );
});

describe('weak flows', () => {
  /** A rod with a barrier in cell 10, whose resistance is 1/weak. */
  const rod = (weak: number) => ({
    shape: [20],
    centering: 'cell' as const,
    spacing: 1,
    coefficient: sample([20], ([i]) => (i === 10 ? weak : 1)),
  });

  test.each([1e-10, 1e-12, 1e-15])('a flow of %d is resolved beside one of 1', async (weak) => {
    const where = sample([20], ([i]) => (i === 0 ? 1 : i === 4 ? 2 : i === 19 ? 3 : 0));
    const { terminals, warnings } = await solve({
      ...rod(weak),
      boundary: 'neumann',
      terminals: { where, values: { 1: 3, 2: 0, 3: 1 } },
    });
    expectClose(terminals![2].inflow, 1 / (13 + 1 / weak));
    expect(warnings).toEqual([]);
  });

  test.each([1e-8, 1e-14, 1e-18])('an entry of the matrix of %d is resolved too', async (weak) => {
    const where = sample([20], ([i]) =>
      i === 0 ? 1 : i === 4 ? 2 : i === 15 ? 3 : i === 19 ? 4 : 0,
    );
    const { matrix, warnings } = await conductance({ ...rod(weak), terminals: { where } });
    expectClose(matrix[1][2], -1 / (9 + 1 / weak));
    expect(warnings).toEqual([]);
  });

  test.each([0, 300])('fixedInflow keeps its digits at the level %d', async (level) => {
    const { fixedInflow } = await solve({
      ...rod(1e-12),
      boundary: [{ low: 'neumann', high: { dirichlet: level } }],
      fixed: { where: sample([20], ([i]) => Number(i === 0)), value: level + 1 },
    });
    expectClose(fixedInflow!, 1 / (18.5 + 1e12));
  });
});

describe('a solver with terminals in a loop', () => {
  const shape = [40, 40];
  const problem = {
    shape,
    centering: 'cell' as const,
    terminals: {
      where: sample(shape, ([i, j]) => (j !== 20 ? 0 : i === 5 ? 1 : i === 30 ? 2 : 0)),
      values: { 1: 1 },
      totals: { 2: 0.5 },
    },
  };

  test('frees its fixed cells', async () => {
    const where = sample(shape, ([i, j]) => Number(i === 15 && j === 15));
    const solver = await createSolver({ ...problem, fixed: { where, value: 9 } });
    await solver.update({ fixed: undefined });
    const { solution } = await solver.solve();
    solver.dispose();
    expect(solution).toEqual((await solve(problem)).solution);
  });

  test('keeps to a budget, and converges only with its flows resolved', async () => {
    const whole = await solve(problem);
    for (let budget = 1; budget <= whole.iterations; budget++) {
      const { iterations, status, terminals } = await solve(problem, {}, { budget });
      expect(iterations).toBeLessThanOrEqual(budget);
      if (budget === 1) expect(status).toBe('max-iterations');
      if (budget === whole.iterations) expect(status).toBe('converged');
      if (status === 'converged')
        expectClose(terminals![0].inflow, whole.terminals![0].inflow, 1e-7);
    }
  });
});
