import { Grid } from '@anisogrid/grid/internal';
import type { Ranks, Workspace } from '@anisogrid/simd/internal';
import { inMemoryOrder } from '../plan/axis-order.js';
import { axisStrengths } from '../plan/operator-traits.js';
import type { Plan } from '../plan/plan.js';
import { valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import { constantSystem, refillConstant } from './constant/constant.js';
import { higherOrderSystem, toeplitzSystem } from './constant/toeplitz.js';
import { Frame } from './frame.js';
import { outerWalls } from './sides/outer-walls.js';
import { assembledSystem } from './stored/assembled.js';
import { diffusionSystem, refillDiffusion } from './stored/diffusion.js';
import { setFixedValues } from './stored/held-cells.js';
import type { System } from './system.js';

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
    const reaction = valueAt(description.reaction, 0);
    return higherOrderSystem(frame, strengths, operator.order, reaction, plan.settings.keepsCross);
  }
  return plan.form === 'constant'
    ? constantSystem(description, frame)
    : diffusionSystem(description, frame);
}

/** Another operator of the same plan in a system's memory, or null if it needs other fields. */
export function refillSystem(system: System, description: Description, plan: Plan): System | null {
  if (plan.form === 'given') return null;
  return (plan.form === 'constant' ? refillConstant : refillDiffusion)(system, description);
}

/** The same operator with other values at its sides and fixed cells. */
export function withValues(system: System, description: Description, hasNewSides: boolean): System {
  const { frame, walls, held, scale } = system;
  if (held?.fixed && description.fixed) setFixedValues(frame, held.fixed, description.fixed.value);
  if (!walls || !hasNewSides) return system;
  const seams = walls.filter(({ ghosts }) => ghosts);
  return { ...system, walls: [...outerWalls(description, frame, scale), ...seams] };
}
