import { parsePolynomial } from '@anisogrid/laurent';
import { describe, expect, it } from 'vitest';
import {
  generationDegree,
  maskTaps,
  minimalInterpolatory,
  reproductionDegree,
  schemeProperties,
  toScheme,
} from '../src/index.js';
import masks from './masks.json';

const entries = (name) =>
  toScheme(name)
    .symbol.toMask()
    .map((value) => value.toFraction());
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

describe('the schemes of the paper', () => {
  it.each(masks)('$scheme', (entry) => {
    const scheme = toScheme(entry.scheme);
    const { nonzeros, generationDegree, reproductionDegree } = entry;
    expect(scheme.dilation).toEqual(entry.dilation);
    expect(scheme.symbol.toMask().map((row) => row.map((value) => value.toFraction()))).toEqual(
      entry.mask,
    );
    expect(toScheme(entry).symbol).toEqual(scheme.symbol);
    expect(schemeProperties(scheme)).toMatchObject({
      nonzeros,
      generationDegree,
      reproductionDegree,
    });
  });
});

describe('families', () => {
  it('gives the classical univariate masks', () => {
    expect(entries('bspline:2:2')).toEqual(['1/4', '3/4', '3/4', '1/4']);
    expect(entries('bspline:3:1')).toEqual(['1/3', '2/3', '1', '2/3', '1/3']);
    expect(entries('dubuc-deslauriers:2:2')).toEqual([
      '-1/16',
      '0',
      '9/16',
      '1',
      '9/16',
      '0',
      '-1/16',
    ]);
    expect(maskTaps('bspline:1:3')).toEqual([{ offset: [0], weight: 1 }]);
    expect(maskTaps('bspline:1:1 * bspline:2:1')).toEqual([
      { offset: [0, -1], weight: 0.5 },
      { offset: [0, 0], weight: 1 },
      { offset: [0, 1], weight: 0.5 },
    ]);
  });

  it.each([
    'dubuc-deslauriers:4',
    'dubuc-deslauriers:7',
    'interpolatory:2,7',
    'interpolatory:3,3',
    'interpolatory:3,5',
    'interpolatory:2,4',
    'interpolatory:2,3,2',
  ])('%s:n interpolates and reproduces degree 2n − 1', (family) => {
    for (const order of upTo(4)) {
      expect(schemeProperties(`${family}:${order}`)).toMatchObject({
        interpolatory: true,
        symmetry: { central: true },
        reproductionDegree: 2 * order - 1,
      });
    }
  });

  it.each([2, 3, 4, 5, 7])('finds a_{M,n} for m = %i from the linear systems too', (dilation) => {
    for (const order of upTo(5)) {
      expect(minimalInterpolatory(dilation, order)).toEqual(
        toScheme(`interpolatory:2,${dilation}:${order}`),
      );
    }
  });

  it('builds B_n as the paper defines it', () => {
    const axes = String.raw`\frac{(1+z_1)^2}{4 z_1} \frac{(1+z_2+z_2^2)^2}{9 z_2^2}`;
    const diagonals = String.raw`\frac{(2+z_2+z_1z_2+2z_1z_2^2)(2z_1+z_2+z_1z_2+2z_2^2)}{36z_1z_2^2}`;
    for (const order of upTo(6)) {
      const name = `box-spline:${order}`;
      const text = `6 (${axes})^${Math.ceil(order / 2)} (${diagonals})^${Math.floor(order / 2)}`;
      expect(toScheme(name).symbol).toEqual(parsePolynomial(text));
      expect([generationDegree(name), reproductionDegree(name)]).toEqual([2 * order - 1, 1]);
    }
  });

  it.each(upTo(12))('confirms that B_{%i,ℓ} reproduces degree 2ℓ + 1', (order) => {
    for (let level = 0; level < order; level++) {
      expect(schemeProperties(`approximating:${order},${level}`)).toMatchObject({
        generationDegree: 2 * order - 1,
        reproductionDegree: 2 * level + 1,
        interpolatory: order === 1,
      });
    }
  });
});

describe('toScheme', () => {
  it('honours firstIndex, drops zero padding and revives clones', () => {
    const scheme = toScheme({ mask: [0, '1/2', 1, 0.5], dilation: 2, firstIndex: [3] });
    expect(scheme.symbol).toEqual(toScheme('bspline:2:1').symbol.shift([5]));
    expect(toScheme(structuredClone(scheme))).toStrictEqual(scheme);
  });

  it.each([
    ['kobelt', /Did you mean kobbelt/],
    ['constructor', /Unknown scheme/],
    ['bilinear*', /Unknown scheme ""/],
    ['bspline:2', /bspline:M:DEGREE/],
    ['bspline:0:1', /M must be from 1/],
    ['approximating:2,2', /L must be from 0 to 1/],
    ['box-spline:1000000', /N must be from 1/],
    ['interpolatory:60,60:30', /limit/],
    [{ mask: [1, 1] }, /needs a dilation/],
    [{ mask: [1, 1], dilation: [2, 3] }, /one factor per axis/],
    [{ mask: [1, 1], dilation: 1.5 }, /whole number/],
    [{ mask: [1, 1], dilation: 1e9 }, /limit/],
    [{ mask: [0, 0], dilation: 2 }, /is 0/],
    [{ mask: [1, 1], dilation: 2, first_index: [0] }, /firstIndex/],
    [[0.5, 1, 0.5], /\{ mask, dilation \}/],
    [null, /\{ mask, dilation \}/],
  ])('refuses %j', (source, message) => {
    expect(() => toScheme(source)).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
    );
  });
});
