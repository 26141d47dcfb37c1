import { Dilation, formatPolynomial, toNumber } from '@anisogrid/laurent';
import { describe, expect, it } from 'vitest';
import {
  bestParameter,
  dilationOf,
  generationDecomposition,
  limitFunction,
  maskTaps,
  matrixSchemeProperties,
  parameterNames,
  refine,
  schemeProperties,
  toGeneralScheme,
  toMatrixMask,
  toScheme,
  toTransfer,
  withParameters,
  zeroOrders,
  type Samples,
} from '../src/index.js';

const hermite = {
  matrixMask: [
    [
      ['1/2', '3/4'],
      ['-1/8', '-1/8'],
    ],
    [
      [1, 0],
      [0, '1/2'],
    ],
    [
      ['1/2', '-3/4'],
      ['1/8', '-1/8'],
    ],
  ],
  dilation: 2,
};

/** Each point of some samples with its parameters. */
function points({ shape, values, origin, spacing, positions }: Samples) {
  const axes = origin.length;
  const count = shape.slice(0, axes).reduce((a, b) => a * b);
  const width = values.length / count;
  return Array.from({ length: count }, (_, place) => {
    const at = origin.map((start, axis) => {
      const inner = shape.slice(axis + 1, axes).reduce((a, b) => a * b, 1);
      const index = Math.floor(place / inner) % shape[axis];
      return positions ? positions[place * axes + axis] : start + index * spacing[axis];
    });
    return { at, value: [...values.subarray(place * width, (place + 1) * width)] };
  });
}
const noise = (length: number) => Array.from({ length }, (_, at) => Math.sin(1 + at * at));
const scaledMask = (name: string, by: number) =>
  (toGeneralScheme(name).symbol.scale(by).toMask() as any[]).map((row) => row.map(toNumber));

describe('named schemes', () => {
  it('have the published masks', () => {
    expect(scaledMask('loop', 16)).toEqual([
      [1, 2, 1, 0, 0],
      [2, 6, 6, 2, 0],
      [1, 6, 10, 6, 1],
      [0, 2, 6, 6, 2],
      [0, 0, 1, 2, 1],
    ]);
    expect(scaledMask('sqrt3', 18)).toEqual([
      [0, 1, 0, 0, 0],
      [1, 6, 6, 1, 0],
      [0, 6, 12, 6, 0],
      [0, 1, 6, 6, 1],
      [0, 0, 0, 1, 0],
    ]);
    expect(scaledMask('quincunx', 32).slice(0, 3)).toEqual([
      [0, -1, 0, -1, 0],
      [-1, 0, 10, 0, -1],
      [0, 10, 32, 10, 0],
    ]);
    expect(scaledMask('butterfly', 16).slice(0, 3)).toEqual([
      [0, -1, -1, 0, 0, 0, 0],
      [-1, 0, 2, 0, -1, 0, 0],
      [-1, 2, 8, 8, 2, -1, 0],
    ]);
    expect(toScheme('pseudo-spline:3,0').symbol).toEqual(toScheme('bspline:2:5').symbol);
    expect(toScheme('pseudo-spline:3,2').symbol).toEqual(toScheme('dubuc-deslauriers:2:3').symbol);
  });

  it.each([
    ['loop', false, 4, 1],
    ['butterfly', true, 4, 3],
    ['sqrt3', false, 3, 1],
    ['quincunx', true, 4, 3],
    ['pseudo-spline:4,1', false, 8, 3],
    ['box-spline-3:2,2,1', false, 3, 1],
    ['daubechies:3', false, 3, 2],
    ['quincunx*bspline:2:1', true, 2, 1],
  ])('%s has its known properties', (name, interpolatory, sumRuleOrder, reproductionDegree) => {
    expect(schemeProperties(name)).toMatchObject({
      interpolatory,
      sumRuleOrder,
      reproductionDegree,
    });
    expect(Math.min(...zeroOrders(name).map(({ order }) => order))).toBe(sumRuleOrder);
  });

  it.each([1, 2, 7, 20, 32])('daubechies:%i is orthonormal, to its roundoff', (order) => {
    const { symbol, roundoff = 0 } = toScheme(`daubechies:${order}`);
    const even = symbol.multiply(symbol.dilate([-1])).polyphase([2], [0]);
    for (const { exponent, coefficient } of even.terms()) {
      expect(Math.abs(toNumber(coefficient.sub(exponent[0] === 0 ? 2 : 0)))).toBeLessThanOrEqual(
        roundoff,
      );
    }
    expect(schemeProperties(`daubechies:${order}`).generationDegree).toBe(order - 1);
  });

  it('daubechies:2 has the least phase', () => {
    const expected = [1, 3, 3, 1].map(
      (whole, at) => (whole + (at < 2 ? 1 : -1) * Math.sqrt(3)) / 4,
    );
    maskTaps('daubechies:2').forEach(({ weight }, at) =>
      expect(weight).toBeCloseTo(expected[at], 15),
    );
  });
});

describe('dilation matrices', () => {
  it('leave a diagonal scheme its list of factors', () => {
    expect(
      toGeneralScheme({
        mask: [[1, 1]],
        dilation: [
          [2, 0],
          [0, 3],
        ],
      }).dilation,
    ).toEqual([2, 3]);
    expect(toGeneralScheme({ mask: [1, 1], dilation: -2 }).dilation).toEqual([[-2]]);
  });

  it('are refused where factors are needed', () => {
    expect(() => toTransfer('sqrt3')).toThrow(/cannot be a grid transfer.*one positive factor/);
    expect(() => toTransfer(hermite)).toThrow(/matrix mask cannot be a grid transfer/);
    expect(() => generationDecomposition('quincunx')).toThrow(/positive factor/);
    expect(() => refine('sqrt3', { shape: [2, 2], values: noise(4) }, { ends: 'keep' })).toThrow(
      /keep the ends/,
    );
  });

  const general: [string, any, number[]][] = [
    ['sqrt3', 'sqrt3', [3, 4]],
    ['quincunx', 'quincunx', [4, 3]],
    ['a mirror', { mask: [0.25, 0.75, 0.75, 0.25], dilation: -2 }, [5]],
    [
      'a shear',
      {
        mask: [
          [1, 2, 1],
          [3, 5, 2],
        ],
        dilation: [
          [2, 1],
          [0, -3],
        ],
      },
      [3, 2],
    ],
    [
      'three variables',
      {
        symbol: '(1+x)^2/2',
        dilation: [
          [0, 0, 2],
          [1, 0, 0],
          [0, 1, 0],
        ],
      },
      [2, 3, 2],
    ],
  ];
  it.each(general)('refine as the definition says: %s', (_, source, shape) => {
    const dilation = dilationOf(toGeneralScheme(source));
    const values = noise(shape.reduce((a, b) => a * b));
    const control = {
      shape,
      values: Float64Array.from(values),
      origin: shape.map(() => 0),
      spacing: shape.map(() => 1),
    };
    let expected = new Map(points(control).map(({ at, value }) => [`${at}`, value[0]]));
    for (let steps = 1; steps <= 3; steps++) {
      const next = new Map<string, number>();
      for (const [key, value] of expected) {
        const image = dilation.apply(key.split(',').map(Number));
        for (const { offset, weight } of maskTaps(source)) {
          const to = `${image.map((index, axis) => index + offset[axis])}`;
          next.set(to, (next.get(to) ?? 0) + weight * value);
        }
      }
      expected = next;
      const found = points(refine(source, control, { steps, ends: 'zero' }));
      const shift =
        schemeProperties(source).generationDegree < 0
          ? [0.5, 0]
          : schemeProperties(source).shift!.map(toNumber);
      const indexOf = (at: number[]) => {
        for (let step = 0; step < steps; step++)
          at = dilation.apply(at).map((to, axis) => to + shift[axis]);
        return `${at.map((to) => Math.round(to) + 0)}`;
      };
      const keys = new Set(found.map(({ at }) => indexOf(at)));
      expect(keys.size).toBe(found.length);
      expect([...expected.keys()].every((key) => keys.has(key))).toBe(true);
      const errors = found.map(({ at, value }) =>
        Math.abs(value[0] - (expected.get(indexOf(at)) ?? 0)),
      );
      expect(Math.max(...errors)).toBeLessThan(1e-11);
    }
  });

  it.each(['open', 'valid'] as const)('reproduce cubics with %s ends', (ends) => {
    const cubic = ([x, y]: number[]) => x ** 3 - 2 * x * y * y + y;
    const values = Array.from({ length: 132 }, (_, at) => cubic([Math.floor(at / 11), at % 11]));
    for (const steps of [1, 2, 3]) {
      const found = points(refine('quincunx', { shape: [12, 11], values }, { steps, ends }));
      for (const { at, value } of found) expect(value[0]).toBeCloseTo(cubic(at), 8);
    }
  });

  it('refine a torus to det M times its points, with the same mean', () => {
    const values = noise(20);
    const fine = refine('sqrt3', { shape: [4, 5], values }, { steps: 3, ends: 'closed' });
    expect(fine.values.length).toBe(20 * 27);
    expect(fine.values.reduce((a, b) => a + b) / 27).toBeCloseTo(
      values.reduce((a, b) => a + b),
      12,
    );
  });

  it('have the limit function of two steps at once', () => {
    const { symbol, dilation } = toGeneralScheme('sqrt3');
    const twice = {
      name: 'twice',
      dilation: 3,
      symbol: symbol.multiply(symbol.dilate(Dilation.from(dilation))),
    };
    const key = (at: number[]) => `${at.map((to) => Math.round(9 * to) + 0)}`;
    const expected = new Map(
      points(limitFunction(twice as any, 2)).map(({ at, value }) => [key(at), value[0]]),
    );
    for (const steps of [3, 4]) {
      const found = points(limitFunction('sqrt3', steps));
      for (const { at, value } of found)
        expect(value[0]).toBeCloseTo(expected.get(key(at)) ?? 0, 12);
      expect(found.reduce((sum, { value }) => sum + value[0], 0)).toBeCloseTo(3 ** steps, 9);
    }
  });
});

describe('matrix masks', () => {
  it('have sum rules, also when rounded', () => {
    expect(matrixSchemeProperties(hermite)).toMatchObject({
      multiplicity: 2,
      interpolatory: true,
      sumRuleOrder: 4,
    });
    const rounded = structuredClone(hermite);
    rounded.matrixMask[0][0][1] = '0.750000001';
    expect(matrixSchemeProperties(rounded).sumRuleOrder).toBe(0);
    expect(matrixSchemeProperties(rounded, { tolerance: 1e-7 }).sumRuleOrder).toBe(4);
    expect(matrixSchemeProperties('sqrt3').sumRuleOrder).toBe(3);
    expect(JSON.parse(JSON.stringify(toMatrixMask(hermite))).matrixMask[0]).toEqual(
      hermite.matrixMask[0],
    );
  });

  it('refine the values and slopes of a cubic', () => {
    const values = [0, 1, 2].flatMap((x) => [x ** 3 - x, 3 * x * x - 1]);
    const found = points(refine(hermite, { shape: [3, 2], values }, { steps: 3 }));
    expect(found.length).toBe(17);
    for (const {
      at: [x],
      value,
    } of found)
      expect(value).toEqual([x ** 3 - x, (3 * x * x - 1) / 8]);
    expect(() => refine(hermite, { shape: [6], values })).toThrow(/2 values at each point/);
  });

  it("have Hermite's cubics as their limit", () => {
    for (const {
      at: [x],
      value,
    } of points(limitFunction(hermite, 4))) {
      const rest = Math.max(0, 1 - Math.abs(x)) ** 2;
      expect(value[0]).toBeCloseTo(rest * (1 + 2 * Math.abs(x)), 13);
      expect(value[1]).toBeCloseTo(rest * x, 13);
    }
  });

  it('must hold square matrices', () => {
    expect(() =>
      matrixSchemeProperties({
        matrixMask: [
          [1, 2],
          [3, 4],
        ],
        dilation: 2,
      }),
    ).toThrow(/square matrix/);
  });
});

describe('parameters', () => {
  const fourPoint = { mask: ['-w', 0, '1/2 + w', 1, '1/2 + w', 0, '-w'], dilation: 2 };

  it('take their values in masks and symbols', () => {
    const expected = toScheme('dubuc-deslauriers:2:2').symbol;
    expect(toScheme(withParameters(fourPoint, { w: 0.0625 })).symbol).toEqual(expected);
    const text = { symbol: '(1+z)^n/(2z) * (1 - 2\\omega (1-z)^2 (1+z^2)/z^2)', dilation: 2 };
    expect(parameterNames(text)).toEqual(['n', 'omega']);
    expect(toGeneralScheme(withParameters(text, { n: 2, ω: '1/16' })).symbol).toEqual(expected);
  });

  it.each<[() => unknown, RegExp]>([
    [() => toScheme(fourPoint), /parameter w needs a value/],
    [() => withParameters(fourPoint, { v: 1 }), /no parameter "v"; it has w/],
    [() => withParameters('loop', { v: 1 }), /it has none/],
    [
      () => toScheme({ mask: [1, '1/w'], dilation: 2, parameters: { w: 0 } }),
      /mask\[1\].*division by zero/,
    ],
    [() => toGeneralScheme({ symbol: '(1+t)^2/2', dilation: 2 }), /no variable/],
  ])('are checked, case %#', (call, message) => expect(call).toThrow(message));

  it('are found exactly at a kink, at an end and at a jump', async () => {
    const best = async (score: (x: number) => number, candidates: string[] = []) =>
      (
        await bestParameter((w) => score(toNumber(w)), [-0.1, 0.15], { candidates })
      ).value.toFraction();
    expect(await best((x) => -Math.abs(x - 7 / 93))).toBe('7/93');
    expect(await best((x) => x)).toBe('3/20');
    expect(await best((x) => (x === 1 / 77 ? 1 : x), ['1/77', '9'])).toBe('1/77');
  });
});

describe('kept ends', () => {
  const corner = { shape: [3, 2], values: [0, 0, 4, 0, 4, 4] };

  it("run Chaikin's curve from the first point to the last", () => {
    const { values, positions } = refine('bspline:2:2', corner, { ends: 'keep' });
    expect([...values]).toEqual([0, 0, 1, 0, 3, 0, 4, 1, 4, 3, 4, 4]);
    expect([...positions!]).toEqual([0, 0.25, 0.75, 1.25, 1.75, 2]);
  });

  it.each(['bspline:2:2', 'bspline:3:7', 'dubuc-deslauriers:2:4', 'daubechies:3'])(
    'leave no jump: %s',
    (name) => {
      const found = points(refine(name, corner, { ends: 'keep', steps: 7 })).map(
        ({ value }) => value,
      );
      expect([found[0], found.at(-1)]).toEqual([
        [0, 0],
        [4, 4],
      ]);
      const gaps = found
        .slice(1)
        .map(([x, y], at) => Math.hypot(x - found[at][0], y - found[at][1]));
      expect(Math.max(...gaps)).toBeLessThan(0.15);
    },
  );

  it.each(['loop', 'bspline:2:2*bspline:2:3'])(
    'hold the corners of a net, and a plane: %s',
    (name) => {
      const values = noise(12);
      const fine = refine(name, { shape: [3, 4], values }, { ends: 'keep', steps: 2 });
      expect([fine.values[0], fine.values[fine.shape[1] - 1], fine.values.at(-1)]).toEqual([
        values[0],
        values[3],
        values[11],
      ]);
      const plane = refine(
        name,
        { shape: [3, 4], values: values.map((_, at) => at) },
        { ends: 'keep', steps: 2 },
      );
      for (const { at, value } of points(plane))
        expect(value[0]).toBeCloseTo(4 * at[0] + at[1], 12);
    },
  );
});

it('prints as readable text', () => {
  expect(JSON.parse(JSON.stringify(schemeProperties('bspline:2:2')))).toMatchObject({
    sum: '2',
    shift: ['1/2'],
  });
  for (const name of ['bspline:2:2', 'sqrt3', 'bspline:2:1*bspline:1:0', 'daubechies:2']) {
    const scheme = toGeneralScheme(name);
    expect(String(scheme.symbol)).toBe(formatPolynomial(scheme.symbol));
    expect(toGeneralScheme(JSON.parse(JSON.stringify(scheme)))).toEqual(scheme);
  }
});
