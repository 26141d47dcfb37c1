import { Fraction, rank } from '@anisogrid/laurent';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { kernel } from '../src/exact/subspace.js';
import { restrictedFamilies, transitionMatrices } from '../src/index.js';
import { finish } from '../src/task.js';

const written = (rows: Fraction[][], factor = 1) =>
  rows.map((row) => row.map((entry) => entry.mul(factor).toFraction()).join(' ')).join('; ');
const inSixths = (matrices: Fraction[][][]) => matrices.map((matrix) => written(matrix, 6));

describe("the paper's worked example", () => {
  it('has the printed transition matrices', () => {
    const { omega, digits, matrices } = transitionMatrices('interpolatory:2,3:1');
    expect(omega.join(' ')).toBe('-1,-1 -1,0 0,-1 0,0');
    expect(digits.join(' ')).toBe('0,0 0,1 0,2 1,0 1,1 1,2');
    expect(inSixths(matrices)).toEqual([
      '1 0 0 0; 2 3 0 0; 1 0 2 0; 2 3 4 6',
      '2 1 0 0; 1 2 0 0; 2 1 4 2; 1 2 2 4',
      '3 2 0 0; 0 1 0 0; 3 2 6 4; 0 1 0 2',
      '2 0 1 0; 4 6 2 3; 0 0 1 0; 0 0 2 3',
      '4 2 2 1; 2 4 1 2; 0 0 2 1; 0 0 1 2',
      '6 4 3 2; 0 2 0 1; 0 0 3 2; 0 0 0 1',
    ]);
  });

  it('has the printed spaces and restricted families', () => {
    const { values, all, axes } = restrictedFamilies('interpolatory:2,3:1');
    expect(written([values])).toBe('0 0 0 1');
    expect([all, ...axes].map(({ basis }) => written(basis))).toEqual([
      '1 0 0 -1; 0 1 0 -1; 0 0 1 -1',
      '1 0 -1 0; 0 1 0 -1',
      '1 -1 0 0; 0 0 1 -1',
    ]);
    expect(inSixths(all.matrices)).toEqual([
      '1 0 0; 2 3 0; 1 0 2',
      '2 1 0; 1 2 0; 0 -1 2',
      '3 2 0; 0 1 0; -1 -2 2',
      '2 0 1; 1 3 -1; 0 0 1',
      '3 1 1; 0 2 -1; -1 -1 1',
      '4 2 1; -1 1 -1; -2 -2 1',
    ]);
    expect(axes.map(({ matrices }) => [...new Set(inSixths(matrices))])).toEqual([
      ['1 0; 2 3', '2 1; 1 2', '3 2; 0 1'],
      ['1 0; 1 2', '2 1; 0 1'],
    ]);
  });
});

describe('restricted families', () => {
  it.each([
    ['interpolatory:2,3:2', [32, 31, 26, 26]],
    ['interpolatory:2,5:2', [32, 31, 26, 26]],
    ['interpolatory:2,3:3', [68, 67, 60, 58]],
  ])('of %s have the known dimensions', (name, dimensions) => {
    const { values, all, axes } = restrictedFamilies(name);
    expect([values.length, ...[all, ...axes].map(({ basis }) => basis.length)]).toEqual(dimensions);
  });

  it('act as the transition matrices do on their bases', () => {
    const combine = (weights: Fraction[], vectors: Fraction[][]) =>
      vectors[0].map((_, i) =>
        weights.reduce((sum, to, j) => sum.add(to.mul(vectors[j][i])), new Fraction(0)),
      );
    const columns = (rows: Fraction[][]) => rows[0].map((_, j) => rows.map((row) => row[j]));
    const { matrices } = transitionMatrices('approximating:2,0');
    for (const { basis, matrices: restricted } of restrictedFamilies('approximating:2,0').axes) {
      matrices.forEach((matrix, digit) => {
        const direct = basis.map((vector) => combine(vector, columns(matrix)));
        expect(written(columns(restricted[digit]).map((to) => combine(to, basis)))).toBe(
          written(direct),
        );
      });
    }
  });

  it('start from the values of φ', () => {
    expect(written([restrictedFamilies('bspline:2:3').values], 6)).toBe('0 1 4 1');
  });

  it('are refused when φ is not determined', () => {
    expect(() => restrictedFamilies({ mask: [0.5, 0, 0, 1, 0, 0, 0.5], dilation: 2 })).toThrow(
      /simple/,
    );
  });
});

it('finds kernels by residues as elimination in fractions does', () => {
  // The first two primes are among the entries, so that some primes are unlucky.
  const entry = fc.oneof(
    fc.bigInt(-2n, 2n),
    fc.bigInt(-(10n ** 30n), 10n ** 30n),
    fc.constantFrom(4194301n, 4194287n),
  );
  const rows = fc.array(fc.array(entry, { minLength: 4, maxLength: 4 }), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(rows, (matrix) => {
    const vectors = finish(kernel(matrix.flat(), 4));
    expect(vectors).toHaveLength(
      4 - rank(matrix.map((row) => row.map((to) => new Fraction(to, 1n)))),
    );
    for (const row of matrix) {
      for (const vector of vectors)
        expect(row.reduce((sum, to, j) => sum + to * vector[j], 0n)).toBe(0n);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});
