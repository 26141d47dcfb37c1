// The matrix of a problem and one cycle on it, for an iteration that another program runs.
import { product } from '@anisogrid/basics/internal';
import { applied, measure, Scheduler, share, type Stencil } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import {
  combine,
  defineKernel,
  type Ranks,
  store,
  type View,
  type Workspace,
} from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { tryOnKnownError } from '../iteration/trial.js';
import { createPlan } from '../plan/plan.js';
import { checkField, checkLength, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import { type NamedMethod } from '../problem/method.js';
import type { Volumes } from '../system/frame.js';
import { normalisingScale } from '../system/system.js';
import { assign, inDouble, keepFree } from '../system/vectors.js';
import type { SparseMatrix } from '../types.js';
import { borrowWorkspace, withinMemory } from './run.js';
import { SetUp } from './set-up.js';

const applying = defineKernel(
  'apply',
  ({ stencil, u, target }: { stencil: Stencil; u: View; target: View }) => [
    store(target, applied(stencil, [u], 0)),
  ],
);

/** A user's matrix is stored as conductances, which are rounded and may be weighted. */
function times(matrix: SparseMatrix, u: Field, out?: Float64Array): Float64Array {
  const { rowPointers, columnIndices, values } = matrix;
  const sums = new Float64Array(rowPointers.length - 1);
  for (let row = 0; row < sums.length; row++) {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++)
      sums[row] += values[entry] * valueAt(u, columnIndices[entry]);
  }
  out?.set(sums);
  return out ?? sums;
}

/**
 * A has a row for each unknown, integrated over its cell. Closed cells, fixed ones and terminals are no
 * unknowns: what a vector holds there is passed over, and both products are 0 there.
 */
export class LinearOperator {
  readonly workspace: Workspace;
  readonly dispose: () => void;
  private readonly setUp: SetUp;
  private multiply?: () => void;

  /** The description's arrays must not change while it is in use. */
  constructor(description: Description, named: NamedMethod, ranks: Ranks) {
    // In float64 the cycle is linear to the last digits, as eigensolvers need.
    const precision = named.precision ?? 'double';
    const symmetric: NamedMethod = { ...named, precision, accelerator: 'cg', isSymmetric: true };
    const plan = createPlan(description, symmetric, ranks, true);
    if (plan.traits.isComplex)
      throw new InputError('apply and precondition need a real operator, and this one is complex.');
    const { workspace, done } = borrowWorkspace(description);
    [this.workspace, this.dispose] = [workspace, done];
    try {
      workspace.useThreads(plan.threads);
      this.setUp = withinMemory(plan.shape, () => {
        const setUp = new SetUp(workspace, description, plan, ranks, false);
        const { system, engine, unknowns, strengthen } = setUp;
        // Our own solves change to the graph when they find the cycle slow. Another program's cannot.
        const isSlow = (): boolean =>
          !plan.settings.namesLevels && tryOnKnownError(system, engine, unknowns) > 0;
        if (strengthen && (!engine.cycle || isSlow())) strengthen();
        return setUp;
      });
    } catch (error) {
      done();
      throw error;
    }
  }

  /** Au. `out` may be u itself. */
  apply(u: Field, out?: Float64Array): Float64Array {
    const { system, unknowns, description } = this.setUp;
    const [[x], [b], { grid, region }] = [unknowns.x, unknowns.b, system.frame];
    if (description.operator.kind === 'matrix')
      return times(description.operator.matrix, checkField('u', u, region, 'finite'), out);
    if (system.storage !== 'grid') throw new Error('The operator must lie on the grid.');
    const unit = this.load('u', u, x);
    this.multiply ??= new Scheduler(grid.workspace).schedule([
      share(grid, x),
      inDouble(grid, applying({ stencil: system.stencil, u: x, target: b })),
    ]);
    this.multiply();
    return this.unload(b, 1 / system.scale / unit, out);
  }

  /** One cycle on Az = r, from z = 0. `out` may be r itself. */
  precondition(r: Field, out?: Float64Array): Float64Array {
    const { system, unknowns, engine } = this.setUp;
    if (!engine.cycle) throw new Error('The strongest engine has a linear cycle.');
    // A frame that weights its rows tells a b from a u by the volumes.
    const ones = system.weights && system.volumes.map((factors) => factors.map(() => 1));
    const unit = this.load('r', r, unknowns.b[0], ones);
    engine.cycle();
    return this.unload(unknowns.x[0], system.scale / unit, out);
  }

  /** Returns the power of two by which it has brought the values near 1. */
  private load(name: string, given: Field, target: View, volumes?: Volumes): number {
    const { frame, isFree } = this.setUp.system;
    const { grid, region } = frame;
    const all = frame.load(target, checkLength(name, given, region, 'finite'), volumes);
    if (!Number.isFinite(all)) checkField(name, given, region, 'finite');
    const size = isFree
      ? measure(keepFree(grid, target, isFree))[0]
      : combine(grid.ranks, [all])[0];
    const unit = normalisingScale(size / grid.points);
    assign(grid, target, [unit, target]);
    return unit;
  }

  private unload(source: View, factor: number, given?: Float64Array): Float64Array {
    const { frame, isFree } = this.setUp.system;
    const out = given ?? new Float64Array(product(frame.region.shape));
    assign(frame.grid, source, [factor, source, ...(isFree ? [isFree] : [])]);
    frame.unload(source, out);
    return out;
  }
}
