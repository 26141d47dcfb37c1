// A linear u is exact beside every kind of side, whatever the tensor.
import { describe, expect, test } from 'vitest';
import { solve } from '../src/index.js';
import { sample } from './support/sparse.js';

describe.each(['vertex'] as const)('with %s centring', (centering) => {
  test.each([10, 100, 1e4])('a sealed strip of anisotropy %d passes det K/K₁₁', async (ratio) => {
    const [a, b] = [(1 + 1 / ratio) / 2, (1 - 1 / ratio) / 2];
    for (const n of [16, 64]) {
      const y = sample([n], ([j]) => (centering === 'cell' ? (j + 0.5) / n : j / (n - 1)));
      const held = (level: number) => ({ dirichlet: y.map((at) => level + (at * b) / a) });
      const { inflow } = await solve({
        shape: [n, n],
        centering,
        spacing: 'unit-box',
        coefficient: {
          tensor: [
            [a, b],
            [b, a],
          ],
        },
        boundary: [{ low: held(1), high: held(0) }, 'neumann'],
      });
      expect(inflow![0][0] / (a - (b * b) / a)).toBeCloseTo(1, 5);
    }
  });
});
