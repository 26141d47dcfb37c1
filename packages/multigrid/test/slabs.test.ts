import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import {
  cellKinds,
  conductance,
  ConvergenceError,
  effective,
  evolve,
  faceFlows,
  fluxDensity,
  solve,
} from '../src/index.js';
import {
  converted,
  findCellKinds,
  findFaceFlows,
  findFluxDensity,
  ROUTE,
} from '../src/internal.js';
import { tooLarge } from '../src/session/run.js';
import { withinMachine } from '../src/session/slabs.js';
import type { Result } from '../src/types.js';

// Node cannot start a thread on TypeScript, so the slabs run a bundle of the sources.
const folder = mkdtempSync(join(tmpdir(), 'slabs-'));
const outfile = join(folder, 'slab-worker.mjs');
vi.mock('../src/session/slab-program.js', () => ({ slabProgram: () => pathToFileURL(outfile) }));
const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
beforeAll(async () => {
  await build({
    ...{ outfile, bundle: true, format: 'esm', platform: 'node' },
    entryPoints: [here('../src/slab-worker.ts')],
    tsconfig: here('../../../tsconfig.json'),
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

function random(seed: number) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}
const sizeOf = (shape: number[]) => shape.reduce((a, b) => a * b);
function fieldOf(shape: number[], seed: number, value = (draw: number) => draw) {
  const draw = random(seed + 12345);
  return Float64Array.from({ length: sizeOf(shape) }, () => value(draw()));
}
const poresOf = (shape: number[], porosity: number, seed = 1) =>
  Uint8Array.from(fieldOf(shape, seed, (draw) => Number(draw < porosity)));

function expectAlike(found, wanted, tolerance = 1e-6) {
  const [a, b] = [found, wanted].map((values) => [...values].flat() as number[]);
  expect(a.length).toBe(b.length);
  const largest = b.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const error = a.reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);
  expect(error).toBeLessThanOrEqual(tolerance * largest);
}

describe('effective in slabs', () => {
  const cube = [25, 22, 20];
  const widths = fieldOf([25], 3, (draw) => 0.5 + draw);
  const phases = fieldOf(cube, 2, (draw) => (draw < 0.3 ? 0 : draw < 0.7 ? 1e-5 : 0.7));
  const halfClosed = poresOf(cube, 0.7).fill(0, 0, 13 * 22 * 20);
  test.each([
    ['open pores', { shape: cube, coefficient: poresOf(cube, 0.6) }, 3],
    ['wide pores, in slabs of odd thickness', { shape: cube, coefficient: poresOf(cube, 0.8) }, 5],
    ['the same, a plane each', { shape: [3, 50, 41], coefficient: poresOf([3, 50, 41], 0.8) }, 3],
    ['pores near percolation', { shape: cube, coefficient: poresOf(cube, 0.36) }, 4],
    ['phases in uneven cells', { shape: cube, coefficient: phases, spacing: [widths, 1, 2] }, 3],
    ['a slab with no open cell', { shape: cube, coefficient: halfClosed }, 2],
    ['slabs of one plane', { shape: [4, 90], coefficient: poresOf([4, 90], 0.8) }, 4],
    ['a field for each axis', { shape: cube, coefficient: [poresOf(cube, 0.5), phases, 0] }, 2],
  ])('%s', async (_, medium, slabs) => {
    const [one, split] = [await effective(medium), await effective(medium, { method: { slabs } })];
    one.axes.forEach((wanted, axis) => {
      const found = split.axes[axis];
      expect(found.connected).toBe(wanted.connected);
      expectAlike([found.flux], [wanted.flux]);
      expectAlike([found.meanCoefficient], [wanted.meanCoefficient], 1e-12);
      expectAlike(found.result.solution, wanted.result.solution, 1e-5);
      expectAlike(found.fluxBounds, wanted.fluxBounds, 2e-6);
      expect(found.result.iterations).toBeLessThan(1.5 * wanted.result.iterations + 12);
    });
  });

  test.each([
    poresOf(cube, 0.45),
    poresOf(cube, 0.8),
    phases,
    fieldOf(cube, 4, (draw) => 1 + draw),
  ])('bounds hold at every step, and close as fast', async (coefficient) => {
    const medium = { shape: cube, coefficient };
    const [exact] = (await effective(medium, { axes: [0], method: { tolerance: 1e-12 } })).axes;
    const along = async (options) =>
      (await effective(medium, { axes: [0], method: { slabs: 5 }, ...options })).axes[0];
    for (const budget of [1, 4]) {
      const [lower, upper] = (await along({ budget })).fluxBounds;
      expect([lower <= exact.flux, exact.flux <= upper]).toEqual([true, true]);
    }
    const { fluxBounds, result } = await along({ accuracy: 1e-4 });
    expect([fluxBounds[0] <= exact.flux, exact.flux <= fluxBounds[1]]).toEqual([true, true]);
    expect(fluxBounds[1] / fluxBounds[0] - 1).toBeLessThan(1e-4);
    const alone = await along({ accuracy: 1e-4, method: {} });
    expect(result.iterations).toBeLessThan(1.5 * alone.result.iterations + 3);
  });

  test('takes labels and a crop, tells its progress, and keeps no field if none is wanted', async () => {
    const medium = { shape: cube, coefficient: poresOf(cube, 0.3) };
    const options = {
      labels: '0=0.1,1=0',
      crop: '2:20,:,3:',
      axes: [1],
      sides: 'periodic' as const,
    };
    const heard = [];
    const [wanted] = (await effective(medium, options)).axes;
    const onIteration = ({ iteration }) => heard.push(iteration);
    const split = await effective(medium, {
      ...options,
      solution: false,
      method: { slabs: 2 },
      onIteration,
    });
    const [{ flux, result }] = split.axes;
    expectAlike([flux], [wanted.flux]);
    expect(result.solution).toHaveLength(0);
    expect(heard).toEqual(result.history.map((_, k) => k + 1));
  });
});

describe('solve in slabs', () => {
  const shape = [21, 18, 19];
  const rhs = fieldOf(shape, 4);
  const coefficient = fieldOf(shape, 5, (draw) => 1 + draw);
  const pores = poresOf(shape, 0.7);
  test.each([
    ["Poisson's equation", { shape, rhs }],
    ['a line', { shape: [300], rhs: [...fieldOf([300], 1)] }],
    ['a complex source', { shape, rhs: 1, rhsImaginary: rhs }],
    ['one array on every side', { shape: [30, 30], boundary: { dirichlet: fieldOf([30], 6) } }],
    ['a source in pores', { shape, coefficient: pores, rhs: 1, removeMean: true }],
    [
      'sides, held cells, faces and sources',
      {
        ...{ shape, coefficient, rhs, reaction: rhs, sources: [{ at: [15, 3, 4], rate: 2 }] },
        boundary: ['periodic', { robin: { alpha: fieldOf([21, 19], 7), value: 1 } }, 'neumann'],
        fixed: { where: poresOf(shape, 0.01), value: rhs },
        faces: { factor: [rhs, 1, 2] },
        exchanges: [{ name: 'river', conductance: rhs, value: 3 }],
      },
    ],
  ])('%s', async (_, problem) => {
    const [wanted, found] = [await solve(problem), await solve(problem, { slabs: 3 })];
    expectAlike(found.solution, wanted.solution);
    expectAlike(found.solutionImaginary ?? [], wanted.solutionImaginary ?? []);
    expectAlike(found.inflow, wanted.inflow);
    expectAlike(Object.values(found.balance ?? {}), Object.values(wanted.balance ?? {}));
  });

  test('fills out, from a guess, and its bits do not depend on the threads', async () => {
    const outs = [new Float32Array(rhs.length), new Float32Array(rhs.length)];
    for (const [k, out] of outs.entries()) {
      const method = { slabs: 2, threads: 2 + 2 * k };
      expect((await solve({ shape, rhs }, method, { out, guess: rhs })).solution).toBe(out);
    }
    expect(outs[0]).toEqual(outs[1]);
    expectAlike(outs[0], (await solve({ shape, rhs })).solution);
  });

  test('fails as one memory does', async () => {
    const bad = rhs.with(rhs.length - 1, NaN);
    await expect(solve({ shape, rhs: bad }, { slabs: 2 })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('rhs at [20, 17, 18]'),
    });
    const error = await solve({ shape, rhs }, { slabs: 2, maxIterations: 1 }).catch((own) => own);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.result.solution).toHaveLength(rhs.length);
    const stop = new AbortController();
    const options = { signal: stop.signal, onIteration: () => stop.abort('enough') };
    await expect(solve({ shape, rhs }, { slabs: 2 }, options)).rejects.toBe('enough');
  });
});

describe('terminals in slabs', () => {
  const shape = [20, 15, 14];
  const rhs = fieldOf(shape, 8);
  const coefficient = fieldOf(shape, 9, (draw) => (draw < 0.3 ? 0 : draw));
  // Two rods, of which one crosses the slabs, and a cell. No terminal lies in the last slab of four.
  const where = new Uint8Array(rhs.length);
  for (let slice = 2; slice < 12; slice++) where[(slice * 15 + 3) * 14 + 4] = 1;
  where.fill(2, (13 * 15 + 9) * 14, (13 * 15 + 9) * 14 + 8)[(1 * 15 + 12) * 14 + 10] = 5;
  const base = { shape, coefficient, boundary: 'neumann' as const };
  const withSource = { rhs, removeMean: true };

  test.each([
    ['held', { terminals: { where, values: { 1: 3, 2: 1, 5: 2 } } }],
    ['floating', { terminals: { where, values: { 2: 1 }, totals: { 1: 0.5, 5: 0 } } }],
    ['all floating', { ...withSource, terminals: { where, totals: { 1: 1, 2: -3, 5: 1 } } }],
  ])('%s', async (_, keys) => {
    const problem = { ...base, ...keys };
    const [wanted, found] = [
      await solve(problem),
      await solve(problem, { slabs: 4 }, { guess: rhs }),
    ];
    expectAlike(found.solution, wanted.solution);
    for (const key of ['value', 'inflow'])
      expectAlike(
        found.terminals.map((own) => own[key]),
        wanted.terminals.map((own) => own[key]),
      );
  });

  test('evolve, with a schedule and probes', async () => {
    const problem = {
      ...base,
      terminals: {
        where,
        values: { 2: { times: [0, 0.05], values: [1, 3] } },
        totals: { 1: 0.5, 5: 0 },
      },
      probes: [
        { name: 'far', at: [13, 9, 2] },
        { name: 'rod', at: [4, 3, 4] },
      ],
      transient: { times: [0.02, 0.1], initial: rhs, storage: coefficient, accuracy: 1e-3 },
    };
    const wanted = await evolve(problem);
    const found = await evolve(problem, { slabs: 3 });
    expectAlike(found.solution, wanted.solution, 1e-3);
    const valuesOf = ({ states }) =>
      states.flatMap(({ probes, stored }) => [stored, ...probes.map(({ value }) => value)]);
    expectAlike(valuesOf(found), valuesOf(wanted), 1e-4);
    const handed = [];
    await evolve(
      problem,
      { slabs: 3 },
      { onTime: async ({ solution }) => handed.push(...solution) },
    );
    expect(handed).toEqual([...found.solution]);
  });

  test('probes have their values though no solution is kept', async () => {
    const problem = { shape, rhs, probes: [{ at: [18, 3, 4] }] };
    const { solution } = await solve(problem);
    const { probes } = await solve(problem, { slabs: 2 }, { solution: false });
    expectAlike([probes[0].value], [solution[(18 * 15 + 3) * 14 + 4]]);
  });

  test('conductance', async () => {
    const problem = { ...base, terminals: { where } };
    const [wanted, found] = [await conductance(problem), await conductance(problem, { slabs: 4 })];
    expect(found.labels).toEqual([1, 2, 5]);
    expectAlike(found.matrix, wanted.matrix);
  });

  test.each(['periodic', 'dirichlet'])('fluxes and kinds of cells, with %s ends', async (ends) => {
    const problem = {
      ...{ shape, coefficient: poresOf(shape, 0.4), boundary: [ends, 'neumann', 'periodic'] },
      terminals: { where, values: { 1: 3, 2: 1, 5: 2 } },
      spacing: [fieldOf([20], 1, (draw) => 1 + draw), 1, 2],
    };
    const split = { ...problem, method: { slabs: 3 } };
    const kinds = cellKinds(problem);
    expect(kinds).toContain(2);
    expect(await findCellKinds(split)).toEqual(kinds);
    expectAlike(await findFluxDensity(split, rhs), fluxDensity(problem, rhs), 1e-13);
    const surface = { dirichlet: 2 };
    const wanted = faceFlows({ ...problem, surface }, rhs);
    (await findFaceFlows({ ...split, surface }, rhs)).forEach((flows, axis) =>
      expectAlike(flows, wanted[axis], 1e-13),
    );
  });
});

test.each([0.6, 0.3])('the periodic tensor in slabs, at the porosity %d', async (porosity) => {
  const shape = [18, 15, 14];
  // One channel winds round axis 0, whatever the pores do.
  const coefficient = poresOf(shape, porosity).map((open, cell) => (cell % 210 === 17 ? 1 : open));
  const options = { periodic: true, fluxDensity: true };
  const wanted = await effective({ shape, coefficient }, options);
  const found = await effective({ shape, coefficient }, { ...options, method: { slabs: 3 } });
  expectAlike(found.tensor, wanted.tensor);
  expect(found.axes.map(({ connected }) => connected)).toEqual(
    wanted.axes.map(({ connected }) => connected),
  );
  expectAlike(found.axes[0].result.solution, wanted.axes[0].result.solution, 1e-5);
  expectAlike(found.axes[0].fluxDensity, wanted.axes[0].fluxDensity, 1e-5);
});

describe('memory', () => {
  test('what cannot fit is refused, with what it needs and what there is', async () => {
    await expect(solve({ shape: [600, 600, 600], rhs: 1 }, { memory: '4G' })).rejects.toThrow(
      /600×600×600 points needs about [5-9][.\d]* GiB of memory, but "memory" allows 4 GiB/,
    );
    await expect(solve({ shape: [1e5, 1e5, 1e4], rhs: 1 })).rejects.toThrow(
      /needs at least \d+ TiB.*has .* free/,
    );
    expect((await solve({ shape: [50, 50], rhs: 1 }, { memory: '1.5 MiB' })).status).toBe(
      'converged',
    );
  });

  test('slabs that outgrow it are stopped', async () => {
    let resident = 0;
    const growth = vi
      .spyOn(process.memoryUsage, 'rss')
      .mockImplementation(() => (resident += 2 ** 30));
    const solving = solve({ shape: [40, 40], rhs: 1 }, { slabs: 2, memory: '500M' });
    await expect(solving.finally(() => growth.mockRestore())).rejects.toThrow(
      /needs more than 500 MiB/,
    );
  });

  test('a problem that fills one memory against the estimate is split after all', async () => {
    const problem = { shape: [40, 40], rhs: 1 };
    const found = await withinMachine<Result>({
      ...{ operation: 'solve', problem, method: { memory: '1G' }, fields: { returned: 1 } },
      inOneMemory: () => Promise.reject(tooLarge(problem.shape)),
      forSlabs: () => ({ problem, options: {} }),
    });
    expectAlike(found.solution, (await solve(problem)).solution);
  });

  test.each(['much', '-1G', 0, true])('%s is no size', async (memory) => {
    await expect(solve({ shape: [9], rhs: 1 }, { memory })).rejects.toThrow(/memory must be/);
  });

  test('labels become the smallest array that holds their values', () => {
    const times = (factor) => (data) => data.forEach((value, k) => (data[k] = factor * value));
    expect(converted(Int16Array.of(-3, 0, -3), times(-2))).toEqual(Uint8Array.of(6, 0, 6));
    expect(converted(Uint16Array.of(65535, 1), times(0.5))).toEqual(Float32Array.of(32767.5, 0.5));
    expect(converted(Uint8Array.of(1, 2), times(0.1))).toEqual(Float64Array.of(0.1, 0.2));
  });
});

test.each(['structured', 'mixed', 'boxes', 'graph'])(
  'a slab that is all solid keeps step with the others, on the route %s',
  async (route) => {
    const shape = [90, 70];
    const coefficient = new Float64Array(sizeOf(shape)).fill(1, 0, 50 * 70);
    const boundary = ['neumann', { low: { dirichlet: 1 }, high: 'dirichlet' }];
    const problem: any = { shape, coefficient, boundary, spacing: 1 };
    const { inflow } = await solve({ ...problem, rhs: 1 }, { slabs: 3, [ROUTE]: route } as any);
    expectAlike(inflow![1], [50 / 70 - 1750, -50 / 70 - 1750]);
  },
);
