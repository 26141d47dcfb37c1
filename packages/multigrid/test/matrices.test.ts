// The answer is that of the matrix as it is given.
import { describe, expect, test } from 'vitest';
import { solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { bilinearElements, scaledSystem, toUnitDiagonal } from './support/matrices.js';
import { addEntry, sample, toCsr, worstError } from './support/sparse.js';
import { ACCURACY } from './support/verdict.js';

test.skip.each([47, 48, 50])(
  'a leak of 2^−%i from each cell holds the level of u',
  async (bits) => {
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
  },
);

describe.skip.each([1e6, 1e7, 1e8, 1e10])(
  'elements with a block %d times as strong',
  (contrast) => {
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
  },
);
