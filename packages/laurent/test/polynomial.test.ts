import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  divide,
  evaluate,
  evaluateComplex,
  evaluateOnTorus,
  formatPolynomial,
  Fraction,
  LaurentPolynomial,
  parsePolynomial,
  sampleOnTorus,
  toNumber,
} from '../src/index.js';

fc.configureGlobal({ seed: 2, numRuns: 60 });

const tuples = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });
const fractions = fc
  .tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: 1, max: 6 }))
  .map(([top, bottom]) => new Fraction(top, bottom));

describe.each([1, 2, 3])('in %i variables', (variables) => {
  const indices = (min, max) => tuples(fc.integer({ min, max }), variables);
  const polynomials = fc
    .array(fc.record({ exponent: indices(-3, 3), coefficient: fractions }), { maxLength: 6 })
    .map((terms) => LaurentPolynomial.fromTerms(terms, variables));
  const points = tuples(
    fractions.filter(({ n }) => n !== 0n),
    variables,
  );
  const termByTerm = (polynomial, point) =>
    polynomial
      .terms()
      .reduce(
        (sum, { exponent, coefficient }) =>
          sum.add(
            exponent.reduce((term, power, axis) => term.mul(point[axis].pow(power)), coefficient),
          ),
        new Fraction(0),
      );

  it('computes as the values at a point do', () => {
    fc.assert(
      fc.property(polynomials, polynomials, points, indices(-2, 3), (p, q, point, steps) => {
        const [left, right] = [termByTerm(p, point), termByTerm(q, point)];
        const check = (polynomial, expected, at = point) =>
          expect(evaluate(polynomial, at).sub(expected).n).toBe(0n);
        const powers = point.map((value, axis) => value.pow(steps[axis]));
        check(p.add(q), left.add(right));
        check(p.subtract(q), left.sub(right));
        check(p.multiply(q), left.mul(right));
        check(p.power(2), left.mul(left));
        check(p.tensor(q), left.mul(right), [...point, ...point]);
        check(p.dilate(steps), termByTerm(p, powers));
        check(
          p.shift(steps),
          powers.reduce((total, power) => total.mul(power), left),
        );
      }),
    );
  });

  it('divides a product exactly, and nothing else', () => {
    fc.assert(
      fc.property(polynomials, polynomials, (p, q) => {
        fc.pre(q.terms().length > 1);
        expect(divide(p.multiply(q), q)).toEqual(p);
        expect(divide(p.multiply(q).add(LaurentPolynomial.constant(1, variables)), q)).toBeNull();
      }),
    );
  });

  it('obeys the product rule', () => {
    fc.assert(
      fc.property(polynomials, polynomials, fc.nat(variables - 1), (p, q, axis) => {
        const unit = p.shape.map((_, other) => Number(other === axis));
        expect(p.multiply(q).derivative(unit)).toEqual(
          p
            .derivative(unit)
            .multiply(q)
            .add(p.multiply(q.derivative(unit))),
        );
      }),
    );
  });

  it('is the sum of its polyphase parts', () => {
    fc.assert(
      fc.property(polynomials, indices(1, 3), (p, dilation) => {
        const phases = dilation.reduce(
          (lists, factor) =>
            lists.flatMap((list) => Array.from({ length: factor }, (_, phase) => [...list, phase])),
          [[]],
        );
        const parts = phases.map((phase) =>
          p.polyphase(dilation, phase).dilate(dilation).shift(phase),
        );
        expect(parts.reduce((sum, part) => sum.add(part))).toEqual(p);
      }),
    );
  });

  it('survives text, LaTeX, masks and structured cloning', () => {
    fc.assert(
      fc.property(polynomials, (p) => {
        expect(parsePolynomial(formatPolynomial(p), variables)).toEqual(p);
        expect(parsePolynomial(formatPolynomial(p, { latex: true }), variables)).toEqual(p);
        expect(new LaurentPolynomial(structuredClone(p))).toEqual(p);
        if (!p.isZero) expect(LaurentPolynomial.fromMask(p.toMask(), p.firstIndex)).toEqual(p);
      }),
    );
  });

  it('has the same values at real points in floats', () => {
    fc.assert(
      fc.property(polynomials, points, (p, point) => {
        const exact = toNumber(evaluate(p, point));
        const complex = point.map((value) => ({ real: toNumber(value), imaginary: 0 }));
        expect(evaluateComplex(p, complex).real / (1 + Math.abs(exact))).toBeCloseTo(
          exact / (1 + Math.abs(exact)),
          9,
        );
      }),
    );
  });
});

describe('known values', () => {
  it('differentiates negative powers', () => {
    expect(formatPolynomial(parsePolynomial('z^-2 + z + z^3').derivative([2]))).toBe(
      '6*z^-4 + 6*z',
    );
  });

  it('tells polynomials apart', () => {
    const p = parsePolynomial('1 + z');
    expect(
      ['z + 1', 'z + z^2', '1 - z', '(1 + z)/2'].map((text) => p.equals(parsePolynomial(text))),
    ).toEqual([true, false, false, false]);
  });

  it('evaluates at a complex point', () => {
    const { real, imaginary } = evaluateComplex(parsePolynomial('z^2 + 2/z'), [
      { real: 1, imaginary: 1 },
    ]);
    expect([real, imaginary]).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 12)]);
  });

  it('takes z = exp(−ix) on the torus', () => {
    const p = parsePolynomial('2 - z0 - 1/z0 + z1');
    const { real, imaginary } = evaluateOnTorus(p, [0.3, 0.7]);
    expect(real).toBeCloseTo(2 - 2 * Math.cos(0.3) + Math.cos(0.7), 14);
    expect(imaginary).toBeCloseTo(-Math.sin(0.7), 14);
    const samples = sampleOnTorus(p, [3, 5]);
    expect([...samples.real.slice(0, 5)]).toEqual(
      [3, 4, 5, 4, 3].map((value) => expect.closeTo(value, 12)),
    );
    expect(samples.imaginary[1]).toBeCloseTo(1, 12);
  });

  it('prints as people write', () => {
    const p = parsePolynomial('-(1 - z0)^2 / (2 z0) * z1');
    expect(formatPolynomial(p)).toBe('-1/2*z0^-1*z1 + z1 - 1/2*z0*z1');
    expect(formatPolynomial(p, { latex: true, variables: ['z_1', 'w'] })).toBe(
      String.raw`-\frac{1}{2} z_{1}^{-1} w + w - \frac{1}{2} z_{1} w`,
    );
  });

  it.each([
    [
      String.raw`$6 \, \left( \frac{(1+z_1)^2}{4 z_1} \right) \cdot z_2^{-1}$`,
      '3/2*z0^-1*z1^-1 + 3*z1^-1 + 3/2*z0*z1^-1',
    ],
    [String.raw`\frac12 z + 1/2 z**-1 − 2.5e-1`, '1/2*z^-1 - 1/4 + 1/2*z'],
    ['(1 - z^3)/(1 - z)', '1 + z + z^2'],
    ['-z^2 - -1', '1 - z^2'],
    ['z10^2 z9', 'z0*z1^2'],
  ])('parses %s', (text, expected) => {
    expect(formatPolynomial(parsePolynomial(text))).toBe(expected);
  });
});

describe('bad input', () => {
  it.each([
    [() => parsePolynomial('(1 + z'), /character 7.*expected \)/],
    [() => parsePolynomial('1 + ?'), /character 5/],
    [() => parsePolynomial('1 2'), /expected an operator/],
    [() => parsePolynomial('1/(1 + z)'), /remainder/],
    [() => parsePolynomial('(1 + z)^2/4z'), /ambiguous/],
    [() => parsePolynomial('z^0.5'), /integer/],
    [() => parsePolynomial('(1 + z)^-1'), /monomial/],
    [() => parsePolynomial('(1 + z)^1000000'), /too large/],
    [() => parsePolynomial('3^1000000000'), /too large/],
    [() => parsePolynomial('1 + z^1000000000'), /limit/],
    [() => parsePolynomial('('.repeat(10_000)), /nested/],
    [() => parsePolynomial('w', ['z']), /one of z/],
    [() => formatPolynomial(parsePolynomial('z'), { variables: ['\\input'] }), /letter/],
    [() => LaurentPolynomial.fromMask([[1, 2], [3]]), /mask\[1\] must be a list of 2/],
    [() => LaurentPolynomial.fromMask([[1, 'x']]), /mask\[0\]\[1\]/],
    [() => LaurentPolynomial.fromMask([]), /empty/],
    [() => LaurentPolynomial.fromMask([1], [0, 0]), /firstIndex/],
    [() => parsePolynomial('z').add(parsePolynomial('x y')), /1 and 2 variables/],
    [() => evaluate(parsePolynomial('1/z'), [0]), /negative powers/],
  ])('case %#', (call, message) => {
    expect(call).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
    );
  });
});
