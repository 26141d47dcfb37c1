import { describe, expect, test } from 'vitest';
import { evolve, solve } from '../src/index.js';
import { ROUTE } from '../src/internal.js';
import { assemble } from './support/assemble.js';
import { eigensystem } from './support/eigensystem.js';
import { solveExactly, stepExactly } from './support/exact.js';
import {
  addEntry,
  factorize,
  minus,
  relativeError,
  sample,
  seeded,
  sizeOf,
} from './support/sparse.js';

const largest = (values: Float64Array) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** u(t) by the matrix exponential, for a problem without held cells. */
function exponential(problem: any) {
  const { rows, b, network } = assemble(problem);
  const { storage, initial } = problem.transient;
  const roots = network.volumes.map((volume, cell) => Math.sqrt(volume * storage[cell]));
  const modes = eigensystem(
    rows.map((row, i) => roots.map((root, j) => (row.get(j) ?? 0) / root / roots[i])),
  );
  return (time: number) => {
    const u = new Float64Array(roots.length);
    for (const { vector, rate } of modes) {
      const start = vector.reduce((sum, entry, i) => sum + entry * roots[i] * initial[i], 0);
      const drive = vector.reduce((sum, entry, i) => sum + (entry * b[i]) / roots[i], 0);
      const amplitude =
        start * Math.exp(-rate * time) +
        drive * (rate === 0 ? time : -Math.expm1(-rate * time) / rate);
      vector.forEach((entry, i) => (u[i] += (amplitude * entry) / roots[i]));
    }
    return u;
  };
}

function stiffProblem(seed: number): any {
  const random = seeded(seed);
  const shape = random.pick([[9, 8], [4, 4, 5], [70]]);
  const decades = (count: number) =>
    random.values(sizeOf(shape)).map((value) => 10 ** ((count * value) / 2));
  return {
    shape,
    spacing: 1,
    centering: random.pick(['cell', 'vertex']),
    coefficient: decades(6),
    boundary: random.pick<any>([
      'neumann',
      shape.map(() => ({ low: { dirichlet: 1 }, high: 'neumann' })),
    ]),
    rhs: random.pick([0, 1e-3]),
    transient: {
      storage: decades(random.pick([0, 4])),
      initial: sample(shape, ([i]) => (i < shape[0] / 2 ? 300 : 301)),
      times: random.pick([
        [0.5, 4, 60],
        [1e-4, 1e3],
        [0, 10, 10.001, 11, 500],
      ]),
    },
  };
}

describe.each(
  [1e-2, 1e-4, 1e-6].flatMap((accuracy) =>
    ['sdirk2', 'exponential'].map((scheme) => [accuracy, scheme] as const),
  ),
)('to an accuracy of %d by %s', (accuracy, scheme) => {
  test.each(accuracy < 1e-5 ? [1, 2] : [1, 2, 3, 4, 5, 6, 7, 8])(
    'a stiff medium follows the exponential from a jump, seed %d',
    async (seed) => {
      const problem = stiffProblem(seed);
      const exact = exponential(problem);
      const { initial } = problem.transient;
      const { solution, times, warnings } = await evolve({
        ...problem,
        transient: { ...problem.transient, accuracy, scheme },
      });
      times.forEach((time, index) => {
        const found = solution.subarray(index * initial.length, (index + 1) * initial.length);
        if (time === 0) expect(found).toEqual(initial);
        else
          expect(largest(minus(found, exact(time)))).toBeLessThan(
            accuracy * largest(minus(exact(time), initial)),
          );
      });
      expect(warnings).toEqual([]);
    },
  );
});

test('a front that runs like a wave, down a steeply graded medium, gets the extra steps it needs', async () => {
  const graded = sample([60], ([i]) => 2 ** -i);
  const transient = { storage: graded, initial: new Float64Array(60), times: [100] };
  const boundary = [{ low: { dirichlet: 1 }, high: 'neumann' }];
  const problem: any = {
    shape: [60],
    spacing: 1,
    centering: 'cell',
    coefficient: graded,
    boundary,
    transient,
  };
  const { solution, steps } = await evolve(problem);
  expect(largest(minus(solution, exponential(problem)(100)))).toBeLessThan(1e-4);
  expect(steps).toBeGreaterThan(70);
  const once = await evolve({ ...problem, transient: { ...transient, scheme: 'exponential' } });
  expect(largest(minus(once.solution, exponential(problem)(100)))).toBeLessThan(1e-4);
});

test('a sealed box keeps its content for ever, in few steps once it is level', async () => {
  const initial = sample([33, 20], ([i]) => Number(i < 11));
  const times = [1, 1e2, 1e4, 1e6, 1e8];
  const { solution, steps } = await evolve({
    shape: [33, 20],
    centering: 'cell',
    boundary: 'neumann',
    transient: { initial, times },
  });
  expect(largest(solution.subarray(4 * 660).map((value) => value - 1 / 3))).toBeLessThan(1e-5);
  expect(steps).toBeLessThan(5 * 35);
});

test.each([1e9, 1e14, 1e20])(
  'a sealed box with balanced wells holds its content at t = %d',
  async (time) => {
    const sources = [
      { at: [1, 1], rate: 1 },
      { at: [9, 9], rate: -1 },
    ];
    for (const coefficient of [1, seeded(1).values(1600).map(Math.exp)]) {
      const problem: any = { shape: [40, 40], boundary: 'neumann', coefficient, sources };
      const steady = (await solve(problem)).solution.map((value) => value + 1);
      const { solution } = await evolve({ ...problem, transient: { initial: 1, times: [time] } });
      expect(largest(minus(solution, steady))).toBeLessThan(1e-4);
    }
  },
);

test('euler takes one backward step to each time, with a floating well and cells that store nothing', async () => {
  const [shape, random] = [[8, 9], seeded(3)];
  const where = sample(shape, ([i, j]) => (i === 0 ? 1 : i === 5 && j % 4 === 0 ? 2 : 0));
  const storage = random.values(72).map((value) => Math.max(0, value));
  const problem: any = {
    shape,
    centering: 'cell',
    spacing: 2,
    boundary: 'neumann',
    coefficient: random.values(72).map((value) => 10 ** value),
    terminals: { where, values: { 1: 2 }, totals: { 2: -3 } },
  };
  const times = [0.1, 0.2, 0.30000000000000004, 5];
  const seen: any[] = [];
  const { steps, solution } = await evolve(
    { ...problem, transient: { storage, initial: 1, times, scheme: 'euler' } },
    {},
    { onTime: (state) => seen.push(state) },
  );
  expect([steps, solution.length]).toEqual([4, 0]);
  let u = new Float64Array(72).fill(1);
  times.forEach((time, index) => {
    const reaction = storage.map((s) => s / (time - (times[index - 1] ?? 0)));
    const exact = solveExactly({
      ...problem,
      reaction,
      rhs: u.map((value, cell) => value * reaction[cell]),
    });
    u = exact.solution;
    expect(relativeError(seen[index].solution, u)).toBeLessThan(1e-7);
    expect(seen[index].terminals[0].inflow).toBeCloseTo(exact.terminals[0].inflow, 6);
    expect(seen[index].terminals[1].inflow).toBeCloseTo(-3, 6);
  });
});

test('euler on constant coefficients and fixed cells matches assembled steps', async () => {
  const problem: any = {
    shape: [12, 10],
    rhs: 1,
    fixed: { where: sample([12, 10], ([i, j]) => Number(i === j)), value: 2 },
  };
  const { rows, b, network } = assemble(problem);
  network.volumes.forEach((volume, cell) => addEntry(rows, cell, cell, (3 * volume) / 0.01));
  const exact = factorize(rows)(b).map((value, cell) => value + network.held[cell]);
  const { solution } = await evolve({
    ...problem,
    transient: { storage: 3, times: [0.01], scheme: 'euler' },
  });
  expect(relativeError(solution, exact)).toBeLessThan(1e-7);
});

test('a well’s drawdown tends to Theis’s solution', async () => {
  const [rate, transmissivity, storage, time, distance] = [500, 100, 1e-3, 0.05, 100];
  const x = (distance ** 2 * storage) / (4 * transmissivity * time);
  let wellFunction = -0.5772156649015329 - Math.log(x);
  for (let k = 1, term = -1; k < 30; k++) wellFunction += (term *= -x / k) / k;
  const theis = (rate / (4 * Math.PI * transmissivity)) * wellFunction;
  const errors = [];
  for (const cells of [2, 4, 8]) {
    const [n, middle] = [10 * cells + 1, 5 * cells];
    const { solution, states } = await evolve({
      shape: [n, n],
      centering: 'cell',
      spacing: distance / cells,
      boundary: 'neumann',
      coefficient: transmissivity,
      sources: [{ at: [middle, middle], rate: -rate }],
      transient: { storage, times: [time] },
    });
    expect(states[0].stored).toBeCloseTo(-rate * time, 4);
    errors.push(Math.abs(-solution[middle * n + middle + cells] / theis - 1));
  }
  expect(errors[1]).toBeLessThan(errors[0] / 3);
  expect(errors[2]).toBeLessThan(Math.min(errors[1] / 3, 0.005));
});

test('a signal stops it', async () => {
  const stop = new AbortController();
  const running = evolve(
    { shape: [20], rhs: 1, transient: { times: [1] } },
    {},
    { signal: stop.signal, onStep: () => stop.abort(new Error('enough')) },
  );
  await expect(running).rejects.toThrow('enough');
});

test.each([
  [{ transient: { times: [1, 3, 3] } }, /must rise, but times\[2\] is 3, after 3/],
  [{ transient: { times: [-1] } }, /times\[0\]/],
  [{ transient: { times: [] } }, /must list the times/],
  [{ transient: { times: [1], storage: [1, -1, 1] } }, /storage at \[1\]/],
  [{ transient: { times: [1], scheme: 'eular' } }, /"euler"/],
  [{ transient: { times: [1] }, order: 4 }, /"order"/],
  [{ transient: { times: [1] }, shape: [2e4, 2e4, 2e4] }, /of memory/],
  [{}, /needs transient.times/],
] as any[])('%j is refused', async (keys, message) => {
  await expect(evolve({ shape: [3], ...keys })).rejects.toThrow(message);
});

test('a floating terminal carries its total at t = 0', async () => {
  const { states } = await evolve({
    shape: [3],
    centering: 'cell',
    spacing: 1,
    boundary: 'neumann',
    terminals: { where: [0, 1, 0], totals: { 1: -4 } },
    transient: { initial: [10, 0, 20], times: [0, 1] },
  });
  // Each of its two links has the conductance 2.
  expect(states[0].terminals![0].value).toBeCloseTo(14, 12);
});

test('a noisy start in a block of very high k keeps its content', async () => {
  const initial = seeded(1).values(900);
  const [mild, strong] = await Promise.all(
    [1e9, 1e13].map((k) =>
      evolve({
        ...{ shape: [30, 30], spacing: 1, transient: { times: [10], initial, scheme: 'euler' } },
        coefficient: sample([30, 30], (index) => (index.every((i) => i > 9 && i < 21) ? k : 1)),
      }),
    ),
  );
  expect(largest(minus(mild.solution, strong.solution))).toBeLessThan(1e-6);
});

test('steps of two lengths run on an image whose levels are boxes', async () => {
  const shape = [6, 7, 8];
  const problem: any = {
    shape,
    coefficient: seeded(2)
      .values(336)
      .map((value) => Number(value > -0.6)),
    rhs: 1,
    transient: { scheme: 'euler', times: [0.01, 1] },
  };
  const { solution } = await evolve(problem, { [ROUTE]: 'boxes' } as any);
  expect(largest(minus(solution.subarray(336), stepExactly(problem)[1].solution))).toBeLessThan(
    1e-7,
  );
});
