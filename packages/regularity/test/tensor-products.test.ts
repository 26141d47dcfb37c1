import { toScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import {
  jointSpectralRadius,
  regularity,
  restrictedFamilies,
  verifyCertificate,
} from '../src/index.js';
import { expectBracket } from './helpers.js';

const outer = (down: number[], across: number[]) => down.map((a) => across.map((b) => a * b));

describe('a tensor product', () => {
  it('of two 8-point schemes has their exponent on each axis', async () => {
    const result = await regularity('dubuc-deslauriers:2:4*dubuc-deslauriers:2:4');
    expect(result).toMatchObject({ convergent: true, proved: true, status: 'closed' });
    expect(result.axes).toHaveLength(2);
    for (const axis of result.axes) expectBracket(axis, 3.551130532, 1e-9, 1e-9);
    expect(result.radii.map(({ exact }) => exact)).toEqual(['1/2', '1/2', '1/2']);
    expect((await verifyCertificate(result.axes[1].radius.certificate)).valid).toBe(true);
  });

  it('may be larger than any mask that is analysed whole', async () => {
    const { axes } = await regularity('dubuc-deslauriers:3:3*bspline:2:40');
    expectBracket(axes[0], Math.log(243 / 19) / Math.log(3), 1e-9, 1e-14);
    expect(axes[1]).toMatchObject({ lower: 40, upper: 40 });
  });

  it.each([
    ['convergent', [0.75, 1, 0.25], [0.25, 0.75, 0.75, 0.25], true],
    ['with a factor whose differences grow', [-1, 1, 2], [0.75, 1, 0.25], false],
  ])('has the radii of its own matrices: %s', async (_, down, across, convergent) => {
    const source = { mask: outer(down, across), dilation: 2 };
    const result = await regularity(source);
    expect(result.convergent).toBe(convergent);
    const { all, axes } = restrictedFamilies(source);
    for (const [index, { matrices }] of [all, ...axes].entries()) {
      const { lower } = await jointSpectralRadius(matrices, { tolerance: 1e-6 });
      expectBracket(result.radii[index], lower, 1e-9, 1e-6);
    }
  });

  it('is not assumed of a mask that is only close to one', async () => {
    const { symbol, dilation } = toScheme('bilinear');
    const mask = symbol.toMask() as any[][];
    for (const [i, j, sign] of [
      [0, 0, 1],
      [2, 2, 1],
      [0, 2, -1],
      [2, 0, -1],
    ]) {
      mask[i][j] = mask[i][j].add(`${sign}/100000`).toFraction();
    }
    expect((await regularity({ mask, dilation })).notes).toEqual([]);
  });
});

it('reports the running bracket of each exponent', async () => {
  const seen: any[] = [];
  await regularity('approximating:3,0', { onProgress: ({ axes }) => axes && seen.push(axes) });
  expect(seen.length).toBeGreaterThan(0);
  for (const { lower, upper } of seen.flat()) expectBracket({ lower, upper }, 5, Infinity, 1e-6);
});
