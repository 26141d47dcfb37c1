import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { exactRational, Fraction, rank, solveExactly, toNumber, toRational } from '../src/index.js';

fc.configureGlobal({ seed: 1 });
const floats = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => value !== 0);

describe('rationals', () => {
  it.each([
    ['-9/256', '-9/256'],
    [' −3 / 6 ', '-1/2'],
    ['1e-3', '1/1000'],
    ['.5', '1/2'],
    ['2.5E2', '250'],
    ['0.3333', '3333/10000'],
    [1 / 3, '1/3'],
    [-20809 / 93312, '-20809/93312'],
    [0.1, '1/10'],
    [2 ** -30, '1/1073741824'],
    [Math.SQRT2, '14142135623730951/10000000000000000'],
    [10n ** 20n, '100000000000000000000'],
  ])('reads %s', (value, expected) => {
    expect(toRational(value).toFraction()).toBe(expected);
  });

  it.each(['', '.', '1/0', '1/2/3', '0x10', '1,5', '1e999999999', NaN, Infinity, null, [1], {}])(
    'refuses %j',
    (value) => {
      expect(() => toRational(value, 'Entry 3')).toThrow(
        expect.objectContaining({ name: 'InputError', message: expect.stringMatching(/^Entry 3/) }),
      );
    },
  );

  it('gives every float back', () => {
    fc.assert(
      fc.property(floats, (value) => {
        expect(toNumber(exactRational(value))).toBe(value);
        expect(toNumber(toRational(value))).toBe(value);
      }),
      { numRuns: 1000 },
    );
    expect(exactRational(0.1).toFraction()).toBe('3602879701896397/36028797018963968');
  });

  it('converts a fraction whose parts overflow a float', () => {
    expect(toNumber(new Fraction(-(10n ** 400n) - 1n, 3n * 10n ** 400n))).toBe(-1 / 3);
  });
});

describe('linear algebra', () => {
  const times = (matrix, vector) =>
    matrix.map((row) =>
      row.reduce((sum, entry, at) => sum.add(vector[at].mul(entry)), new Fraction(0)).toFraction(),
    );
  const matrices = fc
    .tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 5 }))
    .chain(([rows, columns]) =>
      fc.array(
        fc.array(fc.constantFrom('0', '0', '1', '-1', '2', '1/3'), {
          minLength: columns,
          maxLength: columns,
        }),
        { minLength: rows, maxLength: rows },
      ),
    );

  it('solves with the Hilbert matrix', () => {
    const hilbert = [1, 2, 3, 4].map((row) => [0, 1, 2, 3].map((column) => `1/${row + column}`));
    expect(solveExactly(hilbert, [1, 0, 0, 0]).map(toNumber)).toEqual([16, -120, 240, -140]);
  });

  it('finds the rank of a singular matrix, and sees that a system has no solution', () => {
    const matrix = [
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ];
    expect(rank(matrix)).toBe(2);
    expect(solveExactly(matrix, [1, 0, 0])).toBeNull();
  });

  it('gives the transpose the same rank, and solves what can be solved', () => {
    fc.assert(
      fc.property(matrices, (matrix) => {
        expect(rank(matrix[0].map((_, column) => matrix.map((row) => row[column])))).toBe(
          rank(matrix),
        );
        const rhs = times(
          matrix,
          matrix[0].map((_, column) => new Fraction(column + 1, 7)),
        );
        expect(times(matrix, solveExactly(matrix, rhs))).toEqual(rhs);
      }),
      { numRuns: 300 },
    );
  });

  it('refuses ragged rows', () => {
    expect(() => rank([[1, 2], [3]])).toThrow(/Row 1 has 1 entries/);
  });
});
