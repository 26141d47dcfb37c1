import {
  evaluateOnTorus,
  formatPolynomial,
  LaurentPolynomial,
  parsePolynomial,
  toNumber,
} from '@anisogrid/laurent';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  generationDecomposition,
  generationDegree,
  isInterpolatory,
  parameterShift,
  reproductionDecomposition,
  schemeProperties,
  sumRuleDefect,
  sumRuleOrder,
  symmetry,
  toScheme,
  zeroOrders,
} from '../src/index.js';
import masks from './masks.json';

const threeDirectional = {
  name: 'Courant',
  dilation: [2, 2],
  symbol: parsePolynomial('(1+x)(1+y)(1+x y)/2'),
};
const root = Math.sqrt(3);
const daubechies = {
  mask: [1 + root, 3 + root, 3 - root, 1 - root].map((value) => value / 4),
  dilation: 2,
  firstIndex: [0],
};

describe('properties', () => {
  it("finds the shift of Chaikin's scheme", () => {
    const { shift, ...rest } = schemeProperties('bspline:2:2');
    expect(shift.map(toNumber)).toEqual([0.5]);
    expect(rest).toMatchObject({
      interpolatory: false,
      generationDegree: 2,
      reproductionDegree: 1,
    });
  });

  it('finds that the dual four-point scheme reproduces cubics', () => {
    const mask = [-5, -7, 35, 105, 105, 35, -7, -5].map((value) => value / 128);
    expect(schemeProperties({ mask, dilation: 2 })).toMatchObject({
      generationDegree: 4,
      reproductionDegree: 3,
    });
  });

  it('tells sum rules from normalisation', () => {
    expect(schemeProperties({ mask: [1, 2, 1], dilation: 2 })).toMatchObject({
      sumRuleOrder: 2,
      generationDegree: -1,
      reproductionDegree: -1,
    });
    expect(schemeProperties({ mask: [1, -1], dilation: 2 })).toMatchObject({
      sumRuleOrder: 0,
      shift: null,
    });
    expect(sumRuleDefect({ mask: [1, 1.5, 1.5], dilation: 2 }, 0)).toBe(0.5);
    expect(schemeProperties('bspline:1:1').reproductionDegree).toBe(Infinity);
  });

  it('is exact unless it is given a tolerance', () => {
    const mask = [0.3333333333, 0.6666666666, 1, 0.6666666667, 0.3333333333];
    expect(generationDegree({ mask, dilation: 3 })).toBe(-1);
    expect(schemeProperties({ mask, dilation: 3 }, { tolerance: 1e-9 })).toMatchObject({
      reproductionDegree: 1,
      symmetry: { central: true },
    });
    const { shift, reproductionDegree } = schemeProperties(daubechies, { tolerance: 1e-12 });
    expect(reproductionDegree).toBe(1);
    expect(toNumber(shift[0])).toBeCloseTo((3 - root) / 2, 14);
  });

  it('finds each mirror', () => {
    expect(symmetry(threeDirectional)).toMatchObject({ axes: [false, false], central: true });
    expect(
      symmetry({
        mask: [
          [1, 2, 1],
          [3, 4, 3],
        ],
        dilation: 2,
      }),
    ).toMatchObject({ axes: [false, true], central: false });
  });

  it('gives the order of the zero at each point', () => {
    expect(
      zeroOrders('bspline:2:1*bspline:3:2').map(({ coset, order }) => [...coset, order]),
    ).toEqual([
      [0, 1, 3],
      [0, 2, 3],
      [1, 0, 2],
      [1, 1, 5],
      [1, 2, 5],
    ]);
    const symbol = parsePolynomial('(1 + z)^3 (1 + z^2)');
    expect(zeroOrders({ name: '', dilation: [4], symbol }).map(({ order }) => order)).toEqual([
      1, 3, 1,
    ]);
  });

  it('agrees with the derivatives of the symbol, in floats', () => {
    const rows = fc.array(
      fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 3, maxLength: 3 }),
      { minLength: 1, maxLength: 3 },
    );
    fc.assert(
      fc.property(
        rows,
        fc.constantFrom('box-spline:2', 'bspline:4:0*bspline:6:1', 'interpolatory:2,5:1'),
        (factor, name) => {
          const { dilation, symbol: base } = toScheme(name);
          const symbol = base.multiply(LaurentPolynomial.fromMask(factor));
          fc.pre(!symbol.isZero);
          const zeros = zeroOrders({ name, dilation, symbol });
          for (const { coset, order } of zeros) {
            const angles = coset.map((phase, axis) => (2 * Math.PI * phase) / dilation[axis]);
            const largest = (total) =>
              Math.max(
                ...Array.from({ length: total + 1 }, (_, first) =>
                  Math.hypot(
                    ...Object.values(
                      evaluateOnTorus(symbol.derivative([first, total - first]), angles),
                    ),
                  ),
                ),
              );
            for (let total = 0; total < order; total++) expect(largest(total)).toBeLessThan(1e-9);
            expect(largest(order)).toBeGreaterThan(1e-4);
          }
          expect(sumRuleOrder({ name, dilation, symbol })).toBe(
            Math.min(...zeros.map(({ order }) => order)),
          );
        },
      ),
      { seed: 3, numRuns: 20 },
    );
  });
});

describe('decompositions', () => {
  const expand = ({ remainder, terms }) =>
    terms.reduce(
      (sum, { factors, cofactor }) =>
        sum.add(
          factors.reduce((term, { base, power }) => term.multiply(base.power(power)), cofactor),
        ),
      remainder,
    );
  const totalPower = ({ factors }) => factors.reduce((sum, { power }) => sum + power, 0);
  const schemes = [
    ...masks.map(({ scheme }) => scheme),
    'box-spline:4',
    'bspline:3:4',
    'bspline:2:2*bspline:1:1',
    'interpolatory:2,3,2:2',
    threeDirectional,
  ];

  it.each(schemes)('adds up for %s', (source) => {
    const { symbol, dilation } = toScheme(source);
    const generation = generationDecomposition(source);
    const reproduction = reproductionDecomposition(source);
    expect(expand(generation)).toEqual(symbol);
    expect(expand(reproduction)).toEqual(symbol);
    expect(generation.remainder.isZero).toBe(true);
    for (const term of generation.terms.slice(1)) {
      expect(totalPower(term)).toBe(generation.degree + 1);
      for (const { base } of term.factors)
        expect(
          base
            .polyphase(
              dilation,
              dilation.map(() => 0),
            )
            .dilate(dilation),
        ).toEqual(base);
    }
    for (const term of reproduction.terms) expect(totalPower(term)).toBe(reproduction.degree + 1);
  });

  it('factors a univariate symbol', () => {
    const [{ factors, cofactor }, ...others] =
      generationDecomposition('dubuc-deslauriers:2:2').terms;
    expect(others).toEqual([]);
    expect(factors).toEqual([{ base: parsePolynomial('1 + z'), power: 4 }]);
    expect(cofactor).toEqual(parsePolynomial('(-1 + 4z - z^2)/(16 z^3)'));
  });

  it('leaves |det M|·z^τ, to the degree reproduced', () => {
    expect(formatPolynomial(reproductionDecomposition('interpolatory:2,3:3').remainder)).toBe('6');
    expect(formatPolynomial(reproductionDecomposition('bspline:2:2').remainder)).toBe('1 + z');
    expect(generationDecomposition({ mask: [1, 2], dilation: 2 })).toBeNull();
  });
});

it.each([
  [['1/2', 1, '1/2'], -1, true, 0],
  [['1/2', 1, '1/2'], 0, false, 1],
  [['1/4', '3/4', '3/4', '1/4'], -1, false, 0.5],
])('%j from index %d: interpolatory %s, shifted by %d', (mask, first, interpolates, shift) => {
  const source = { mask, dilation: 2, firstIndex: [first] };
  expect(isInterpolatory(source)).toBe(interpolates);
  expect(parameterShift(source).map(toNumber)).toEqual([shift]);
});
