import { isStored } from '@anisogrid/grid/internal';
import {
  type Precision,
  type Ranks,
  type Workspace,
  WorkspaceFullError,
} from '@anisogrid/simd/internal';
import { createEngine, type Engine } from '../iteration/engine.js';
import { graphEngineOnGrid } from '../iteration/grid-graph.js';
import type { Outcome } from '../iteration/iterate.js';
import type { Goal } from '../iteration/stopping.js';
import type { Unknowns } from '../iteration/measures.js';
import { allocateUnknowns, clearSolution } from '../iteration/unknowns.js';
import { discretize, refillSystem, withValues } from '../operator/discretize.js';
import type { System } from '../operator/system.js';
import { unloadSolution } from '../outputs/solution.js';
import type { Plan } from '../plan/plan.js';
import { precisionFor } from '../plan/resources.js';
import { type Settings, withLimits } from '../plan/settings.js';
import { isSame } from '../problem/compare.js';
import { aboveDatum, type Footing } from '../problem/datum.js';
import type { Description } from '../problem/describe.js';
import type { Request } from '../problem/request.js';
import { roundingWarnings } from '../result.js';
import type { Geometry, Progress, Result, SolutionArray } from '../types.js';
import { solveOnce } from './one-solve.js';

// Below this contrast a named cycle has no error that it cannot see.
const BLINDING_CONTRAST = 500;

// On a grid this small, the graph costs less than the search for what a structured cycle has missed.
const SMALL_GRID = 5000;

export type Solving = Generator<Progress, Omit<Result<SolutionArray>, 'seconds' | keyof Geometry>>;

/** A problem that is ready to be solved. */
export interface Prepared {
  readonly plan: Plan;
  readonly isSound: boolean;
  setValues(description: Description): void;
  refill(description: Description): boolean;
  /** `description` is the one that it has last been given. */
  solve(request: Request, description: Description): Solving;
}

/** All that a result says of how it was reached. */
export function describeSolve<Reached extends Outcome & { goal: Goal }>(
  { goal, errorEstimate, ...outcome }: Reached,
  engine: Engine,
  plan: Plan,
  { threads }: Workspace,
): Omit<Reached, 'goal' | 'errorEstimate'> &
  Pick<Result, 'errorEstimate' | 'levels' | 'method' | 'warnings' | 'threads'> {
  const { accelerator, coarse, cycle, stop } = plan.settings;
  const reached = { ...outcome, ...(goal.covers !== 'residual' && { errorEstimate }) };
  const levels = engine.summariseLevels();
  const isOverruled = plan.levelKind === 'named' && levels[0].nodes !== undefined;
  const precision = engine.precision === 'f32' ? 'mixed' : 'double';
  return {
    ...reached,
    levels,
    method: { cycle, coarse, accelerator, stop, precision },
    warnings: [
      ...plan.warnings,
      ...(isOverruled
        ? [
            'The named cycle could not follow this medium, so the solve ended with levels on its graph.',
          ]
        : []),
      ...roundingWarnings(reached, goal.tolerance, goal.covers === 'error'),
    ],
    threads,
  };
}

/** One plan, carried out in one workspace. Its memory is a stack: system, unknowns, engine. */
export class SetUp implements Prepared {
  /** Cleared while the vectors may hold what is not finite, which a refill would pick up. */
  isSound = true;

  private system: System;
  private precision: Precision;
  private readonly afterSystem: number;
  private afterUnknowns = 0;
  private afterEngine = 0;
  private unknowns: Unknowns;
  private engine: Engine;
  private isSolutionZero = true;
  private isStrong = false;
  private isOnGraph = false;
  private footing!: Footing;
  /** Above the datum. An array counts as NaN, and so as changed. */
  private sideValues: readonly number[] = [];

  constructor(
    private readonly workspace: Workspace,
    description: Description,
    readonly plan: Plan,
    private readonly ranks: Ranks,
    isComplex: boolean,
  ) {
    workspace.release();
    this.system = discretize(this.lowered(description), plan, workspace, ranks);
    this.precision = precisionFor(plan, this.system.contrast);
    this.afterSystem = workspace.mark();
    this.unknowns = this.replaceUnknowns(isComplex || plan.traits.isComplex);
    this.engine = this.replaceEngine(this.precision);
  }

  /** Takes new values at the sides and fixed cells of the same operator. */
  setValues(description: Description): void {
    const before = this.sideValues;
    const lowered = this.lowered(description);
    this.system = withValues(this.system, lowered, !isSame(before, this.sideValues));
  }

  /** Takes another operator of the same plan. Returns false, and is then spoilt, if it needs other fields. */
  refill(description: Description): boolean {
    try {
      this.workspace.release(this.afterEngine);
      const system = refillSystem(this.system, this.lowered(description), this.plan);
      if (!system) return false;
      this.system = system;
      this.precision = precisionFor(this.plan, system.contrast);
      const isAlike = !this.isStrong && this.engine.precision === this.precision;
      if (!isAlike || this.wantsGraph(false) || !this.engine.refill(system))
        this.replaceEngine(this.precision);
      this.afterEngine = this.workspace.mark();
      return true;
    } catch (error) {
      // Scratch fields now lie above the levels, where there may be no room for them.
      if (error instanceof WorkspaceFullError && this.system.frame.grid.ranks.size === 1)
        return false;
      throw error;
    }
  }

  /** Reads the request's arrays before its first yield, and yields after every iteration. */
  *solve(request: Request): Solving {
    const { system, workspace, plan, isSound } = this;
    const settings = withLimits(plan.settings, request);
    this.isSound = false;
    this.reset(request.sources.length > 1 || plan.traits.isComplex);
    const { unknowns, footing } = this;
    const strengthen = this.canStrengthen(settings) ? () => this.replaceEngine('f64', true) : null;
    const means = { system, unknowns, footing, settings, strengthen, engine: () => this.engine };
    const outcome = yield* solveOnce(means, request);
    this.isSound = isSound && Number.isFinite(outcome.residual) && outcome.status !== 'diverged';

    return {
      ...describeSolve(outcome, this.engine, plan, workspace),
      ...workspace.withScratch(() => unloadSolution(system, unknowns, footing.datum, request.out)),
    };
  }

  /** Undoes all that earlier solves have changed, so that they cannot affect this one's bits. */
  private reset(isComplex: boolean): void {
    this.workspace.release(this.afterEngine);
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
    this.sideValues = description.axes
      .flatMap(({ sides }) => sides ?? [])
      .map(({ value }) => (typeof value === 'number' ? value : NaN));
    return description;
  }

  private canStrengthen({ isStudy, accelerator }: Settings): boolean {
    const { stencil, contrast } = this.system;
    if (this.isOnGraph) return false;
    if (this.engine.precision === 'f32') return true;
    return isStored(stencil) && accelerator === 'cg' && (!isStudy || contrast > BLINDING_CONTRAST);
  }

  private wantsGraph(isStrong: boolean): boolean {
    const { levelKind, settings } = this.plan;
    const { contrast, frame } = this.system;
    if (levelKind === 'structured') return false;
    if (levelKind === 'named')
      return isStrong && (!settings.isStudy || contrast > BLINDING_CONTRAST);
    const isSmall = frame.grid.points <= SMALL_GRID && contrast > BLINDING_CONTRAST;
    return levelKind !== 'likely' || isStrong || isSmall;
  }

  private replaceUnknowns(isComplex: boolean): Unknowns {
    this.workspace.release(this.afterSystem);
    const unknowns = allocateUnknowns(this.system, isComplex);
    this.afterUnknowns = this.workspace.mark();
    return unknowns;
  }

  private replaceEngine(precision: Precision, isStrong = false): Engine {
    this.engine = this.buildEngine(precision, isStrong);
    this.afterEngine = this.workspace.mark();
    return this.engine;
  }

  private buildEngine(precision: Precision, isStrong: boolean): Engine {
    this.isStrong = isStrong;
    const { workspace, system, plan, unknowns } = this;
    workspace.release(this.afterUnknowns);
    this.isOnGraph = this.wantsGraph(isStrong);
    try {
      if (this.isOnGraph) return graphEngineOnGrid(system, plan, unknowns);
    } catch (error) {
      // Structured levels take less room. Ranks could not agree on them, as one alone may be full.
      if (!(error instanceof WorkspaceFullError) || this.ranks.size > 1) throw error;
      workspace.release(this.afterUnknowns);
      this.isOnGraph = false;
    }
    return createEngine(system, plan, unknowns, precision, isStrong);
  }
}
