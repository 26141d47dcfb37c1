import { LaurentPolynomial, toNumber } from '@anisogrid/laurent';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { limitFunction, refine, toScheme } from '../src/index.js';

const sequence = (values) => ({ shape: [values.length], values });
const near = (values, digits = 10) => [...values].map((value) => expect.closeTo(value, digits));
const sample = ({ shape, origin = [0, 0], spacing = [1, 1] }, formula) =>
  Array.from({ length: shape[0] * (shape[1] ?? 1) }, (_, at) =>
    formula(
      origin[0] + Math.floor(at / (shape[1] ?? 1)) * spacing[0],
      origin[1] + (at % (shape[1] ?? 1)) * spacing[1],
    ),
  );

describe('refine', () => {
  it('keeps the control points of a net, open or closed', () => {
    const net = {
      shape: [4, 5, 3],
      values: Array.from({ length: 60 }, (_, at) => Math.sin(at * at)),
    };
    for (const [ends, shape] of [
      ['open', [13, 37, 3]],
      [
        ['closed', 'open'],
        [16, 37, 3],
      ],
      ['closed', [16, 45, 3]],
    ]) {
      const fine = refine('interpolatory:2,3:2', net, { steps: 2, ends });
      expect(fine.shape).toEqual(shape);
      net.values.forEach((value, at) => {
        const [row, column] = [Math.floor(at / 15), Math.floor(at / 3) % 5];
        expect(fine.values[(4 * row * shape[1] + 9 * column) * 3 + (at % 3)]).toBe(value);
      });
    }
  });

  it.each([
    ['interpolatory:2,3:2', (s, t) => s ** 3 - 2 * s * t * t + t],
    ['interpolatory:2,5:3', (s, t) => (s ** 5 - s * s * t ** 3) / 1000],
    ['approximating:2,1', (s, t) => s * s * t - t ** 3],
    ['bspline:2:2*bspline:3:3', (s, t) => 2 * s - t + 1],
    ['bspline:1:1*dubuc-deslauriers:3:2', (s, t) => Math.sin(s) * t ** 3],
  ])('reproduces polynomials up to the ends with %s', (name, formula) => {
    const shape = [12, 11];
    for (const ends of ['open', 'valid']) {
      const fine = refine(name, { shape, values: sample({ shape }, formula) }, { steps: 2, ends });
      expect([...fine.values]).toEqual(near(sample(fine, formula), 8));
    }
  });

  it("cuts the corners of a polygon with Chaikin's scheme", () => {
    const square = { shape: [4, 2], values: [0, 0, 4, 0, 4, 4, 0, 4] };
    expect([...refine('bspline:2:2', square, { ends: 'closed' }).values]).toEqual([
      0, 1, 1, 0, 3, 0, 4, 1, 4, 3, 3, 4, 1, 4, 0, 3,
    ]);
    expect([...refine('bspline:2:2', square).values]).toEqual([1, 0, 3, 0, 4, 1, 4, 3, 3, 4, 1, 4]);
  });

  it('equals the exact product p(z)·c(z^M), cut off or wrapped', () => {
    const pair = (min, max) => fc.tuple(fc.integer({ min, max }), fc.integer({ min, max }));
    const grids = pair(1, 4).chain(([rows, columns]) =>
      fc.array(
        fc.array(fc.integer({ min: 1, max: 9 }), { minLength: columns, maxLength: columns }),
        { minLength: rows, maxLength: rows },
      ),
    );
    fc.assert(
      fc.property(grids, grids, pair(1, 3), pair(-6, 6), (mask, data, dilation, firstIndex) => {
        const scheme = toScheme({ mask, dilation, firstIndex });
        const control = { shape: [data.length, data[0].length], values: data.flat() };
        const exact = LaurentPolynomial.fromMask(data, [0, 0])
          .dilate(dilation)
          .multiply(scheme.symbol);
        expect([...refine(scheme, control, { ends: 'zero' }).values]).toEqual(
          exact.toMask().flat().map(toNumber),
        );
        const { shape, values } = refine(scheme, control, { ends: 'closed' });
        const wrapped = new Float64Array(values.length);
        for (const { exponent, coefficient } of exact.terms()) {
          const [row, column] = exponent.map(
            (index, axis) => ((index % shape[axis]) + shape[axis]) % shape[axis],
          );
          wrapped[row * shape[1] + column] += toNumber(coefficient);
        }
        expect(values).toEqual(wrapped);
      }),
      { seed: 4 },
    );
  });

  it('copes with fewer points than the mask is wide', () => {
    expect([...refine('dubuc-deslauriers:2:3', sequence([0, 4]), { steps: 2 }).values]).toEqual(
      near([0, 1, 2, 3, 4]),
    );
    expect([...refine('dubuc-deslauriers:2:3', sequence([7])).values]).toEqual([7]);
  });

  it('extrapolates with the degree that is asked', () => {
    const { values } = refine('dubuc-deslauriers:2:2', sequence([0, 16, 32, 48]), {
      extrapolation: 0,
    });
    expect(values[1]).toBe(7);
  });

  it.each([
    [() => refine('bilinear', sequence([1, 2])), /2 axes, but the data have only 1/],
    [() => refine('bspline:2:1', { shape: [3], values: [1] }), /needs 3 values/],
    [() => refine('bspline:2:1', sequence([1, NaN])), /at \[1\] must be finite/],
    [() => refine('bspline:2:1', sequence([1, 2]), { steps: 40 }), /limit/],
    [() => refine('bspline:2:1', sequence([1, 2]), { steps: -1 }), /steps/],
    [() => refine('bspline:2:1', sequence([1, 2]), { ends: 'ajar' }), /open, closed/],
    [() => refine('bspline:2:5', sequence([1, 2]), { ends: 'valid' }), /too few/],
  ])('refuses bad input, case %#', (call, message) => {
    expect(call).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
    );
  });
});

describe('limitFunction', () => {
  const cubic = (t) =>
    (Math.max(0, 2 - Math.abs(t)) ** 3 - 4 * Math.max(0, 1 - Math.abs(t)) ** 3) / 6;
  const quadratic = (t) =>
    (Math.max(0, 1.5 - Math.abs(t)) ** 2 - 3 * Math.max(0, 0.5 - Math.abs(t)) ** 2) / 2;

  it('gives the B-splines themselves, whatever the dilation', () => {
    const surface = limitFunction('bspline:2:3*bspline:3:2', 2);
    expect([...surface.values]).toEqual(
      near(
        sample(surface, (s, t) => cubic(s) * quadratic(t)),
        13,
      ),
    );
    const chaikin = limitFunction('bspline:2:2', 3);
    expect([...chaikin.values]).toEqual(
      near(
        sample(chaikin, (t) => quadratic(t - 0.5)),
        13,
      ),
    );
  });

  it("gives the known values of Daubechies' function", () => {
    const root = Math.sqrt(3);
    const mask = [1 + root, 3 + root, 3 - root, 1 - root].map((value) => value / 4);
    const { values } = limitFunction({ mask, dilation: 2, firstIndex: [0] }, 1);
    expect([...values]).toEqual(
      near([0, (2 + root) / 4, (1 + root) / 2, 0, (1 - root) / 2, (2 - root) / 4, 0]),
    );
  });

  it.each(['approximating:3,2', 'interpolatory:2,3:2'])('has integral 1 for %s', (name) => {
    const { values, spacing } = limitFunction(name, 2);
    expect(values.reduce((sum, value) => sum + value) * spacing[0] * spacing[1]).toBeCloseTo(1, 11);
  });

  it('refuses schemes that have none', () => {
    expect(() => limitFunction({ mask: [1, 2, 1], dilation: 2 }, 2)).toThrow(/must sum to 1/);
    expect(() => limitFunction({ mask: [2, -1, -1, 2], dilation: 2 }, 2)).toThrow(/do not settle/);
    expect(() => limitFunction('bspline:1:1*bspline:2:1', 2)).toThrow(/at least 2/);
  });
});
