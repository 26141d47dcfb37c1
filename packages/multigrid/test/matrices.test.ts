// The answer is that of the matrix as it is given.
import { describe, expect, test } from 'vitest';
import { ConvergenceError, createSolver, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { dissection } from './support/elimination.js';
import { solveMatrixExactly } from './support/exact.js';
import {
  bilinearElements,
  elasticity,
  hardMatrix,
  renumbered,
  scaledSystem,
  toUnitDiagonal,
  triangles,
} from './support/matrices.js';
import { inclusions, logNormal, throughFlow } from './support/media.js';
import {
  addEntry,
  emptyRows,
  multiply,
  relativeResidual,
  type Rows,
  sample,
  seeded,
  times,
  toCsr,
  worstError,
} from './support/sparse.js';
import { ACCURACY } from './support/verdict.js';

test.each([47, 48, 50])('a leak of 2^−%i from each cell holds the level of u', async (bits) => {
  const [shape, leak] = [[32, 32], 2 ** -bits];
  const { rows } = assemble({ shape, centering: 'cell', spacing: 1, boundary: 'neumann' });
  rows.forEach((_, row) => addEntry(rows, row, row, leak));
  const { solution } = await solve({ shape, matrix: toCsr(rows), rhs: leak });
  expect(
    worstError(
      solution,
      sample(shape, () => 1),
    ),
  ).toBeLessThan(ACCURACY);
});

describe.each([1e6, 1e7, 1e8, 1e10])('elements with a block %d times as strong', (contrast) => {
  const shape = [31, 33];
  const k = sample([32, 32], ([i, j]) =>
    i === 0 || (i >= 9 && i < 17 && j >= 9 && j < 17) ? contrast : 1,
  );
  test.each([
    [1.5, 'scaled'],
    [1, 'scaled'],
    [1.5, 'unscaled'],
  ])('of aspect %d, %s, are solved with no warning', async (aspect, scaling) => {
    const { rows, b } = bilinearElements(shape, k, aspect);
    const factors = scaling === 'scaled' ? toUnitDiagonal(rows) : b.map(() => 1);
    const { matrix, rhs, exact } = scaledSystem(shape, rows, b, factors);
    const { solution, status, warnings } = await solve({ shape, matrix, rhs });
    expect({ status, warnings }).toEqual({ status: 'converged', warnings: [] });
    const unscaled = (u: Float64Array) => u.map((value, row) => value * factors[row]);
    expect(worstError(solution, exact)).toBeLessThan(ACCURACY);
    expect(worstError(unscaled(solution), unscaled(exact))).toBeLessThan(ACCURACY);
  });
});

const medium = (shape: number[], spread = 1) =>
  assemble(throughFlow(shape, logNormal(shape, spread)));
const sealed = (shape: number[], coefficient: any) =>
  assemble({
    ...throughFlow(shape, coefficient),
    boundary: 'neumann',
    rhs: seeded(1).values(shape[0] * shape[1]),
    removeMean: true,
  });

describe('row sums', () => {
  test('that are rounding leave a part floating, beside one that a faint leak holds', async () => {
    const floating = sealed([20, 20], logNormal([20, 20], 1));
    const held = sealed([20, 20], 1).rows.map(
      (row) => new Map([...row].map(([column, value]) => [column + 400, value])),
    );
    addEntry(held, 7, 407, 2 ** -50);
    const rhs = [...floating.b, ...held.map((_, row) => (row === 7 ? 3 * 2 ** -50 : 0))];
    const { solution } = await solve({ matrix: toCsr([...floating.rows, ...held]), rhs });
    expect(worstError(solution, [...floating.solveDirectly(), ...held.map(() => 3)])).toBeLessThan(
      1e-7,
    );
  });

  test('that round alike in every row hold nothing', async () => {
    const { rows } = bilinearElements(
      [30, 30],
      sample([31, 29], ([i]) => (i % 30 ? 0.7 : 0)),
      1.3,
    );
    await expect(solve({ matrix: toCsr(rows), rhs: 1 })).rejects.toThrow(/must sum to zero/);
  });

  test('that are a faint leak count beside any conductances', async () => {
    const { rows } = sealed([30, 30], logNormal([30, 30], 0.3));
    rows.forEach((_, row) => addEntry(rows, row, row, 1e-14));
    const [matrix, rhs] = [toCsr(rows), sample([900], () => 1e-14)];
    expect(
      worstError((await solve({ matrix, rhs })).solution, solveMatrixExactly(matrix, rhs)),
    ).toBeLessThan(1e-7);
  });
});

describe('with scaled unknowns', () => {
  test.each([
    [3, 1],
    [30, 1],
    [0, -1],
    [3, -1],
  ])(
    'a rough medium is solved, with factors up to 1e±%i, and signs of 1 and %i',
    async (decades, sign) => {
      const shape = [70, 60];
      const { rows, b } = assemble(throughFlow(shape, inclusions(shape, 4, 1e8)));
      const factors = seeded(decades)
        .values(b.length)
        .map((value) => sign ** Math.floor(1e6 * value) * 10 ** (decades * value));
      const { matrix, rhs, exact } = scaledSystem(shape, rows, b, factors);
      const { solution, iterations } = await solve({ matrix, rhs });
      expect(worstError(solution, exact)).toBeLessThan(1e-7);
      expect(iterations).toBeLessThanOrEqual(60);
    },
  );

  test('the residual, a guess and a source are those of the matrix as given', async () => {
    const { rows, b } = medium([50, 50]);
    const factors = seeded(1)
      .values(2500)
      .map((value) => 10 ** value);
    const { matrix, rhs, exact } = scaledSystem([50, 50], rows, b, factors);
    const scaled = rows.map(
      (row, i) => new Map([...row].map(([j, value]) => [j, value * (factors[i] * factors[j])])),
    );
    const problem = { matrix, rhs: rhs.with(77, -5), sources: [{ at: [77], rate: 5 }] };
    const { solution, residual, status } = await solve(problem);
    expect(worstError(solution, exact)).toBeLessThan(1e-7);
    expect(status).toBe('converged');
    expect(residual / relativeResidual(scaled, solution, rhs)).toBeCloseTo(1, 2);
    expect((await solve(problem, {}, { guess: exact })).iterations).toBeLessThanOrEqual(6);
  });

  test('a normalised Laplacian gets the solution of least norm', async () => {
    const { rows } = sealed([40, 40], logNormal([40, 40], 2));
    const factors = toUnitDiagonal(rows);
    const scaled = rows.map(
      (row, i) => new Map([...row].map(([j, value]) => [j, value * (factors[i] * factors[j])])),
    );
    const exact = times(scaled, seeded(2).values(1600));
    const { solution } = await solve({ matrix: toCsr(scaled), rhs: times(scaled, exact) });
    expect(worstError(solution, exact)).toBeLessThan(1e-6);
    await expect(solve({ matrix: toCsr(scaled), rhs: 1 })).rejects.toThrow(/must sum to zero/);
  });

  test('100,000 elements are solved', async () => {
    const { matrix, rhs, exact } = hardMatrix(seeded(5), 1e5);
    expect(worstError((await solve({ matrix, rhs })).solution, exact)).toBeLessThan(ACCURACY);
  });
});

describe('on no grid', () => {
  function pores(): { rows: Rows; b: Float64Array } {
    const random = seeded(3);
    const rows = emptyRows(8000);
    const b = new Float64Array(8000).fill(1, 0, 400);
    rows.forEach((_, pore) => {
      addEntry(rows, pore, pore, pore < 400 || pore >= 7600 ? 1 : 1e-9);
      for (const other of [1, 19, 20, 21, 380, 399, 400, 401, 420].map((step) => pore + step)) {
        if (other >= 8000 || random.next() > 0.25) continue;
        const conductance = Math.exp(2 * random.normal());
        for (const [i, j] of [
          [pore, other],
          [other, pore],
        ]) {
          addEntry(rows, i, i, conductance);
          addEntry(rows, i, j, -conductance);
        }
      }
    });
    return { rows, b };
  }

  test.each([
    ['a plane', () => medium([110, 100], 2)],
    ['a box', () => medium([40, 14, 15], 2)],
    ['linear elements', () => triangles(seeded(1), 100)],
    ['a pore network', pores],
  ])('%s, numbered at random, takes at most 40 iterations', async (_, build) => {
    const { rows, b } = build();
    const { matrix, moved } = renumbered(seeded(4), rows);
    const { solution, iterations, warnings } = await solve({ matrix, rhs: moved(b) });
    expect(worstError(solution, moved(solveMatrixExactly(toCsr(rows), b)))).toBeLessThan(1e-6);
    expect(iterations).toBeLessThanOrEqual(40);
    expect(warnings).toEqual([]);
  });

  test('a shape is only a hint, also where one entry in thousands does not fit it', async () => {
    const { rows, b } = medium([80, 90]);
    const isOnGrid = async (shape: number[]) => {
      const { solution, levels } = await solve({ shape, matrix: toCsr(rows), rhs: b });
      expect(worstError(solution, solveMatrixExactly(toCsr(rows), b))).toBeLessThan(1e-6);
      return levels[0].nodes === undefined;
    };
    expect([await isOnGrid([80, 90]), await isOnGrid([90, 80])]).toEqual([true, false]);
    for (const [i, j] of [
      [1001, 1070],
      [1070, 1001],
    ]) {
      addEntry(rows, i, i, 5);
      addEntry(rows, i, j, -5);
    }
    expect(await isOnGrid([80, 90])).toBe(false);
    await expect(
      solve({ shape: [90, 80], matrix: toCsr(rows) }, { transfers: 'bilinear' }),
    ).rejects.toThrow(/does not fit the grid 90×80/);
  });

  test.each([[[80, 90]], [[22, 18, 20]]])('the grid %j is found without a hint', async (shape) => {
    const { rows, b } = medium(shape);
    const matrix = toCsr(rows);
    const { solution, levels } = await solve({
      matrix,
      rhs: b.with(5000, -2),
      sources: [{ at: [5000], rate: 2 + b[5000] }],
    });
    expect(levels[0].shape).toEqual(shape);
    const exact = solveMatrixExactly(matrix, b, undefined, dissection(shape));
    expect(worstError(solution, exact)).toBeLessThan(1e-6);
  });

  test('the nodes beside a hub are solved for', async () => {
    const rows = emptyRows(5000).map((row, leaf) => row.set(0, -leaf).set(leaf, leaf));
    rows[0] = new Map(rows.map((_, leaf) => [leaf, leaf ? -leaf : 1 + 2500 * 4999]));
    const { solution, iterations } = await solve({ matrix: toCsr(rows), rhs: 1 });
    expect(
      worstError(
        solution,
        sample([5000], ([leaf]) => 5000 + (leaf && 1 / leaf)),
      ),
    ).toBeLessThan(1e-8);
    expect(iterations).toBeLessThanOrEqual(20);
  });

  test('entries may come in any order and in pieces, and b may be complex', async () => {
    const matrix = {
      rowPointers: [0, 4, 6, 6],
      columnIndices: [1, 0, 1, 0, 1, 0],
      values: [-0.25, 1, -0.75, 1, 3, -1],
    };
    const { solution, solutionImaginary } = await solve({
      matrix,
      rhs: [0, 5, 0],
      rhsImaginary: [5, 0, 0],
    });
    expect(worstError([...solution, ...solutionImaginary!], [1, 2, 0, 3, 1, 0])).toBeLessThan(
      1e-14,
    );
  });

  test('an update takes a new matrix, of any pattern, and a bad one changes nothing', async () => {
    const [{ rows, b }, other] = [medium([80, 90]), medium([90, 80], 3)];
    const solver = await createSolver({ shape: [80, 90], matrix: toCsr(rows), rhs: b });
    for (const matrix of [toCsr(other.rows), toCsr(rows)]) {
      await solver.update({ matrix });
      await expect(
        solver.update({ matrix: { ...matrix, values: matrix.values.with(1, 9) } }),
      ).rejects.toThrow(/not symmetric/);
      expect(
        worstError((await solver.solve()).solution, solveMatrixExactly(matrix, b)),
      ).toBeLessThan(1e-6);
    }
    solver.dispose();
  });

  test.each<[any, RegExp]>([
    [{ rowPointers: [0], columnIndices: [], values: [] }, /no rows/],
    [{ rowPointers: [0, 9, 4] }, /never fall; entry 1/],
    [{ rowPointers: [0, 1.5, 4] }, /whole numbers/],
    [{ columnIndices: [0, 1, 0, 2] }, /Row 1 .* column index 2/],
    [{ columnIndices: [0, 0.5, 0, 1] }, /Row 0 .* column index 0.5/],
    [{ columnIndices: [0, NaN, 0, 1] }, /Row 0 .* column index NaN/],
    [{ values: [2, -1, -1, NaN] }, /entry \[1, 1\]/],
    [{ values: [-2, 1, 1, -2] }, /Negate it/],
    [{ values: [2, -3, -3, 2] }, /\[0, 1\] is -3, too large/],
    [{ values: [2, -1, -1.1, 2] }, /not symmetric/],
  ])('%j is refused', async (fault, message) => {
    const matrix = {
      rowPointers: [0, 2, 4],
      columnIndices: [0, 1, 0, 1],
      values: [2, -1, -1, 2],
      ...fault,
    };
    await expect(solve({ matrix, rhs: 1 })).rejects.toThrow(message);
  });
});

describe('a matrix that is no diffusion', () => {
  /** Whether it was solved. */
  async function expectRightOrFailed(rows: Rows) {
    const [matrix, rhs] = [
      toCsr(rows),
      times(
        rows,
        seeded(1)
          .values(rows.length)
          .map((value) => value + 1),
      ),
    ];
    const found = await solve({ matrix, rhs }).catch((error) => error);
    if (found instanceof Error) expect(found).toBeInstanceOf(ConvergenceError);
    else expect(worstError(found.solution, solveMatrixExactly(matrix, rhs))).toBeLessThan(ACCURACY);
    return !(found instanceof Error);
  }

  test.each([1, 1e3, 1e6, 1e9])(
    'gets a right answer or fails: elasticity with a block %d times as stiff',
    async (contrast) => {
      const isSolved = await expectRightOrFailed(
        elasticity(24, ([i, j]) => (Math.min(i, j) > 8 && Math.max(i, j) < 16 ? contrast : 1)),
      );
      if (contrast <= 1e3) expect(isSolved).toBe(true);
    },
  );

  test('is solved: a plate, and a Laplacian without signs', async () => {
    const { rows } = medium([30, 30], 0);
    expect(await expectRightOrFailed(multiply(rows, rows))).toBe(true);
    expect(
      await expectRightOrFailed(
        rows.map((row) => new Map([...row].map(([j, value]) => [j, Math.abs(value)]))),
      ),
    ).toBe(true);
  });

  test.each([1e-6, 1e-9, 1e-12])(
    'does not hide one mode of %d behind a fast convergence',
    async (gap) => {
      const { rows } = medium([40, 40]);
      // Eight more unknowns, with a rough mode that costs nearly nothing.
      const mode = [1, -2, 3, -1, 2, -3, 1, 2];
      mode.forEach((a, i) =>
        rows.push(
          new Map(mode.map((b, j) => [1600 + j, Number(i === j) - ((1 - gap) * (a * b)) / 33])),
        ),
      );
      await expectRightOrFailed(rows);
    },
  );

  test.each([4, 7, 9, 10, 11, 13])(
    'gets a right answer or fails: the Hilbert matrix of order %i',
    async (order) => {
      const rows = emptyRows(order).map(
        (_, i, all) => new Map(all.map((_, j) => [j, 1 / (i + j + 1)])),
      );
      const found = await solve({ matrix: toCsr(rows), rhs: 1 }).catch((error) => error);
      if (order > 7 && found instanceof Error)
        return expect(found.message).toMatch(/vouches|ill-conditioned|pivot/);
      expect(
        worstError(
          found.solution,
          solveMatrixExactly(
            toCsr(rows),
            sample([order], () => 1),
          ),
        ),
      ).toBeLessThan(1e-6);
    },
  );

  test.each([300, 3000])('is as good as its estimate: a beam of %i points', async (length) => {
    const rows = emptyRows(length);
    rows.forEach((_, i) =>
      [1, -4, 6, -4, 1].forEach(
        (value, k) => i + k - 2 in rows && addEntry(rows, i, i + k - 2, value),
      ),
    );
    const random = seeded(1);
    const exact = sample([length], () => random.integer(1, 9));
    const { solution, errorEstimate } = await solve({
      matrix: toCsr(rows),
      rhs: times(rows, exact),
    });
    expect(worstError(solution, exact)).toBeLessThan(1e-14 + 30 * errorEstimate!);
  });

  test('says why it fails, where a null vector is not constant', async () => {
    const rows = elasticity(24, () => 1, false);
    const rhs = times(rows, seeded(1).values(rows.length));
    await expect(solve({ matrix: toCsr(rows), rhs })).rejects.toThrow(
      /nothing vouches for u|null vector that is not constant/,
    );
  });
});
