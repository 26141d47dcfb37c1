import { type AxisOrder, inProblemOrder } from '../operator/frame.js';
import type { LevelSummary } from '../types.js';
import type { Hierarchy } from './hierarchy.js';

/** The levels as a result reports them, in the problem's axes. */
export function summariseLevels({ levels, coarsest }: Hierarchy, order: AxisOrder): LevelSummary[] {
  const smoothed = levels.map(({ stencil, transfer, transferName, smoother, sweeps }) => ({
    shape: inProblemOrder(order, stencil.grid.shape),
    dilation: inProblemOrder(order, transfer.dilation),
    transfer: transferName,
    smoother: smoother.name,
    sweeps: { ...sweeps },
    ...(smoother.name === 'line' && { lineAxes: smoother.lineAxes.map((axis) => order[axis] ?? 0) }),
  }));
  const shape = inProblemOrder(order, coarsest.stencil.grid.shape);
  return [...smoothed, { shape, dilation: null, transfer: null, smoother: 'direct' }];
}
