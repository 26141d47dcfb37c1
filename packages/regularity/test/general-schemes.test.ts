import { toNumber } from '@anisogrid/laurent';
import { dilationOf, limitFunction, toGeneralScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import {
  regularity,
  sobolevExponent,
  transitionMatrices,
  verifyCertificate,
} from '../src/index.js';
import { expectBracket } from './helpers.js';

const matrices = (...entries: (number | string)[][]) => ({
  matrixMask: entries.map(([a, b, c, d]) => [
    [a, b],
    [c, d],
  ]),
  dilation: 2,
});
const hermite = matrices(
  ['1/2', '3/4', '-1/8', '-1/8'],
  [1, 0, 0, '1/2'],
  ['1/2', '-3/4', '1/8', '-1/8'],
);
const dual = matrices(
  ['-7/64', '-5/64', '87/128', '31/64'],
  ['1/2', '3/16', '-99/32', '-37/32'],
  ['39/32', 0, 0, '15/8'],
  ['1/2', '-3/16', '99/32', '-37/32'],
  ['-7/64', '5/64', '-87/128', '31/64'],
);
/** The multiwavelet of Geronimo, Hardin and Massopust, scaled to be orthonormal as a filter. */
const multiwavelet = (decimals: number) => {
  const root = Math.SQRT2;
  const entries = [
    [0.6, 0.8 * root, -0.1 / root, -0.3],
    [0.6, 0, 0.9 / root, 1],
    [0, 0, 0.9 / root, -0.3],
    [0, 0, -0.1 / root, 0],
  ];
  return matrices(
    ...entries.map((matrix) => matrix.map((entry) => +(entry / root).toFixed(decimals))),
  );
};
const quincunxMatrix = [
  [1, -1],
  [1, 1],
];
/** The Zwart–Powell element, a piecewise quadratic. */
const zwartPowell = { symbol: '(1+x)(1+y)/2', dilation: quincunxMatrix };
const ternary = {
  mask: [
    '-1/18+w/6',
    '-1/18-w/6',
    0,
    '7/18-w/2',
    '13/18+w/2',
    1,
    '13/18+w/2',
    '7/18-w/2',
    0,
    '-1/18-w/6',
    '-1/18+w/6',
  ],
  dilation: 3,
};

describe('Sobolev exponents', () => {
  it.each<[string, any, number]>([
    ['daubechies:3', null, 1.4150375],
    ['daubechies:4', null, 1.77556527],
    ['dubuc-deslauriers:2:2', null, 2.44076545],
    ['loop', null, 3.5],
    ['butterfly', null, 2.44076545],
    ['quincunx', null, 2.44792267],
    ['sqrt3', null, 2.93604391],
    ['bspline:2:20', null, 20.5],
    ['daubechies:1', null, 0.5],
    [
      'a filter that converges only in L₂',
      { mask: ['-1/4', '1/2', '3/2', '1/2', '-1/4'], dilation: 2 },
      0.44076545,
    ],
    [
      'a rounded filter',
      {
        mask: [0.332670553, 0.806891509, 0.459877502, -0.13501102, -0.085441274, 0.035226292],
        dilation: 2,
      },
      1.4150375,
    ],
    [
      'a rounded symbol',
      { symbol: '0.48296291 + 0.8365163z + 0.22414387z^2 - 0.12940952z^3', dilation: 2 },
      1,
    ],
    ['unstable shifts', { symbol: '(1+z)(1+z^2)^2/4', dilation: 2 }, 2.5],
    ['unstable shifts in the plane', zwartPowell, 2.5],
    ['a negative dilation', { symbol: '(1+z)^4/8', dilation: -2 }, 3.5],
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
      1.5,
    ],
    ['a matrix mask', dual, 0.824926],
    ["Hermite's cubics", hermite, 2.5],
    ['a rounded multiwavelet', multiwavelet(10), 1.5],
  ])('of %s', async (name, source, expected) => {
    const { sobolev, sharp } = await sobolevExponent(source ?? name);
    expect(Math.abs(sobolev - expected)).toBeLessThan(1e-6);
    expect(sharp).toBe(true);
  });

  it('come per axis', async () => {
    const { sobolev, sobolevAxes } = await regularity('bspline:2:1*bspline:3:5', { sobolev: true });
    expect([sobolev, ...sobolevAxes]).toEqual([1.5, 1.5, 5.5]);
  });

  it('see a sum rule that only just fails', async () => {
    const w = '1/8 + 10^-20';
    const mask = [w, '1/2', `1 - 2(${w})`, '1/2', w];
    expect((await sobolevExponent({ mask, dilation: 2 })).sobolev).toBeCloseTo(2, 9);
  });

  it('are marked as lower bounds where they may be no more', async () => {
    // δ solves the equation of the mask (2), and lies in Hˢ for s < −1/2.
    expect(await sobolevExponent({ mask: [2], dilation: 2 })).toMatchObject({
      sobolev: -0.5,
      sharp: false,
    });
    await expect(sobolevExponent({ mask: [1, 4, 1], dilation: 2 })).rejects.toThrow(/sums to 6/);
  });
});

/** How fast the largest difference of φ falls over the last two steps, as an exponent. */
function sampledExponent(name: string, order: number, steps: number): number {
  const [coarse, fine] = [steps - 2, steps].map((count) => {
    const { shape, values } = limitFunction(name, count);
    let differences = values;
    for (let step = 0; step < order; step++) {
      const known = differences;
      differences = known.map((value, at) => value - (known[at + shape[1]] ?? 0));
    }
    return differences.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  });
  return Math.log(coarse / fine) / Math.log(dilationOf(toGeneralScheme(name)).cosets);
}

describe('Hölder exponents', () => {
  it.each([
    ['sqrt3', 2.486, 2.631, 3, 10],
    ['quincunx', 1.442, 1.46, 2, 14],
  ])(
    'of %s are proved, and match sampled differences',
    async (name, least, most, order, steps) => {
      const { exponent, allDirections, proved } = await regularity(name, {
        tolerance: 2e-4,
        timeLimit: 600,
      });
      expect(proved).toBe(true);
      expect(exponent!.lower).toBeGreaterThan(least);
      expect(exponent!.upper).toBeLessThan(Math.min(most, exponent!.lower + 1e-3));
      expect(Math.abs(sampledExponent(name, order, steps) - exponent!.lower)).toBeLessThan(0.05);
      if (name === 'sqrt3')
        expect((await verifyCertificate(allDirections!.radius.certificate)).valid).toBe(true);
    },
    600_000,
  );

  it.each<[string, any, number]>([
    ['loop', null, 3],
    ['butterfly', null, 2],
    ['Zwart and Powell', zwartPowell, 2],
    ["Hermite's cubics", hermite, 2],
    [
      'a negative dilation',
      { ...toGeneralScheme('dubuc-deslauriers:2:3'), dilation: -2 },
      Math.log2(64 / 9),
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
      1,
    ],
    ['a box spline in three variables', { symbol: '(1+x)(1+y)(1+z)(1+xyz)/2', dilation: 2 }, 1],
    [
      'two schemes side by side',
      matrices(['1/2', 0, 0, '1/4'], [1, 0, 0, 1], ['1/2', 0, 0, '3/4']),
      Math.log2(4 / 3),
    ],
  ])('of %s', async (name, source, expected) => {
    const result = await regularity(source ?? name);
    expect(result).toMatchObject({ convergent: true, proved: true, status: 'closed' });
    expectBracket(result.exponent!, expected, 1e-9, 1e-12);
  });

  it('stay narrow at a loose tolerance', async () => {
    expectBracket((await regularity('butterfly', { tolerance: 2e-4 })).exponent!, 2, 1e-3, 1e-12);
  });

  it('of irrational masks are not called proved', async () => {
    for (const [source, expected] of [
      ['daubechies:2', 2 - Math.log2(1 + Math.sqrt(3))],
      [multiwavelet(8), 1],
    ] as const) {
      const result = await regularity(source);
      expect(result).toMatchObject({ convergent: true, proved: false });
      expectBracket(result.exponent!, expected, 1e-5, 1e-12);
    }
  });

  it('allow for three decimals in a matrix mask', async () => {
    expectBracket((await regularity(multiwavelet(3))).exponent!, 1, 0.05, 1e-12);
  });

  it('are bracketed by both eigenvalues of a skew dilation', async () => {
    // The product of hats for diag(2, 3), in the coordinates (x + y, y).
    const skew = {
      symbol: '(1+x)^2 (1+xy+x^2y^2)^2/6',
      dilation: [
        [2, 1],
        [0, 3],
      ],
    };
    const { exponent, notes } = await regularity(skew);
    expect(exponent!.lower).toBeCloseTo(Math.log(2) / Math.log(3), 9);
    expect(exponent!.upper).toBeCloseTo(1, 9);
    expect(notes.join(' ')).toMatch(/neither isotropic nor diagonal/);
    expect(await sobolevExponent(skew)).toMatchObject({
      sharp: false,
      sobolev: expect.closeTo((1.5 * Math.log(2)) / Math.log(3), 9),
    });
  });

  it.each<[string, any, RegExp]>([
    ['the twin dragon', { mask: [[1], [1]], dilation: quincunxMatrix }, /do not decay/],
    ["Legendre's steps", matrices([1, 0, '-1/2', '1/2'], [1, 0, '1/2', '1/2']), /do not decay/],
    [
      'a matrix mask without sum rules',
      matrices([1, 2, 3, 4], [5, 6, 7, 8]),
      /first sum rule fails/,
    ],
  ])('are absent for %s', async (_, source, note) => {
    const result = await regularity(source);
    expect(result).toMatchObject({ convergent: false, exponent: null, proved: true });
    expect(result.notes.join(' ')).toMatch(note);
  });

  it('come with advice on a mask that acts on columns', async () => {
    const matrixMask = dual.matrixMask.map(([[a, b], [c, d]]) => [
      [a, c],
      [b, d],
    ]);
    expect((await regularity({ matrixMask, dilation: 2 })).notes.join(' ')).toMatch(
      /transposed.*--transpose/,
    );
  });
});

it('builds transition matrices from the digits of a dilation matrix', () => {
  const { omega, digits, matrices: found } = transitionMatrices('sqrt3');
  const scheme = toGeneralScheme('sqrt3');
  const expected = digits.map((digit) =>
    omega.map((row) =>
      omega.map((column) =>
        toNumber(
          scheme.symbol.coefficient(
            dilationOf(scheme)
              .apply(row)
              .map((to, axis) => to - column[axis] + digit[axis]),
          ),
        ),
      ),
    ),
  );
  expect(found.map((matrix) => matrix.map((row) => row.map(toNumber)))).toEqual(expected);
});

describe('the smoothest parameter', () => {
  it('of the ternary four-point scheme is 1/11', async () => {
    const result = await regularity(ternary, { maximize: { w: [0, 0.15] }, timeLimit: 600 });
    expect(result).toMatchObject({
      exactParameters: { w: '1/11' },
      parameters: { w: 1 / 11 },
      proved: true,
    });
    expectBracket(result.exponent!, Math.log(11) / Math.log(3), 1e-9, 1e-12);
  });

  it('is found where a sum rule makes the exponent jump', async () => {
    const source = { mask: ['w/7', '1/2', '1 - 2w/7', '1/2', 'w/7'], dilation: 2 };
    expect(await sobolevExponent(source, { maximize: { w: [-3, 5] } })).toMatchObject({
      exactParameters: { w: '7/8' },
      sobolev: 3.5,
    });
  });

  it('is reported as unfinished when cancelled', async () => {
    const controller = new AbortController();
    const options = {
      maximize: { w: [0, 0.15] as const },
      signal: controller.signal,
      onProgress: () => controller.abort(),
    };
    expect((await regularity(ternary, options)).status).toBe('cancelled');
  });

  it.each<[any, RegExp]>([
    [{ v: [0, 1] }, /no parameter "v"/],
    [{ w: [1, 0] }, /must rise/],
    [{}, /one parameter/],
  ])('needs a range, not %j', (maximize, message) =>
    expect(regularity(ternary, { maximize })).rejects.toThrow(message),
  );
});

describe('transition matrices whose product is 0', () => {
  it.each([
    [2, 1],
    [1, 2],
    [-2, 1],
    [-1, -2],
  ])('get a bracket under the rotating dilation %i + %ii', async (a, b) => {
    const dilation = [
      [a, -b],
      [b, a],
    ];
    const { exponent, proved } = await regularity({ symbol: '(1+x+1/x+y+1/y)^2/5', dilation });
    expect(proved).toBe(true);
    // The radius is 3/5, and the grid shrinks by √5 at each step.
    expect(exponent!.lower).toBeCloseTo(Math.log(5 / 3) / Math.log(Math.sqrt(5)), 9);
  });
});
