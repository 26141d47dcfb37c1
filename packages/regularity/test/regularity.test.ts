import { toNumber } from '@anisogrid/laurent';
import { maskTaps, toScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import {
  regularity,
  restrictedFamilies,
  transitionMatrices,
  verifyCertificate,
} from '../src/index.js';
import schemes from './fixtures/schemes.json';
import { expectBracket } from './helpers.js';

const sourceOf = (scheme: any) => (scheme.mask ? scheme : scheme.name);

describe('reference exponents', () => {
  it.each(schemes)('$name', async (scheme) => {
    const result = await regularity(sourceOf(scheme));
    const isExact = !scheme.name.startsWith('db');
    expect(result).toMatchObject({ convergent: true, status: 'closed', proved: isExact });
    expectBracket(result.exponent!, Math.min(...scheme.exponents), 1e-9, 1e-9);
    scheme.exponents.forEach((value, axis) => expectBracket(result.axes[axis], value, 1e-9, 1e-9));
    const [, factor] = /^interpolatory:2,(\d)/.exec(scheme.name) ?? [];
    if (factor) {
      // The paper's Table 1.
      expect(result.radii.map(({ exact }) => exact)).toEqual(['1/2', '1/2', `1/${factor}`]);
      expect(result.radii.every(({ proved }) => proved)).toBe(true);
      expect(result.paperExponent).toEqual({ lower: 1, upper: 1 });
      expect(result.axes.map(({ radius }) => radius.exact)).toEqual(scheme.radii);
    }
  });

  it('come with certificates about the restricted families', async () => {
    const { radii, axes } = await regularity('interpolatory:2,3:2');
    const { matrices } = restrictedFamilies('interpolatory:2,3:2').axes[1];
    expect(radii[2].certificate!.matrices.flat(2)).toEqual(
      matrices.flat(2).map((to) => to.toFraction()),
    );
    expect(await verifyCertificate(radii[0].certificate)).toMatchObject({ exact: '1/2' });
    expect(radii[0].certificate!.matrices[0]).toHaveLength(31);
    expect(await verifyCertificate(axes[1].radius.certificate)).toMatchObject({ exact: '11/81' });
  });
});

/** The largest difference of some order along an axis, of φ on each grid M⁻ⁿℤᵈ from n = 1 on. */
function sampledDifferences(source: any, axis: number, order: number, mostPoints: number) {
  const { dilation } = toScheme(source);
  const { omega } = transitionMatrices(source);
  const taps = maskTaps(source);
  const { values } = restrictedFamilies(source);
  // Points are numbered row by row, on rows too long to overlap.
  const place = (point: number[]) => point.reduce((sum, index) => sum * 2 ** 16 + index);
  const convolve = (sequence: Map<number, number>, terms: [number, number][]) => {
    const result = new Map<number, number>();
    for (const [at, value] of sequence) {
      for (const [by, weight] of terms)
        result.set(at + by, (result.get(at + by) ?? 0) + weight * value);
    }
    return result;
  };
  let samples = new Map(omega.map((point, index) => [place(point), toNumber(values[index])]));
  for (let step = 0; step < order; step++) {
    samples = convolve(samples, [
      [0, 1],
      [place(dilation.map((_, to) => +(to === axis))), -1],
    ]);
  }
  const largest: number[] = [];
  // φ(M⁻ⁿ⁻¹α) = Σ a(β)·φ(M⁻ⁿ(α − Mⁿβ)), and so for its differences.
  for (let level = 0; samples.size < mostPoints; level++) {
    const spread = (offset: number[]) =>
      place(offset.map((to, along) => to * dilation[along] ** level));
    samples = convolve(
      samples,
      taps.map(({ offset, weight }) => [spread(offset), weight]),
    );
    largest.push([...samples.values()].reduce((most, value) => Math.max(most, Math.abs(value)), 0));
  }
  return largest;
}

describe('the decay of sampled differences', () => {
  const named = (start: string) => schemes.find(({ name }) => name.startsWith(start));
  it.each<[string, any, number]>([
    ['6-point', 'dubuc-deslauriers:2:3', 0],
    ['ternary 4-point', 'dubuc-deslauriers:3:2', 0],
    ['quinary 4-point', 'dubuc-deslauriers:5:2', 0],
    ['cubic spline', 'bspline:2:3', 0],
    ['unstable quadratic', named('(1+z)'), 0],
    ['skewed', { mask: ['3/5', '11/10', '2/5', '-1/10'], dilation: 2 }, 0],
    ['perturbed, axis 0', named('perturbed'), 0],
    ['perturbed, axis 1', named('perturbed'), 1],
    ['a tensor product, axis 1', 'bspline:2:1*bspline:3:2', 1],
  ])('matches the exponent: %s', async (_, source, axis) => {
    const { lower, differenceOrder } = (await regularity(source)).axes[axis];
    const [before, , last] = sampledDifferences(source, axis, differenceOrder, 2e4).slice(-3);
    const slope = Math.log(before / last) / (2 * Math.log(toScheme(source).dilation[axis]));
    expect(Math.abs(slope - lower)).toBeLessThan(0.05);
  });
});

describe('convergence', () => {
  it.each<[string, any, RegExp]>([
    [
      'a stretched hat, which looks interpolatory',
      [0.5, 0, 0, 1, 0, 0, 0.5],
      /not a simple eigenvalue/,
    ],
    ['a step, whose Ω is one point', [1, 1], /do not decay/],
    [
      'a step along one axis',
      [
        [0.5, 0.5],
        [1, 1],
        [0.5, 0.5],
      ],
      /do not decay/,
    ],
    ['growing differences', [-1, 1, 2], /do not decay/],
    ['unequal cosets', ['1/2', '5/4', '1/4'], /first sum rule fails by 5.0e-1/],
    ['a wrong sum', [1, 4, 6, 4, 1], /sums to 16.*divided by 8/],
    ['a high-pass filter', [1, -3, 3, -1], /low-pass/],
  ])('fails for %s', async (_, mask, note) => {
    const result = await regularity({ mask, dilation: 2 });
    expect(result).toMatchObject({ convergent: false, exponent: null, axes: [], proved: true });
    expect(result.notes.join(' ')).toMatch(note);
  });

  it('of (w, 1, 1 − w) ends where w reaches 1', async () => {
    const at = (w: number) => regularity({ mask: [`${w}/100`, 1, `${100 - w}/100`], dilation: 2 });
    expectBracket((await at(99)).exponent!, -Math.log2(0.99), 1e-12, 1e-15);
    expect((await at(101)).convergent).toBe(false);
  });

  it('does not depend on where the mask sits, or on a sum of 1', async () => {
    const result = await regularity({
      mask: ['1/9', '2/9', '1/3', '2/9', '1/9'],
      dilation: 3,
      firstIndex: [1001],
    });
    expect(result).toMatchObject({
      exponent: { lower: 1, upper: 1 },
      proved: true,
      mask: { scale: 3 },
    });
  });

  it('is left open without time', async () => {
    expect(await regularity('kobbelt', { timeLimit: 0 })).toMatchObject({
      convergent: null,
      exponent: null,
      proved: false,
      status: 'time-limit',
    });
  });

  it("knows ρ(V) of the paper's n = 4 when cut short, and calls no unbounded exponent proved", async () => {
    const controller = new AbortController();
    const { axes, radii, proved } = await regularity('interpolatory:2,3:4', {
      timeLimit: Infinity,
      signal: controller.signal,
      onProgress: ({ subject }) => subject.startsWith('differences') && controller.abort(),
    });
    expect(radii.map(({ exact }) => exact)).toEqual(['1/2', '1/2', '1/3']);
    // How far the search gets before it hears of the abort depends on the machine.
    expect(axes[0].lower).toBeLessThan(3.5511306);
    expect(axes[0].upper).toBeGreaterThan(3.5511305);
    expect(proved && axes.some(({ upper }) => upper === Infinity)).toBe(false);
  });

  it('keeps true bounds when cancelled', async () => {
    const controller = new AbortController();
    const { status, axes } = await regularity('interpolatory:2,3:3', {
      signal: controller.signal,
      onProgress: ({ subject }) => subject.startsWith('differences') && controller.abort(),
    });
    expect(status).toBe('cancelled');
    expectBracket(axes[0], -Math.log2(9 / 64), Infinity);
    expectBracket(axes[1], Math.log(243 / 19) / Math.log(3), Infinity);
  });
});

it.each<[any, any, RegExp]>([
  ['bilinear*bilinear', {}, /up to 3 variables/],
  [{ mask: [[0.5, 1, 0.5]], dilation: [1, 2] }, {}, /at least 2/],
  [{ mask: new Array(600).fill(1), dilation: 2 }, {}, /too large/],
  [{ mask: [1, NaN], dilation: 2 }, {}, /finite/],
  ['bilinear', { maskTolerance: 1 }, /mask tolerance/],
])('refuses bad input, case %#', async (source, options, message) => {
  await expect(regularity(source, options)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
