import { isStored, type Ranks } from '@anisogrid/grid/internal';
import { type Precision, type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import { createEngine, type Engine } from '../iteration/engine.js';
import type { Unknowns } from '../iteration/measures.js';
import { allocateUnknowns, clearSolution } from '../iteration/unknowns.js';
import { discretize, refillSystem, withValues } from '../operator/discretize.js';
import type { System } from '../operator/system.js';
import { unloadSolution } from '../outputs/solution.js';
import type { Plan } from '../plan/plan.js';
import { precisionFor } from '../plan/resources.js';
import { type Settings, withLimits } from '../plan/settings.js';
import { aboveDatum, type Footing } from '../problem/datum.js';
import type { Description } from '../problem/describe.js';
import type { Request } from '../problem/request.js';
import { roundingWarnings } from '../result.js';
import type { Progress, Result, SolutionArray } from '../types.js';
import { solveOnce } from './one-solve.js';

// Below this contrast a named cycle has no error that it cannot see.
const BLINDING_CONTRAST = 500;

/** One plan, carried out in one workspace. Its memory is a stack: system, unknowns, engine. */
export class SetUp {
  /** Cleared while the vectors may hold what is not finite, which a refill would pick up. */
  isSound = true;

  private system: System;
  private precision: Precision;
  private readonly afterSystem: number;
  private afterUnknowns = 0;
  private unknowns: Unknowns;
  private engine: Engine;
  private isSolutionZero = true;
  private isStrong = false;
  private footing!: Footing;

  constructor(
    private readonly workspace: Workspace,
    description: Description,
    readonly plan: Plan,
    private readonly ranks: Ranks,
    isComplex: boolean,
  ) {
    workspace.release();
    workspace.useThreads(plan.threads);
    this.system = discretize(this.lowered(description), plan, workspace, ranks);
    this.precision = precisionFor(plan, this.system.contrast);
    this.afterSystem = workspace.mark();
    this.unknowns = this.replaceUnknowns(isComplex || plan.traits.isComplex);
    this.engine = this.replaceEngine(this.precision);
  }

  /** Takes new values at the sides and fixed cells of the same operator. */
  setValues(description: Description): void {
    this.system = withValues(this.system, this.lowered(description));
  }

  /** Takes another operator of the same plan. Returns false, and is then spoilt, if it needs other fields. */
  refill(description: Description): boolean {
    try {
      const system = refillSystem(this.system, this.lowered(description), this.plan);
      if (!system) return false;
      this.system = system;
      this.precision = precisionFor(this.plan, system.contrast);
      if (this.isStrong || this.engine.precision !== this.precision || !this.engine.refill(system))
        this.replaceEngine(this.precision);
      return true;
    } catch (error) {
      // Scratch fields now lie above the levels, where there may be no room for them.
      if (error instanceof WorkspaceFullError && this.system.frame.grid.ranks.size === 1)
        return false;
      throw error;
    }
  }

  /** Reads the request's arrays before its first yield, and yields after every iteration. */
  *solve(request: Request): Generator<Progress, Omit<Result<SolutionArray>, 'seconds'>> {
    const { system, workspace, plan, isSound } = this;
    const settings = withLimits(plan.settings, request);
    this.isSound = false;
    this.reset(request.sources.length > 1 || plan.traits.isComplex);
    const { unknowns, footing } = this;
    const strengthen = this.canStrengthen(settings) ? () => this.replaceEngine('f64', true) : null;
    const means = { system, unknowns, footing, settings, strengthen, engine: () => this.engine };
    const { goal, errorEstimate, ...outcome } = yield* solveOnce(means, request);
    this.isSound = isSound && Number.isFinite(outcome.residual) && outcome.status !== 'diverged';

    const { accelerator, coarse, cycle, stop } = settings;
    const reached = { ...outcome, ...(goal.covers !== 'residual' && { errorEstimate }) };
    return {
      ...reached,
      ...workspace.withScratch(() => unloadSolution(system, unknowns, footing.datum, request.out)),
      levels: this.engine.summariseLevels(),
      method: {
        cycle,
        coarse,
        accelerator,
        stop,
        precision: this.engine.precision === 'f32' ? 'mixed' : 'double',
      },
      warnings: [
        ...plan.warnings,
        ...roundingWarnings(reached, goal.tolerance, goal.covers === 'error'),
      ],
      threads: workspace.threads,
    };
  }

  /** Undoes all that earlier solves have changed, so that they cannot affect this one's bits. */
  private reset(isComplex: boolean): void {
    const fits = this.unknowns.x.length === (isComplex ? 2 : 1);
    if (!fits) this.unknowns = this.replaceUnknowns(isComplex);
    else if (!this.isSolutionZero) clearSolution(this.unknowns);
    if (!fits || this.isStrong) this.replaceEngine(this.precision);
    this.isSolutionZero = false;
  }

  /** A named method keeps its start, and so its history. */
  private lowered(given: Description): Description {
    const { description, footing } = aboveDatum(given, this.ranks, !this.plan.settings.isStudy);
    this.footing = footing;
    return description;
  }

  private canStrengthen({ isStudy, accelerator }: Settings): boolean {
    const { stencil, contrast } = this.system;
    if (this.engine.precision === 'f32') return true;
    return isStored(stencil) && accelerator === 'cg' && (!isStudy || contrast > BLINDING_CONTRAST);
  }

  private replaceUnknowns(isComplex: boolean): Unknowns {
    this.workspace.release(this.afterSystem);
    const unknowns = allocateUnknowns(this.system, isComplex);
    this.afterUnknowns = this.workspace.mark();
    return unknowns;
  }

  private replaceEngine(precision: Precision, isStrong = false): Engine {
    this.isStrong = isStrong;
    this.workspace.release(this.afterUnknowns);
    this.engine = createEngine(this.system, this.plan, this.unknowns, precision, isStrong);
    return this.engine;
  }
}
