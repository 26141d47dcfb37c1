// Which system a user's matrix becomes: the first whose cycle sees every error.
import { type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import type { Engine, Unknowns } from '../iteration/engine.js';
import { tryOnKnownError } from '../iteration/trial.js';
import type { Plan } from '../plan/plan.js';
import type { Description } from '../problem/description.js';
import { frameFor } from '../system/discretize.js';
import { matrixOnGraph, type Weighing } from '../system/matrix/on-graph.js';
import { matrixOnGrid } from '../system/matrix/on-grid.js';
import type { Signs } from '../system/matrix/row-sums.js';
import type { System } from '../system/system.js';
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { withExactProduct } from '../system/matrix/product.js';

// The trial belongs to the set-up, so a low limit on a solve's iterations does not cut it short.
const LEAST_TRIAL = 50;
// With this share of negative row sums, a trial without weights is a waste of time.
const SCALED_SHARE = 0.02;

/** `equip` gives a system vectors and an engine. The workspace must be empty. */
export function matrixSystem(
  description: Description,
  plan: Plan,
  workspace: Workspace,
  equip: (system: System) => { unknowns: Unknowns; engine: Engine },
): System {
  const { operator } = description;
  if (operator.kind !== 'matrix') throw new Error('The problem has no matrix.');
  const { matrix, pattern } = operator;
  const { settings } = plan;
  function build(form: 'grid' | Weighing): (System & Signs) | null {
    workspace.release();
    if (form !== 'grid') return matrixOnGraph(description, matrix, settings, workspace, form);
    if (!pattern || plan.levelKind === 'cells') return null;
    const layout = { order: plan.order, halo: plan.halos[0], periodic: pattern.periodic };
    const system = matrixOnGrid(frameFor(description, layout, workspace), matrix, pattern);
    return system && { ...system, ...system.withValues?.(description) };
  }
  const tried = (system: System, limit?: number): number =>
    workspace.withScratch(() => {
      const { unknowns, engine } = equip(system);
      return tryOnKnownError(system, engine, unknowns, limit);
    });
  const unweighted = (): (System & Signs) | null => build('grid') ?? build('none');
  const vouchedFor = (system: System): System => ({
    ...withExactProduct(system, matrix),
    amplification: tried(system, Math.max(LEAST_TRIAL, settings.maxIterations)),
  });

  try {
    const system = unweighted();
    if (system) {
      const { negativeLinks, negativeLeaks } = system;
      if (negativeLinks + negativeLeaks === 0 || settings.stop === 'residual') return system;
      if (settings.namesLevels) return vouchedFor(system);
      const looksScaled =
        plan.traits.order === 2 && negativeLeaks > SCALED_SHARE * product(plan.shape);
      if (!looksScaled && tried(system) === 0) return withExactProduct(system, matrix);
      const relieved = negativeLinks > 0 && build('relieved');
      if (relieved && tried(relieved) === 0) return withExactProduct(relieved, matrix);
    }
  } catch (error) {
    // Without weights, rounding can make a null vector look negative. A true fault will show again,
    // and so will a lack of memory, unless only the levels for slivers were too large.
    if (!(error instanceof InputError || error instanceof WorkspaceFullError)) throw error;
  }
  return vouchedFor(build('smooth') ?? unweighted() ?? (build('diagonal') as System));
}
