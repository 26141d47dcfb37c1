import { isStored, type Ranks } from '@anisogrid/grid/internal';
import { type Precision, type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import { createEngine, type Engine } from '../iteration/engine.js';
import { InflowWatch } from '../iteration/inflow-watch.js';
import { type Host, iterate } from '../iteration/iterate.js';
import type { Unknowns } from '../iteration/measures.js';
import { centreFloatingParts } from '../iteration/right-hand-side.js';
import { allocateUnknowns, clearSolution, loadUnknowns } from '../iteration/unknowns.js';
import { findIslands, type Islands } from '../levels/islands.js';
import { discretize, refillSystem, withValues } from '../operator/discretize.js';
import { hasSideValues, type System } from '../operator/system.js';
import { measureInflow } from '../outputs/inflow.js';
import { unloadSolution } from '../outputs/solution.js';
import type { Plan } from '../plan/plan.js';
import { precisionFor } from '../plan/resources.js';
import { type Settings, withLimits } from '../plan/settings.js';
import type { Description } from '../problem/describe.js';
import type { Request } from '../problem/request.js';
import { roundingWarnings } from '../result.js';
import type { Progress, Result, SolutionArray } from '../types.js';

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
  private foundIslands?: Islands | null;

  constructor(
    private readonly workspace: Workspace,
    description: Description,
    readonly plan: Plan,
    ranks: Ranks,
    isComplex: boolean,
  ) {
    workspace.release();
    workspace.useThreads(plan.threads);
    this.system = discretize(description, plan, workspace, ranks);
    this.precision = precisionFor(plan, this.system.contrast);
    this.afterSystem = workspace.mark();
    this.unknowns = this.replaceUnknowns(isComplex || plan.traits.isComplex);
    this.engine = this.replaceEngine(this.precision);
  }

  /** Takes new values at the sides and fixed cells of the same operator. */
  setValues(description: Description): void {
    this.system = withValues(this.system, description);
  }

  /** Takes another operator of the same plan. Returns false, and is then spoilt, if it needs other fields. */
  refill(description: Description): boolean {
    try {
      const system = refillSystem(this.system, description, this.plan);
      if (!system) return false;
      this.system = system;
      this.foundIslands = undefined;
      this.precision = precisionFor(this.plan, system.contrast);
      if (this.engine.precision !== this.precision || !this.engine.refill(system))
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
    const { unknowns } = this;
    const sizes = workspace.withScratch(() =>
      loadUnknowns(system, unknowns, this.engine.iteration, request),
    );
    const outcome = yield* iterate(this.host(settings), this.engine, sizes);
    this.isSound = isSound && Number.isFinite(outcome.residual) && outcome.status !== 'diverged';

    const { accelerator, coarse, cycle, stop, tolerance } = settings;
    return {
      ...outcome,
      ...workspace.withScratch(() => unloadSolution(system, unknowns, request.out)),
      levels: this.engine.summariseLevels(),
      method: {
        cycle,
        coarse,
        accelerator,
        stop,
        precision: this.engine.precision === 'f32' ? 'mixed' : 'double',
      },
      warnings: [...plan.warnings, ...roundingWarnings(outcome, tolerance)],
      threads: workspace.threads,
    };
  }

  /** Undoes all that earlier solves have changed, so that they cannot affect this one's bits. */
  private reset(isComplex: boolean): void {
    const fits = this.unknowns.x.length === (isComplex ? 2 : 1);
    if (!fits) this.unknowns = this.replaceUnknowns(isComplex);
    else if (!this.isSolutionZero) clearSolution(this.unknowns);
    if (!fits || this.engine.precision !== this.precision) this.replaceEngine(this.precision);
    this.isSolutionZero = false;
  }

  private host(settings: Settings): Host {
    const { system, unknowns, workspace } = this;
    const { stencil } = system;
    return {
      settings,
      mayBeIndefinite: system.mayBeIndefinite ?? false,
      useDouble: () => this.replaceEngine('f64'),
      // Most solves end without needing them.
      islands: () => {
        if (this.foundIslands === undefined)
          this.foundIslands = isStored(stencil) ? findIslands(system, stencil) : null;
        return this.foundIslands;
      },
      clearSolution: () => clearSolution(unknowns),
      centre: system.parts.anyFloats
        ? () => workspace.withScratch(() => centreFloatingParts(system, unknowns.x))
        : null,
      inflow: settings.settlesInflow ? this.watchInflow(settings.tolerance) : null,
    };
  }

  private watchInflow(tolerance: number): InflowWatch | null {
    const { frame, walls, scale, stencil } = this.system;
    const { x, b } = this.unknowns;
    if (!walls || !hasSideValues(this.system)) return null;
    const measure = (): number[] =>
      measureInflow(frame, walls, x[0], scale, { stencil, b: b[0] }).flat();
    return new InflowWatch(measure, tolerance);
  }

  private replaceUnknowns(isComplex: boolean): Unknowns {
    this.workspace.release(this.afterSystem);
    const unknowns = allocateUnknowns(this.system, isComplex);
    this.afterUnknowns = this.workspace.mark();
    return unknowns;
  }

  private replaceEngine(precision: Precision): Engine {
    this.workspace.release(this.afterUnknowns);
    this.engine = createEngine(this.system, this.plan, this.unknowns, precision);
    return this.engine;
  }
}
