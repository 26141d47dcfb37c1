import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Hull } from '../src/polytope/hull.js';
import { Membership } from '../src/polytope/membership.js';
import { run } from '../src/task.js';

async function isInside(hull: Hull, solver: 'auto' | 'highs', point: number[]) {
  const membership = new Membership(hull, 1 + 1e-10, solver);
  const target = Float64Array.from(point);
  const mixture = await run(membership.express(target, target));
  membership.dispose();
  return mixture !== undefined;
}

describe.each(['auto', 'highs'] as const)('membership by %s', (solver) => {
  const coordinate = fc.integer({ min: -100, max: 100 });
  const side = fc.constantFrom(0.5, 0.999, 1.001, 2);

  it('knows the cube, whose programmes are degenerate', async () => {
    const hull = new Hull(6, false);
    for (let signs = 0; signs < 32; signs++) {
      hull.add(Float64Array.from({ length: 6 }, (_, axis) => ((signs >> axis) & 1 ? 1 : -1)));
    }
    const points = fc.array(fc.oneof(coordinate, fc.constant(100)), { minLength: 6, maxLength: 6 });
    const property = fc.asyncProperty(points, side, async (point, norm) => {
      const largest = Math.max(...point.map(Math.abs));
      fc.pre(largest > 0);
      expect(
        await isInside(
          hull,
          solver,
          point.map((to) => (to * norm) / largest),
        ),
      ).toBe(norm < 1);
    });
    await fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it('puts an ellipse in the unit circle when its longer axis is below 1', async () => {
    const hull = new Hull(2, true);
    hull.add(Float64Array.of(1, 0, 0, 1));
    const points = fc.tuple(coordinate, coordinate, coordinate, coordinate);
    const property = fc.asyncProperty(points, side, async ([a, b, c, d], norm) => {
      const axis = (Math.hypot(a + d, b - c) + Math.hypot(a - d, b + c)) / 2;
      fc.pre(axis > 0);
      expect(
        await isInside(
          hull,
          solver,
          [a, b, c, d].map((to) => (to * norm) / axis),
        ),
      ).toBe(norm < 1);
    });
    await fc.assert(property, { seed: 2, numRuns: 40 });
  });
});
