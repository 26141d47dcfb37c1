import type { Workspace } from '@anisogrid/simd/internal';
import { Grid, type Ranks } from '@anisogrid/toeplitz/internal';
import { assembledSystem } from './operator/assembled.js';
import { axisStrengths, constantSystem } from './operator/constant.js';
import { diffusionSystem } from './operator/diffusion.js';
import { Frame, inMemoryOrder } from './operator/frame.js';
import type { System } from './operator/system.js';
import { higherOrderSystem, toeplitzSystem } from './operator/toeplitz.js';
import type { Plan } from './plan/plan.js';
import { valueAt } from './problem/checks.js';
import type { Description } from './problem/describe.js';

/** Rank r owns the indices from entry r up to entry r + 1 of axis 0. */
export const slabBoundaries = (length: number, ranks: number): number[] =>
  Array.from({ length: ranks + 1 }, (_, rank) => Math.floor((rank * length) / ranks));

/** Lays the finest grid out as planned, and builds the problem's operator on it. */
export function discretize(
  description: Description,
  plan: Plan,
  workspace: Workspace,
  ranks: Ranks,
): System {
  const { order, traits } = plan;
  const { operator, shape } = description;
  const layout = {
    shape: inMemoryOrder(order, shape, 1),
    halo: plan.halos[0],
    periodic: order.map((axis) => axis !== null && traits.periodic[axis]),
    owners: ranks.size > 1 ? slabBoundaries(shape[0], ranks.size) : undefined,
  };
  const frame = new Frame(new Grid(workspace, layout, ranks), order, description.region);
  if (traits.stencil)
    return toeplitzSystem(frame, traits.stencil.entries, traits.stencil.frequency);
  if (operator.kind === 'matrix') return assembledSystem(frame, operator.matrix, operator.pattern);
  if (operator.kind === 'higher-order') {
    const strengths = axisStrengths(description, operator.order);
    return higherOrderSystem(frame, strengths, operator.order, valueAt(description.reaction, 0));
  }
  const isMatrixFree = operator.kind === 'constant' && plan.settings.interpolation !== 'operator';
  return isMatrixFree ? constantSystem(description, frame) : diffusionSystem(description, frame);
}
