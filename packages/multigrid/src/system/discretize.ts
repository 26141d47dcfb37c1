import { Grid } from '@anisogrid/grid/internal';
import { type Ranks, singleRank, type Triple, type Workspace } from '@anisogrid/simd/internal';
import { type AxisOrder, inMemoryOrder } from '../plan/axis-order.js';
import { axisStrengths } from '../plan/operator-traits.js';
import type { Plan } from '../plan/plan.js';
import { slabBoundaries, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import { constantSystem } from './constant/constant.js';
import { higherOrderSystem, toeplitzSystem } from './constant/toeplitz.js';
import { Frame } from './frame.js';

import { diffusionSystem } from './stored/diffusion.js';
import type { GridSystem } from './system.js';

/** The finest grid, laid out in a workspace. */
export function frameFor(
  { shape, region }: Description,
  { order, halo, periodic }: { order: AxisOrder; halo: Triple; periodic: readonly boolean[] },
  workspace: Workspace,
  ranks: Ranks = singleRank,
): Frame {
  const layout = {
    shape: inMemoryOrder(order, shape, 1),
    halo,
    periodic: order.map((axis) => axis !== null && periodic[axis]),
    owners: ranks.size > 1 ? slabBoundaries(shape[0], ranks.size) : undefined,
  };
  return new Frame(new Grid(workspace, layout, ranks), order, region);
}

function givenOperator(
  description: Description,
  { traits, settings }: Plan,
  frame: Frame,
): GridSystem {
  const { reaction } = description;

  if (traits.stencil)
    return toeplitzSystem(frame, traits.stencil.entries, traits.stencil.frequency);
  const strengths = axisStrengths(description, traits.order);
  return higherOrderSystem(
    frame,
    strengths,
    traits.order,
    valueAt(reaction, 0),
    settings.keepsCross,
  );
}

/** Builds the problem's operator on the finest grid, as planned. */
export function discretize(
  description: Description,
  plan: Plan,
  workspace: Workspace,
  ranks: Ranks,
): GridSystem {
  const layout = { order: plan.order, halo: plan.halos[0], periodic: plan.traits.periodic };
  const frame = frameFor(description, layout, workspace, ranks);
  if (plan.form === 'constant') return constantSystem(description, frame);
  if (plan.form === 'diffusion')
    return diffusionSystem(description, frame, {
      isLean: plan.levelKind === 'boxes',
      dropsPockets: plan.dropsPockets,
    });
  const system = givenOperator(description, plan, frame);
  return { ...system, ...system.withValues?.(description) };
}
