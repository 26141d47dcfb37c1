import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { conductance, createSolver, effective, evolve, solve } from '@anisogrid/multigrid';
import { afterAll, describe, expect, test } from 'vitest';
import { blurredNoise, maze, noise, percolation } from '../../../bench/problems/hard-media.js';
import { throughFlow } from '../../multigrid/test/support/media.js';
import { launchers, runJob } from './launchers.js';

const program = (name: string) => fileURLToPath(new URL(`programs/${name}.js`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'anisogrid-mpi-'));
afterAll(() => rmSync(folder, { recursive: true }));

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const field = (length: number, value = random) => Float64Array.from({ length }, () => value());
const rough = (length: number) => field(length, () => 100 ** random());
const porous = rough(3570).map((value) => (random() < 0.3 ? 0 : value));

const problems: Record<string, any> = {
  'one axis': { shape: [1001], rhs: field(1001) },
  'Poisson in 3D': { shape: [23, 18, 21], rhs: field(23 * 18 * 21) },
  'fewer rows than ranks': { shape: [3, 700], rhs: field(2100), coefficient: rough(2100) },
  'a strong axis 0': { shape: [67, 50], rhs: 1, coefficient: [1, 1e-4] },
  periodic: {
    shape: [45, 38],
    rhs: field(45 * 38),
    boundary: ['periodic', 'neumann'],
    removeMean: true,
  },
  'values on every kind of side': {
    shape: [37, 41],
    boundary: [
      { low: { dirichlet: field(41) }, high: { neumann: field(41) } },
      { low: { robin: { alpha: field(37), value: field(37) } }, high: { dirichlet: field(37) } },
    ],
  },
  'closed and fixed cells, with widths': {
    shape: [17, 14, 15],
    centering: 'cell',
    spacing: [rough(17), 10, 10],
    coefficient: porous,
    fixed: { where: porous.map((k) => Number(k > 0 && random() < 0.015)), value: field(3570) },
    rhs: field(3570),
    removeMean: true,
  },
  'percolation in 3D': throughFlow([44, 42, 40], percolation([44, 42, 40])),
  'a maze': throughFlow([201, 180], maze([201, 180])),
  'two-phase noise, periodic across the slabs': {
    ...throughFlow([150, 120], noise([150, 120])),
    boundary: ['periodic', { low: { dirichlet: 1 }, high: 'dirichlet' }],
    // Graph levels differ with the ranks, so two solves agree only as far as each is accurate.
    method: { tolerance: 1e-9 },
  },
  'thick blobs, whose coarse levels lie on a graph': {
    ...throughFlow(
      [330, 300],
      blurredNoise([330, 300], 8, 1).map((z: number) => (z > 0 ? 1 : 1e-4)),
    ),
    method: { tolerance: 1e-9 },
  },
  'lines across the slabs': {
    shape: [53, 40],
    rhs: 1,
    coefficient: [rough(2120), 0.1],
    method: { smoother: 'line' },
  },
  'a complex right-hand side': { shape: [35, 33], rhs: 1, rhsImaginary: field(35 * 33) },
  'order 4': { shape: [63, 63], order: 4, rhs: field(63 * 63) },
  'levels that are constant inside': {
    shape: [161, 150],
    rhs: field(161 * 150),
    method: { transfers: 'bicubic-bspline', coarse: 'galerkin' },
  },
  "a mask of the paper's": {
    shape: [63, 80],
    rhs: field(63 * 80),
    coefficient: [0.1, 1],
    method: { transfers: 'interpolatory:2,3:2' },
  },
  'a tensor on cells, with values on its sides': {
    shape: [13, 9, 10],
    centering: 'cell',
    spacing: [field(13, () => 1 + random()), 1, 1],
    coefficient: {
      tensor: [
        [2, 0.5, -0.6],
        [0.5, 1, 0.3],
        [-0.6, 0.3, 1.5],
      ],
    },
    boundary: [
      'periodic',
      { low: { robin: { alpha: field(130), value: field(130) } }, high: { neumann: field(130) } },
      { low: { dirichlet: field(117) }, high: 'neumann' },
    ],
  },
  'a held and a floating terminal': {
    shape: [17, 14, 15],
    coefficient: porous,
    boundary: ['neumann', 'neumann', 'neumann'],
    terminals: {
      where: porous.map((_, cell) => (cell % 210 === 50 && cell > 900 ? 1 : cell < 9 ? 2 : 0)),
      values: { 2: 1 },
      totals: { 1: 30 },
    },
  },
};
const references = new Map<string, any>();
const largest = (values: number[]) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

for (const launcher of launchers) {
  describe.skipIf(!launcher.command)(launcher.name, () => {
    test.each(launcher.name === 'MPICH' ? [3] : [1, 2, 3, 4])(
      '%i ranks solve as one process does',
      async (ranks) => {
        const path = join(folder, `problems-${ranks}`);
        writeFileSync(path, serialize(Object.values(problems)));
        expect(await runJob(launcher, ranks, [program('compare'), path])).toMatchObject({
          status: 0,
        });
        const byRank = Array.from({ length: ranks }, (_, rank) =>
          deserialize(readFileSync(`${path}.${rank}`)),
        );
        for (const [index, [name, problem]] of Object.entries(problems).entries()) {
          if (!references.has(name)) references.set(name, await solve(problem));
          const reference = references.get(name);
          const slabs = byRank.map((results) => results[index]);
          expect(slabs[0].stack, name).toBeUndefined();
          for (const part of ['solution', 'solutionImaginary'].filter((key) => reference[key])) {
            const joined = slabs.flatMap((slab) => [...slab[part]]);
            expect(joined.length, name).toBe(reference[part].length);
            const error = largest(joined.map((value, point) => value - reference[part][point]));
            expect.soft(error / largest([...reference[part]]), name).toBeLessThan(1e-7);
          }
          const allowance = reference.levels[0].nodes === undefined ? 2 : 5;
          expect
            .soft(slabs[0].iterations, name)
            .toBeLessThanOrEqual(reference.iterations + allowance);
          for (const slab of slabs) expect(slab.history, name).toEqual(slabs[0].history);
        }

        const last = Object.values(problems).at(-1);
        const medium = { shape: last.shape, coefficient: porous.map(Math.sign) };
        const found = byRank.map((results) => results.at(-1));
        const expectAlike = (values: number[], wanted: Iterable<number>) => {
          const error = largest([...wanted].map((value, k) => value - values[k]));
          expect(error / largest([...wanted])).toBeLessThan(1e-5);
        };
        expectAlike(found[0].conductance.matrix.flat(), (await conductance(last)).matrix.flat());
        expectAlike(
          found[0].periodic.tensor.flat(),
          (await effective(medium, { periodic: true })).tensor.flat(),
        );
        const [flow] = (await effective(medium, { axes: [0], fluxDensity: true })).axes;
        expectAlike(found[0].through.axes[0].fluxBounds, flow.fluxBounds);
        const transient = { times: [0.1], scheme: 'euler', initial: porous };
        expectAlike(
          found.flatMap(({ evolution }) => [...evolution.solution]),
          (await evolve({ ...last, transient })).solution,
        );
        const densities = found.map(({ through }) => [...through.axes[0].fluxDensity]);
        expectAlike(
          densities.flatMap((own) => own.slice(0, own.length / 3)),
          flow.fluxDensity.subarray(0, 3570),
        );
        expectAlike(
          found.flatMap(({ product }) => [...product]),
          await (await createSolver(last)).apply(porous),
        );
      },
    );

    test('a failure on any rank rejects on all alike, and the next solve is unharmed', async () => {
      const path = join(folder, 'failures');
      expect(await runJob(launcher, 3, [program('failures'), path])).toMatchObject({ status: 0 });
      const refusal = (message: RegExp, name = 'InputError') => ({
        name,
        message: expect.stringMatching(message),
      });
      for (const rank of [0, 1, 2]) {
        const { history, ...seen } = JSON.parse(readFileSync(`${path}.${rank}`, 'utf8'));
        const outcomes: any = {};
        for (const [name, { outcome, historyAfter }] of Object.entries<any>(seen)) {
          expect(historyAfter, name).toEqual(history);
          outcomes[name] = outcome;
        }
        const { first } = outcomes.solver;
        expect(outcomes).toEqual({
          nan: refusal(/^rhs at \[10, 2\] .* NaN/),
          twoFaults: refusal(/^coefficient at \[10, 2\] .* -1/),
          callback: refusal(/^No more/, 'RangeError'),
          signal: refusal(/aborted/, 'AbortError'),
          unconverged: { ...refusal(/after 1 iteration/, 'ConvergenceError'), length: 410 },
          gaussSeidel: refusal(/gauss.seidel/i),
          otherShape: refusal(/problem.shape is \[30,41\] on rank 0, but \[31,41\] on rank 2/),
          otherField: refusal(/coefficient is 1 on rank 0, but an array on rank 1/),
          otherCall: refusal(/"solve" on rank 0, but "gather" on rank 1/),
          nested: refusal(/cannot overlap or nest/),
          together: refusal(/^No file/, 'RangeError'),
          largeMessages: refusal(/^Out of memory/, 'RangeError'),
          gather: [
            [0, 0],
            [300, (300 * 301) / 2],
            [600, (601 * 602) / 2 - 1],
          ],
          solver: {
            first,
            update: 'InputError',
            afterUpdate: first,
            solve: 'InputError',
            afterSolve: first,
            ratio: expect.closeTo(4, 6),
            many: ['InputError', expect.closeTo(3, 6)],
          },
        });
      }
    });

    test.each(['between', 'within'])(
      'a rank that exits %s calls fails the others',
      async (moment) => {
        const { stdout } = await runJob(launcher, 2, [program('deserter'), moment]);
        expect(stdout).toMatch(/^Rank 1 has ended with status 0/);
      },
    );
  });
}
