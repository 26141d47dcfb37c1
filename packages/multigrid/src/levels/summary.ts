import type { Hierarchy } from '../levels/hierarchy.js';
import { type AxisOrder, inProblemOrder } from '../plan/axis-order.js';
import { summariseGraph } from '../system/graph/levels.js';
import type { LevelSummary } from '../types.js';

/** The levels as a result reports them, in the problem's axes. */
export function summariseLevels({ levels, coarsest }: Hierarchy, order: AxisOrder): LevelSummary[] {
  const smoothed = levels.map(
    ({ stencil, plan: { dilation, scheme, smoother, sweeps, visitsTwice } }) => ({
      shape: inProblemOrder(order, stencil.grid.shape),
      dilation: inProblemOrder(order, dilation),
      transfer: scheme?.name ?? 'operator-dependent',
      smoother: smoother.name,
      sweeps: { ...sweeps },
      ...(visitsTwice && { visitsTwice }),
      ...(smoother.name === 'line' && {
        lineAxes: smoother.lineAxes.map((axis) => order[axis] ?? 0),
      }),
    }),
  );
  const shape = inProblemOrder(order, coarsest.stencil.grid.shape);
  if (coarsest.graphLevels) return [...smoothed, ...summariseGraph(coarsest.graphLevels, shape)];
  return [...smoothed, { shape, dilation: null, transfer: null, smoother: 'direct' }];
}
