import { describe, expect, it } from 'vitest';
import {
  Dilation,
  LaurentPolynomial,
  namesInPolynomial,
  nullSpace,
  parsePolynomial,
  rank,
} from '../src/index.js';

const matrices: [number[][], number[], boolean][] = [
  [[[-2]], [2, 2], true],
  [
    [
      [2, 0],
      [0, 3],
    ],
    [2, 3],
    false,
  ],
  [
    [
      [1, -1],
      [1, 1],
    ],
    [Math.SQRT2, Math.SQRT2],
    true,
  ],
  [
    [
      [2, -1],
      [1, -2],
    ],
    [Math.sqrt(3), Math.sqrt(3)],
    true,
  ],
  [
    [
      [2, 1],
      [0, 2],
    ],
    [2, 2],
    false,
  ],
  [
    [
      [3, 1],
      [1, 2],
    ],
    [(5 - Math.sqrt(5)) / 2, (5 + Math.sqrt(5)) / 2],
    false,
  ],
  [
    [
      [0, 0, 2],
      [1, 0, 0],
      [0, 1, 0],
    ],
    [Math.cbrt(2), Math.cbrt(2)],
    true,
  ],
  [
    [
      [1, 1, 0],
      [1, -1, 0],
      [5, 0, -3],
    ],
    [Math.SQRT2, 3],
    false,
  ],
];

describe.each(matrices)('the dilation %j', (rows, moduli, isIsotropic) => {
  const dilation = Dilation.from(rows);
  const points = Array.from({ length: 60 }, (_, at) =>
    rows.map((__, axis) => Math.round(5 * Math.sin(at * at * (axis + 1) + axis)) + 0),
  );

  it('knows its spectrum', () => {
    moduli.forEach((modulus, at) => expect(dilation.moduli[at]).toBeCloseTo(modulus, 13));
    expect(dilation.isIsotropic).toBe(isIsotropic);
  });

  it('writes each point with one digit', () => {
    expect(dilation.digits.map((digit) => dilation.cosetOf(digit))).toEqual([
      ...Array(dilation.cosets).keys(),
    ]);
    for (const point of points) {
      const { quotient, coset } = dilation.divide(point);
      expect(quotient.every(Number.isInteger)).toBe(true);
      expect(dilation.apply(quotient).map((to, axis) => to + dilation.digits[coset][axis])).toEqual(
        point,
      );
    }
  });

  it('splits a polynomial into parts that add up to it', () => {
    const terms = points.map((exponent, at) => ({ exponent, coefficient: at + 1 }));
    const whole = LaurentPolynomial.fromTerms(terms, rows.length);
    const parts = dilation.digits.map((digit) =>
      whole.polyphase(rows, digit).dilate(dilation).shift(digit),
    );
    expect(parts.reduce((sum, part) => sum.add(part))).toEqual(whole);
  });

  it('survives JSON and a clone', () => {
    expect(Dilation.from(JSON.parse(JSON.stringify(dilation))).matrix).toEqual(rows);
    expect(Dilation.from(structuredClone(dilation)).digits).toEqual(dilation.digits);
  });
});

it.each<[any, RegExp]>([
  [
    [
      [2, 1],
      [1, 1],
    ],
    /not expanding.*0.381966/,
  ],
  [
    [
      [1, 1],
      [0, 2],
    ],
    /not expanding/,
  ],
  [
    [
      [2, 2],
      [2, 2],
    ],
    /not expanding/,
  ],
  [-1, /not expanding/],
  [0, /other than 0/],
  [[[2, 0], [0]], /square/],
  [
    [
      [2, 0.5],
      [0, 2],
    ],
    /whole number/,
  ],
  [
    [
      [2, 1000],
      [0, 2],
    ],
    /entries up to/,
  ],
])('refuses the dilation %j', (value, message) =>
  expect(() => Dilation.from(value)).toThrow(message),
);

it('finds a null space', () => {
  const matrix = [
    [1, 2, '1/3', 0, 5],
    [2, 4, 1, 1, 0],
    [3, 6, '4/3', 1, 5],
  ];
  const basis = nullSpace(matrix);
  expect(rank(basis)).toBe(3);
  for (const vector of basis) {
    for (const row of matrix) {
      expect(vector.map((to, at) => to.mul(row[at])).reduce((a, b) => a.add(b)).n).toBe(0n);
    }
  }
  expect(
    nullSpace([
      [1, 0],
      [1, 1],
    ]),
  ).toEqual([]);
});

describe('words in a polynomial', () => {
  it.each([
    ['sqrt(2)*(1+z)', 'sqrt'],
    ['\\sqrt{2} z', 'sqrt'],
    ['√2 z', 'sqrt'],
    ['zexp(1)', 'exp'],
    ['cos(x)', 'cos'],
    ['2pi z', 'pi'],
    ['\\omega*z', 'omega'],
    ['gamma(z)', 'gamma'],
    ['floor(z)', 'floor'],
  ])('%s is refused by name', (text, word) =>
    expect(() => parsePolynomial(text)).toThrow(`"${word}"`),
  );

  it('leave products of letters alone', () => {
    expect(parsePolynomial('xy(1 + xyzw) + abcd').variables).toBe(8);
    expect(String(parsePolynomial('pi', ['p', 'i']))).toBe('z0*z1');
  });

  it.each(['wxyz', 'abxy', 'xyab + 1', 'abxy(1 + z)', 'xyxya^2', 'XYZW', 'nu + xi', 'mu(1 + z)'])(
    'read %s as a product of letters',
    (text) => {
      const spaced = text.replace(/[a-z]/gi, '$& ');
      expect(parsePolynomial(text)).toEqual(parsePolynomial(spaced));
      expect(parsePolynomial(text).variables).toBe(new Set(text.match(/[a-z]/gi)).size);
    },
  );

  it('may be parameters', () => {
    expect(namesInPolynomial('w_1 z + \\mu/tension + ωz')).toEqual([
      'mu',
      'omega',
      'tension',
      'w1',
      'z',
    ]);
    expect(String(parsePolynomial('(1 + wz)/(1 + w)', 1, { w: '1/2' }))).toBe('2/3 + 1/3*z');
  });
});
