import { describe, expect, it } from 'vitest';
import { jointSpectralRadius, verifyCertificate } from '../src/index.js';
import { disguise, expectBracket, golden, goldenRatio, nonnegativeFamily } from './helpers.js';

const kronecker = (left: number[][], right: number[][]) =>
  left.flatMap((row) => right.map((inner) => row.flatMap((to) => inner.map((by) => to * by))));

describe('a nonnegative family', () => {
  it('of dimension 100 closes, with a proof that stands alone', async () => {
    const result = await jointSpectralRadius(nonnegativeFamily(2, 100, 0.1, 5));
    expect(result).toMatchObject({ status: 'closed', certificate: { proof: { kind: 'cone' } } });
    const { lower, upper } = result;
    const copy = JSON.parse(JSON.stringify(result.certificate));
    expect(await verifyCertificate(copy)).toMatchObject({ valid: true, lower, upper });
  });

  it.each([1, 2, 3, 4])(
    'has the radius that it has in a basis with both signs: %i',
    async (seed) => {
      const family = nonnegativeFamily(2 + (seed % 2), 9, 0.3, seed);
      const [{ lower, status }, other] = await Promise.all([
        jointSpectralRadius(family),
        jointSpectralRadius(disguise(family), { tolerance: 1e-3 }),
      ]);
      expect(status).toBe('closed');
      expectBracket(other, lower, Infinity, 1e-9 * lower);
    },
  );

  it('closes where every product is cyclic, and the family reducible', async () => {
    const shift = Array.from({ length: 17 }, (_, i) =>
      Array.from({ length: 17 }, (__, j) => +(j === (i + 1) % 17)),
    );
    const result = await jointSpectralRadius(golden.map((matrix) => kronecker(shift, matrix)));
    expectBracket(result, goldenRatio, 1e-9);
  });

  it('keeps its zeros when they split it', async () => {
    const family = nonnegativeFamily(2, 60, 0.15, 2).map((matrix) =>
      matrix.map((row, i) => row.map((entry, j) => (i % 2 === 1 && j % 2 === 0 ? 0 : entry))),
    );
    const { blocks, status } = await jointSpectralRadius(family);
    expect({ blocks, status }).toEqual({ blocks: [30, 30], status: 'closed' });
  });

  it('with equal column sums has that sum as its radius, exactly', async () => {
    const family = nonnegativeFamily(2, 20, 0.5, 7).map((matrix) => {
      const sums = matrix[0].map((_, j) => matrix.reduce((sum, row) => sum + row[j], 0));
      return matrix.map((row) => row.map((entry, j) => `${3 * entry}/${sums[j]}`));
    });
    expect((await jointSpectralRadius(family)).exact).toBe('3');
  });
});
