import { expect, test } from 'vitest';
import { createSolver, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { logNormal, throughFlow } from './support/media.js';
import { relativeResidual, sizeOf } from './support/sparse.js';

// Only grids this large skip b and the leak away from their sides.
test.each([[[321, 320]], [[47, 46, 48]]])(
  'a solver on %j follows what comes to be held or fed inside it',
  async (shape) => {
    let problem = throughFlow(shape, logNormal(shape, 1));
    const solver = await createSolver(problem);
    const well = new Float64Array(sizeOf(shape));
    well[(well.length >> 1) + 1111] = 1;
    const fed = { low: { neumann: 1 }, high: { robin: { alpha: 2, value: 1 } } };
    const steps = [
      { rhs: 0 },
      { update: { boundary: problem.boundary.with(0, { low: { neumann: 1 }, high: 'neumann' }) } },
      { rhs: well },
      { update: { reaction: well } },
      { update: { reaction: 0, boundary: problem.boundary.with(0, fed) } },
    ];
    for (const [number, { rhs = 0, update }] of steps.entries()) {
      if (update) await solver.update(update);
      problem = { ...problem, ...update };
      const { solution } = await solver.solve(rhs);
      const { rows, b } = assemble({ ...problem, rhs });
      expect(relativeResidual(rows, solution, b)).toBeLessThan(1e-8);
      // Only a solver of the same `method` is reused, so this one is set up afresh.
      const fresh = await solve({ ...problem, rhs }, { maxIterations: 100 + number });
      expect(fresh.solution.every((value, k) => value === solution[k])).toBe(true);
    }
    solver.dispose();
  },
);
