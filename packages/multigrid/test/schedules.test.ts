import { expect, test } from 'vitest';
import { conductance, createSolver, evolve, fluxDensity, problemAt, solve } from '../src/index.js';
import { eigensystem } from './support/eigensystem.js';
import { networkOf } from './support/network.js';
import { largestOf, minus, type Random, seeded, sizeOf } from './support/sparse.js';

/** The problem with the numbers of a time, in the piece of each schedule that holds `within`. */
function frozen(part: any, time: number, within: number): any {
  if (Array.isArray(part)) return part.map((entry) => frozen(entry, time, within));
  if (part?.constructor !== Object) return part;
  const { times, values, between } = part;
  if (!times || !values)
    return Object.fromEntries(Object.entries(part).map(([k, v]) => [k, frozen(v, time, within)]));
  const k = times.findLastIndex((own) => own <= within);
  if (between !== 'linear' || k === times.length - 1) return values[k];
  return values[k] + ((values[k + 1] - values[k]) * (time - times[k])) / (times[k + 1] - times[k]);
}

/** Ax = b over the free nodes, in dense rows. */
function equationsOf(given: any) {
  const { rhsFactor = 1 } = given.transient;
  const network = networkOf({ ...given, rhs: given.rhs?.map((f) => f * rhsFactor) });
  const { links, ties, isFree, held } = network;
  const nodes = [...isFree.keys()].filter((node) => isFree[node]);
  const a = nodes.map(() => new Float64Array(nodes.length));
  const b = new Float64Array(nodes.length);
  links.from.forEach((from, link) => {
    const [to, conductance] = [links.to[link], links.conductances[link]];
    for (const [own, far] of [
      [from, to],
      [to, from],
    ]) {
      const [i, j] = [nodes.indexOf(own), nodes.indexOf(far)];
      if (i < 0) continue;
      a[i][i] += conductance;
      if (j < 0) b[i] += conductance * held[far];
      else a[i][j] -= conductance;
    }
  });
  for (const { node, factor, value, weight } of ties) {
    const i = nodes.indexOf(node);
    if (i < 0) continue;
    a[i][i] += factor * weight;
    b[i] += factor * value;
  }
  return { network, nodes, a, b };
}

/** u at each of the times, mode by mode. What stores nothing is given next to nothing. */
function exactly(problem: any, turns: number[]) {
  const { times, storage, initial } = problem.transient;
  const { network, nodes, a } = equationsOf(frozen(problem, 0, 0));
  const roots = nodes.map((node) => Math.sqrt(network.volumes[node] * storage[node] || 1e-13));
  const modes = eigensystem(a.map((row, i) => row.map((entry, j) => entry / roots[i] / roots[j])));
  const along = (vector: Float64Array, of: (i: number) => number) =>
    vector.reduce((sum, entry, i) => sum + entry * of(i), 0);
  let amplitudes = modes.map(({ vector }) => along(vector, (i) => roots[i] * initial[nodes[i]]));
  const stops = [...new Set([0, ...turns, ...times])].sort((x, y) => x - y);
  return stops.slice(1).flatMap((to, k) => {
    const [from, h] = [stops[k], to - stops[k]];
    const [first, last] = [from, to].map((t) => equationsOf(frozen(problem, t, from + h / 2)));
    amplitudes = modes.map(({ vector, rate }, m) => {
      const [b0, b1] = [first, last].map(({ b }) => along(vector, (i) => b[i] / roots[i]));
      const z = rate * h;
      const phi1 = Math.abs(z) < 1e-6 ? 1 - z / 2 : -Math.expm1(-z) / z;
      const phi2 = Math.abs(z) < 1e-6 ? 1 / 2 - z / 6 : (1 - phi1) / z;
      return amplitudes[m] * Math.exp(-z) + h * (phi1 * b0 + phi2 * (b1 - b0));
    });
    const u = last.network.held.slice();
    modes.forEach(({ vector }, m) =>
      nodes.forEach((node, i) => (u[node] += (amplitudes[m] * vector[i]) / roots[i])),
    );
    return times.includes(to) ? [u.map((_, cell) => u[network.nodeOf[cell]])] : [];
  });
}

function scheduledProblem(random: Random) {
  const shape = random.pick([[7, 6], [3, 4, 4], [40]]);
  const size = sizeOf(shape);
  const turns: number[] = [];
  const schedule = () => {
    const times = [0, ...[...random.values(4)].map((r) => 5 + 5 * r).sort((x, y) => x - y)];
    turns.push(...times);
    const values = times.map(() => random.pick([0, 1, -2, random.normal()]));
    return { times, values, between: random.pick(['constant', 'linear']) };
  };
  const decades = (count: number) => random.values(size).map((r) => 10 ** ((count * r) / 2));
  const only = (labels: Record<number, number>) =>
    new Float64Array(size).map((_, cell) => labels[cell] ?? 0);
  const coefficient = decades(random.pick([0, 4]));
  coefficient[size - 3] = 0;
  const storage = decades(random.pick([0, 3])).map((s, cell) => (cell === 5 ? 0 : s));
  const initial = random.values(size);
  const transient = { times: [0.3, 2, 5, 7.5, 12], storage, initial, rhsFactor: schedule() };
  const keys = {
    boundary: () =>
      shape.map(() => ({
        low: { dirichlet: schedule() },
        high: random.pick<any>([
          { neumann: schedule() },
          { robin: { alpha: 2, value: schedule() } },
        ]),
      })),
    sources: () => [{ at: shape.map(() => 1), rate: schedule() }],
    terminals: () => ({
      where: only({ 8: 1, 29: 2 }),
      totals: { 1: schedule() },
      values: { 2: schedule() },
    }),
    fixed: () => ({ where: only({ 15: 1 }), value: schedule() }),
    surface: () => ({ neumann: schedule() }),
    exchanges: () => [{ name: 'river', conductance: only({ 2: 3, 3: 1 }), value: schedule() }],
  };
  const chosen = Object.entries(keys).filter(() => random.next() < 0.4);
  const problem: any = {
    ...{ shape, spacing: 1, coefficient, boundary: 'neumann', transient },
    rhs: random.values(size),
    ...Object.fromEntries(chosen.map(([key, make]) => [key, make()])),
  };
  return { problem, turns };
}

/** The worst error in the measure of `accuracy`. */
function errorOf(problem: any, turns: number[], solution: Float64Array) {
  const { initial } = problem.transient;
  const { isFree, volumes } = networkOf(frozen(problem, 0, 0));
  let change = 0;
  const errors = exactly(problem, turns).map((u, index) => {
    const moved = u.map((value, cell) =>
      isFree[cell] && volumes[cell] ? value - initial[cell] : 0,
    );
    change = Math.max(change, largestOf(moved));
    return (
      largestOf(minus(solution.subarray(index * u.length, (index + 1) * u.length), u)) / change
    );
  });
  return Math.max(...errors);
}

const [from, to] = (process.env.ANISOGRID_SEEDS ?? '0:16').split(':').map(Number);
test.each(Array.from({ length: Math.min(to - from, 200) }, (_, k) => from + k))(
  'schedules meet the accuracy across their jumps and bends: seed %i',
  async (seed) => {
    const random = seeded(seed);
    const { problem, turns } = scheduledProblem(random);
    const accuracy = (problem.transient.accuracy = random.pick([1e-2, 1e-4, 1e-4, 1e-7]));
    const { solution } = await evolve(problem);
    expect(errorOf(problem, turns, solution)).toBeLessThan(accuracy);
  },
);

test.each(['constant', 'linear'])('a %s trace takes one step for each sample', async (between) => {
  const random = seeded(5);
  const times = Array.from({ length: 200 }, (_, k) => k / 10);
  const rhsFactor = { times, values: [...random.values(200)], between };
  const storage = random.values(30).map((r) => 10 ** r);
  const problem: any = {
    ...{ shape: [6, 5], spacing: 1, coefficient: random.values(30).map((r) => 100 ** r) },
    rhs: random.values(30),
    transient: { times: times.slice(1), storage, initial: new Float64Array(30), rhsFactor },
  };
  const { solution, steps } = await evolve(problem);
  expect(steps).toBe(199);
  expect(errorOf(problem, [], solution)).toBeLessThan(1e-4);
});

const pump = { times: [0, 0.1 * 3, 2], values: [-5, 0, 1] };
const tank: any = {
  ...{ shape: [5, 4], spacing: 1, centering: 'cell', boundary: 'neumann' },
  sources: [{ at: [1, 1], rate: pump }],
  probes: [{ name: 'well', at: [1, 1] }, { at: [4, 3] }],
  transient: { times: [0, 0.3, 1, 5] },
};

test.each(['exponential', 'euler', 'sdirk2'])(
  'a tank stores what its pump has brought, and its probes read u: %s',
  async (scheme) => {
    const found = await evolve({ ...tank, transient: { ...tank.transient, scheme } });
    expect(found.steps).toBe(4);
    expect(found.warnings.length).toBe(Number(scheme === 'sdirk2'));
    found.states.forEach(({ stored, probes }, k) => {
      expect(stored).toBeCloseTo([0, -1.5, -1.5, 1.5][k], 11);
      expect(probes).toEqual([
        { name: 'well', value: found.solution[20 * k + 5] },
        { name: 'probe 1', value: found.solution[20 * k + 19] },
      ]);
    });
  },
);

test('a state at a jump has the flows from before it, and so has problemAt', async () => {
  const low = { dirichlet: { times: [0, 100], values: [2, 7] } };
  const problem: any = {
    ...{ shape: [4], centering: 'cell', boundary: [{ low, high: 'dirichlet' }] },
    transient: { times: [100, 200] },
  };
  const { states, solution } = await evolve(problem);
  states.forEach(({ time, inflow }, k) => {
    expect(inflow[0][0]).toBeCloseTo([2, 7][k], 3);
    const [flux] = fluxDensity(problemAt(problem, time), solution.subarray(4 * k, 4 * k + 4));
    expect(flux).toBeCloseTo([2, 7][k], 3);
  });
  const terminals = { where: [1, 0, 0, 2], values: { 1: low.dirichlet } };
  expect((await conductance({ shape: [4], spacing: 1, terminals })).matrix[0][0]).toBeCloseTo(0.5);
});

test('a steady solve has probes too', async () => {
  const { probes, solution } = await solve({ shape: [5, 4], rhs: 1, probes: tank.probes });
  expect(probes?.map(({ value }) => value)).toEqual([solution[5], solution[19]]);
});

test('a sealed surface takes a flux in an update', async () => {
  const solver = await createSolver({ shape: [3], coefficient: [1, 1, 0], surface: 'neumann' });
  await solver.update({ surface: { neumann: 2 } });
  expect((await solver.solve()).surfaceInflow).toBeCloseTo(2);
  solver.dispose();
});

const withRate = (rate: any) => ({ sources: [{ at: [1, 1], rate }] });
test.each([
  [withRate({ times: [0, 2, 2], values: [1, 2, 3] }), /sources\[0\].rate.times must rise/],
  [withRate({ times: [0, 2], values: [1] }), /rate.values must list one number for each of its 2/],
  [withRate({ times: [1, 2], values: [1, 2] }), /begins at 1/],
  [withRate({ times: [0], values: [NaN] }), /rate.values\[0\]/],
  [withRate({ ...pump, between: 'cubic' }), /between/],
  [{ exchanges: [{ conductance: pump }] }, /exchanges\[0\].conductance cannot follow a schedule/],
  [{ coefficient: new Float64Array(20).fill(1, 0, 19) }, /"probe 1".*\[4, 3\].*closed cell/],
  [{ probes: [{ name: 'a', at: [5, 0] }] }, /probes\[0\].at\[0\]/],
  [{ probes: [tank.probes[0], tank.probes[0]] }, /Two probes are named "well"/],
  [{ transient: { times: [3], storage: 0 } }, /imbalance/],
])('bad input is named: %#', async (keys, message) => {
  await expect(evolve({ ...tank, ...keys })).rejects.toThrow(message);
});

test('solve refuses what changes in time', async () => {
  await expect(solve(tank)).rejects.toThrow(/sources\[0\].rate changes in time.*evolve/);
  await expect(solve({ shape: [3], transient: { times: [1], rhsFactor: 2 } })).rejects.toThrow(
    /rhsFactor/,
  );
});
