import { LaurentPolynomial, parsePolynomial } from '@anisogrid/laurent';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { downsampling, galerkinSymbol, prolongation, restriction, toeplitz } from '../src/index.js';

const pointsOf = (shape) =>
  shape.reduce(
    (points, length) =>
      points.flatMap((point) => Array.from({ length }, (_, index) => [...point, index])),
    [[]],
  );
const transpose = (matrix) => matrix[0].map((_, column) => matrix.map((row) => row[column]));
const dot = (left, right) => left.reduce((sum, entry, index) => sum + entry * right[index], 0);
const times = (left, right) =>
  left.map((row) => transpose(right).map((column) => dot(row, column)));

function dense(operator, part = 'values') {
  const sparse = operator.toSparse();
  return Array.from({ length: sparse.shape[0] }, (_, row) => {
    const entries = new Array(sparse.shape[1]).fill(0);
    const [from, to] = sparse.rowPointers.subarray(row);
    for (let at = from; at < to; at++) {
      if (at > from && sparse.columnIndices[at] <= sparse.columnIndices[at - 1])
        throw new Error('unsorted');
      entries[sparse.columnIndices[at]] = sparse[part][at];
    }
    return entries;
  });
}

function expectClose(actual, expected) {
  expect([actual.length, actual[0].length]).toEqual([expected.length, expected[0].length]);
  const wanted = expected.flat();
  expect(Math.max(...actual.flat().map((entry, at) => Math.abs(entry - wanted[at])))).toBeLessThan(
    1e-11,
  );
}

const byDefinition = (symbol, shape) =>
  pointsOf(shape).map((row) =>
    pointsOf(shape).map((column) =>
      symbol.coefficient(row.map((at, axis) => at - column[axis])).valueOf(),
    ),
  );

const setups = fc.integer({ min: 1, max: 4 }).chain((axes) => {
  const perAxis = (min, max) =>
    fc.array(fc.integer({ min, max }), { minLength: axes, maxLength: axes });
  const term = fc.record({
    exponent: perAxis(-2, 2),
    coefficient: fc.integer({ min: -9, max: 9 }),
  });
  return fc.record({
    symbol: fc
      .array(term, { minLength: 1, maxLength: 12 })
      .map((terms) => LaurentPolynomial.fromTerms(terms, axes)),
    dilation: perAxis(1, axes > 2 ? 2 : 3),
    extra: perAxis(0, [9, 4, 2, 1][axes - 1]),
  });
});

describe('Toeplitz matrices and transfers', () => {
  it('puts stencil[i − j] at row i and column j', () => {
    expect(dense(toeplitz([1, 2, 3], [3]))).toEqual([
      [2, 1, 0],
      [3, 2, 1],
      [0, 3, 2],
    ]);
    expect([...downsampling([3], [8]).apply([0, 1, 2, 3, 4, 5, 6, 7]).values]).toEqual([2, 5]);
  });

  it('equals the dense definitions, assembled and applied', () => {
    const property = fc.property(setups, ({ symbol, dilation, extra }) => {
      const shape = dilation.map((factor, axis) => factor + extra[axis]);
      const points = pointsOf(shape);
      const kept = points.filter((point) =>
        point.every((at, axis) => (at + 1) % dilation[axis] === 0),
      );
      const T = byDefinition(symbol, shape);
      const K = kept.map((coarse) => points.map((fine) => Number(fine === coarse)));
      const P = times(T, transpose(K));
      const determinant = dilation.reduce((total, factor) => total * factor);
      for (const [operator, matrix] of [
        [toeplitz(symbol, shape), T],
        [downsampling(dilation, shape), K],
        [prolongation({ symbol, dilation }, shape), P],
        [
          restriction({ symbol, dilation }, shape),
          transpose(P).map((row) => row.map((entry) => entry / determinant)),
        ],
      ]) {
        expectClose(dense(operator), matrix);
        const vector = matrix[0].map((_, index) => Math.sin(index + 1));
        expectClose([[...operator.apply(vector).values]], [matrix.map((row) => dot(row, vector))]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('has the eigenpair of the complex Hermitian tridiagonal matrix', () => {
    const [length, phase] = [6, 0.7];
    const [cosine, sine] = [Math.cos(phase), Math.sin(phase)];
    const matrix = toeplitz({ real: [-cosine, 2, -cosine], imaginary: [sine, 0, -sine] }, [length]);
    const wave = (part, factor = 1) =>
      Array.from(
        { length },
        (_, at) => factor * part(phase * at) * Math.sin((Math.PI * (at + 1)) / (length + 1)),
      );
    const eigenvalue = 2 - 2 * Math.cos(Math.PI / (length + 1));
    const { values, imaginary } = matrix.apply(wave(Math.cos), wave(Math.sin));
    expectClose(
      [[...values], [...imaginary]],
      [wave(Math.cos, eigenvalue), wave(Math.sin, eigenvalue)],
    );
    expect(dense(toeplitz({ real: [2], imaginary: [1, 0, -1] }, [2]), 'imaginary')).toEqual([
      [0, 1],
      [-1, 0],
    ]);
  });

  it('gives the symbol of the Galerkin product', () => {
    const symbol = LaurentPolynomial.fromMask([
      [1, -2, 0],
      [-3, 9, -1],
      [0, -4, 2],
    ]);
    const transfer = {
      symbol: [
        [1, 2, 3, 0, 1],
        [2, 4, 6, 5, 2],
        [0, 2, 3, 2, 7],
      ],
      dilation: [2, 3],
    };
    const [R, A, P] = [
      restriction(transfer, [7, 8]),
      toeplitz(symbol, [7, 8]),
      prolongation(transfer, [7, 8]),
    ].map((operator) => dense(operator));
    expectClose(byDefinition(galerkinSymbol(symbol, transfer), [3, 2]), times(R, times(A, P)));

    const linear = { symbol: ['1/2', 1, '1/2'], dilation: [2] };
    const { real, imaginary } = galerkinSymbol(
      { real: [-1, 2, -1], imaginary: [1, 0, -1] },
      linear,
    );
    expect(real.equals(parsePolynomial('(2 - z - 1/z)/4'))).toBe(true);
    expect(imaginary.equals(parsePolynomial('(1/z - z)/2'))).toBe(true);
  });

  it.each([
    [() => toeplitz([1, -1], [4]), /needs a centre/],
    [() => toeplitz([1], [4, 4]), /same number of axes/],
    [() => toeplitz([1], []), /The shape/],
    [() => toeplitz([[1]], [2 ** 14, 2 ** 14]), /past the limit/],
    [() => toeplitz([1, 1, 1], [2 ** 26]).toSparse(), /past the limit/],
    [() => toeplitz([1], [4]).apply([1, 2]), /needs 4 values/],
    [() => downsampling([5], [4]), /keeps none/],
    [() => prolongation('bilinear' as any, [7, 7]), /toScheme/],
  ])('refuses bad input %#', (call, message) => {
    expect(call).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
    );
  });
});
