// Media that a coarse grid cannot follow, and every way into the levels on their graph.
import { describe, expect, test } from 'vitest';
import * as hard from '../../../bench/problems/hard-media.js';
import { createSolver, effective, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { solveExactly } from './support/exact.js';
import { checkerboard, logNormal, throughFlow } from './support/media.js';
import {
  addEntry,
  emptyRows,
  factorize,
  relativeError,
  relativeResidual,
  sample,
  seeded,
  toCsr,
} from './support/sparse.js';

const isOnGraph = ({ levels }: any) => levels[0].nodes !== undefined;
const sameBits = (a: Float64Array, b: Float64Array) =>
  a.every((value, k) => Object.is(value, b[k]));

async function expectExact(problem: any, options?: any, method?: any) {
  const result = await solve(problem, method, options);
  expect(isOnGraph(result)).toBe(true);
  expect(result.status).toBe('converged');
  expect(relativeError(result.solution, solveExactly(problem).solution)).toBeLessThan(1e-7);
  return result;
}

const turning = (shape: number[]) => {
  const noise = hard.blurredNoise(shape, 4, 1);
  return [1, -1].map((sign) => noise.map((z: number) => (sign * z > 0 ? 1 : 1e-4)));
};

const media: [string, number, (shape: number[]) => any, any?][] = [
  ['blobs', 2, hard.blobs],
  ['noise', 2, hard.noise],
  ['percolation', 2, hard.percolation],
  ['barriers', 2, hard.barriers],
  ['a serpentine', 2, hard.serpentine],
  ['a maze', 2, hard.maze],
  ['percolation in 3D', 3, hard.percolation],
  ['noise of contrast 1e12', 2, (shape) => hard.scattered(shape, 0.59, 1e-12, 1)],
  ['a maze with leaky walls', 2, (shape) => hard.maze(shape).map((k: number) => k || 1e-6)],
  ['a checkerboard of three cells', 2, (shape) => checkerboard(shape, 3, 1e6)],
  ['blobs in flat cells', 2, hard.blobs, [30, 1]],

  ['noise in 3D, in flat cells', 3, (shape) => hard.scattered(shape, 0.3, 1e-6, 2), [1, 10, 100]],
];

test.each(media)(
  '%s takes at most 30 iterations, and conserves its flow',
  async (_, axes, medium, spacing) => {
    const shape = axes === 2 ? [200, 200] : [32, 32, 32];
    const { iterations, inflow, residual } = await solve(
      throughFlow(shape, medium(shape), spacing),
    );
    const [entering, leaving] = inflow!.at(-1)!;
    expect(iterations).toBeLessThanOrEqual(30);
    expect(residual).toBeLessThanOrEqual(1e-8);
    expect(Math.abs(entering + leaving)).toBeLessThanOrEqual(1e-6 * entering);
  },
);

test('a strong axis that turns shows no thin feature, and ends on the graph all the same', async () => {
  const result = await solve(throughFlow([200, 200], turning([200, 200])));
  expect(isOnGraph(result)).toBe(true);
  expect(result.iterations).toBeLessThanOrEqual(35);
});

test.each([media[0], media[1], media[4]])(
  '%s takes at most 5 more at 16 times the unknowns',
  async (_, _axes, medium) => {
    const count = async (n: number) =>
      (await solve(throughFlow([n, n], medium([n, n])))).iterations;
    expect(await count(480)).toBeLessThanOrEqual((await count(120)) + 5);
  },
);

test('blobs of any seed, and barriers of a lower contrast, take at most 30 iterations', async () => {
  const shape = [300, 300];
  const faint = hard.barriers(shape).map((k: number) => Math.max(k, 1e-3));
  for (const medium of [faint, ...[1, 2, 3, 4].map((seed) => hard.blobs(shape, seed))])
    expect((await solve(throughFlow(shape, medium))).iterations).toBeLessThanOrEqual(30);
});

test.each([5, 8, 20])('a checkerboard of %i cells keeps its finest grid', async (block) => {
  const shape = [300, 300];
  const result = await solve(throughFlow(shape, checkerboard(shape, block, 1e6)));
  expect(isOnGraph(result)).toBe(false);
  expect(result.iterations).toBeLessThanOrEqual(12);
});

test.each(media)('%s agrees with a direct solve', async (_, axes, medium, spacing) => {
  const shape = axes === 2 ? [48, 26] : [22, 6, 7];
  await expectExact(throughFlow(shape, medium(shape), spacing));
});

test('a maze that is cut off from the one open row gets no nodes', async () => {
  const shape = [301, 301];
  const open = hard.maze(shape);
  for (let row = 1; row < 301; row++) open[row * 301] = open[row * 301 + 300] = 0;
  open.fill(1, 0, 301);
  open.fill(0, 301, 602);
  const { axes } = await effective({ shape, coefficient: open }, { axes: [1] });
  expect(axes[0].flux).toBeCloseTo(1 / 301, 12);
  expect(axes[0].result.levels[0].nodes).toBe(301);
});

describe('on the graph', () => {
  const shape = [40, 30];
  const random = seeded(7);
  const coefficient = hard.scattered(shape, 0.7, 0, 3).map((k: number) => k * 1e4 ** random.next());
  const flow = throughFlow(shape, coefficient);
  const rhs = random.values(1200);
  const variants: Record<string, any> = {
    'cell widths': { spacing: shape.map((length) => random.values(length).map((w) => 10 ** w)) },
    'a field per axis': { coefficient: [coefficient, hard.scattered(shape, 0.8, 0, 4)] },
    'vertex centring': { centering: 'vertex' },
    'sides at 301 and 300': {
      boundary: ['neumann', { low: { dirichlet: 301 }, high: { dirichlet: 300 } }],
    },
    'Robin and Neumann values': {
      boundary: [{ low: { robin: { alpha: 2, value: 3 } }, high: { neumann: 1 } }, 'dirichlet'],
      removeMean: true,
    },
    'sources in sealed pockets': { rhs, removeMean: true },
    'no side that holds': { rhs, removeMean: true, boundary: 'neumann' },
    'periodic axes': { rhs, removeMean: true, boundary: 'periodic' },
    'a periodic axis of two cells': {
      shape: [2, 600],
      rhs,
      removeMean: true,
      boundary: ['periodic', 'dirichlet'],
    },
    'a reaction': { rhs, reaction: 1e-3 },
    'fixed cells': {
      fixed: {
        where: flow.coefficient.map((k: number) => Number(k > 0 && random.next() < 0.01)),
        value: rhs,
      },
    },
  };
  test.each(Object.keys(variants))('a problem with %s is solved', async (name) => {
    const problem = { ...flow, ...variants[name] };
    await expectExact(problem);
    await expectExact(problem, { guess: rhs });
  });

  test('a complex right-hand side is solved part by part', async () => {
    const problem = { ...flow, boundary: 'dirichlet', removeMean: true };
    const { solution, solutionImaginary } = await solve({ ...problem, rhs, rhsImaginary: 1 });
    expect(relativeError(solution, solveExactly({ ...problem, rhs }).solution)).toBeLessThan(1e-6);
    expect(
      relativeError(solutionImaginary!, solveExactly({ ...problem, rhs: 1 }).solution),
    ).toBeLessThan(1e-6);
  });

  test('earlier solves and updates leave no trace in the bits', async () => {
    const problem = { ...flow, removeMean: true };
    const boundary = variants['sides at 301 and 300'].boundary;
    const solver = await createSolver(problem);
    for (const source of [0, rhs, 0]) {
      const fresh = await solve({ ...problem, rhs: source });
      expect(sameBits((await solver.solve(source)).solution, fresh.solution)).toBe(true);
    }
    for (const changes of [{ boundary }, { coefficient: logNormal(shape, 0.5) }, { coefficient }]) {
      await solver.update(changes);
      const fresh = await solve(Object.assign(problem, changes));
      expect(sameBits((await solver.solve()).solution, fresh.solution)).toBe(true);
    }
    solver.dispose();
  });

  test('an imbalance in a sealed pocket is refused', async () => {
    await expect(solve({ ...flow, rhs: 1 })).rejects.toThrow(/sealed part/);
  });

  test('the bits do not depend on the threads', async () => {
    const problem = throughFlow([520, 260], hard.noise([520, 260]));
    const [one, three] = [
      await solve(problem, { threads: 1 }),
      await solve(problem, { threads: 3 }),
    ];
    expect(sameBits(one.solution, three.solution)).toBe(true);
  });
});

describe('the choice of levels', () => {
  const shape = [148, 148];

  test('thick features and mild noise keep structured levels', async () => {
    for (const medium of [checkerboard(shape, 37, 1e6), logNormal(shape, 1.5)])
      expect(isOnGraph(await solve(throughFlow(shape, medium)))).toBe(false);
  });

  test('one small island that a coarse grid misses does not pass for converged', async () => {
    const medium = sample([160, 40], ([i, j]) => (i === 81 && j > 4 && j < 36 ? 1e9 : 1));
    const problem = throughFlow([160, 40], medium);
    expect(
      relativeError((await solve(problem)).solution, solveExactly(problem).solution),
    ).toBeLessThan(1e-6);
  });

  test('a named cycle runs as named', async () => {
    const result = await solve(throughFlow(shape, hard.scattered(shape, 0.85, 0, 1)), {
      smoother: 'red-black',
    });
    expect(isOnGraph(result)).toBe(false);
  });

  test('an axis that conducts nothing costs no more than a weak one', async () => {
    const { iterations, solution } = await solve({
      shape: [512, 512],
      rhs: 1,
      coefficient: [1, 0],
    });
    expect(iterations).toBeLessThanOrEqual(5);
    const parabola = sample([512, 512], ([i]) => ((i + 1) * (512 - i)) / (2 * 513 ** 2));
    expect(relativeError(solution, parabola)).toBeLessThan(1e-8);
  });
});

describe('a matrix', () => {
  test.each([{}, { cycle: 'V' }, { accelerator: 'none' }] as const)(
    'that is the identity gives u = b, with %j',
    async (method) => {
      for (const shape of [
        [4, 4, 4],
        [20, 20, 20],
        [90, 90],
      ]) {
        const rhs = seeded(1).values(shape.reduce((a, b) => a * b));
        const rows = emptyRows(rhs.length).map((row, k) => row.set(k, 1));
        const { solution } = await solve({ shape, rhs, matrix: toCsr(rows) }, method);
        expect(relativeError(solution, rhs)).toBeLessThan(1e-8);
      }
    },
  );

  test.each([16, 90])('that is tridiag(−1, 2, −1) ⊗ I on %i² is solved', async (n) => {
    const rows = emptyRows(n * n);
    rows.forEach((_, k) => {
      addEntry(rows, k, k, 2);
      for (const other of [k - n, k + n]) if (other in rows) addEntry(rows, k, other, -1);
    });
    const rhs = seeded(2).values(n * n);
    const { solution, iterations } = await solve({ shape: [n, n], rhs, matrix: toCsr(rows) });
    expect(relativeError(solution, factorize(rows)(rhs))).toBeLessThan(1e-8);
    expect(iterations).toBeLessThanOrEqual(5);
  });

  test.each([10, 0.03])(
    'of bilinear elements, %s times as long as wide, takes at most 30 iterations',
    async (aspect) => {
      const n = 120;
      const rows = emptyRows(n * n);
      const stiffness = (p: number, q: number) => (p === q ? 1 : -1);
      const mass = (p: number, q: number) => (p === q ? 1 / 3 : 1 / 6);
      const corners = [
        [0, 0],
        [0, 1],
        [1, 0],
        [1, 1],
      ];
      hard.noise([n - 1, n]).forEach((k: number, element: number) => {
        // The nodes past the last column are held at 0.
        const free = corners.filter(([, j]) => (element % n) + j < n);
        for (const [i, j] of free)
          for (const [p, q] of free) {
            const entry =
              (stiffness(i, p) * mass(j, q)) / aspect + aspect * mass(i, p) * stiffness(j, q);
            addEntry(rows, element + i * n + j, element + p * n + q, k * entry);
          }
      });
      const exact = seeded(4).values(n * n);
      const rhs = Float64Array.from(rows, (row) =>
        [...row].reduce((all, [q, entry]) => all + entry * exact[q], 0),
      );
      const { solution, iterations } = await solve(
        { shape: [n, n], rhs, matrix: toCsr(rows) },
        { tolerance: 1e-6 },
      );
      expect(iterations).toBeLessThanOrEqual(30);
      expect(relativeError(solution, exact)).toBeLessThan(1e-4);
    },
  );

  test('of a rough medium takes as few iterations as the medium', async () => {
    const shape = [120, 120];
    const { rows } = assemble({
      shape,
      centering: 'cell',
      spacing: 1,
      coefficient: hard.blobs(shape),
    });
    const rhs = Float64Array.from(rows, (row, k) => row.get(k)!);
    const result = await solve({ shape, rhs, matrix: toCsr(rows) }, { tolerance: 1e-6 });
    expect(result.iterations).toBeLessThanOrEqual(30);
    expect(relativeResidual(rows, result.solution, rhs)).toBeLessThan(1e-5);
  });
});
