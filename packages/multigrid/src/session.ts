import type { Precision, Workspace } from '@anisogrid/simd/internal';
import { isStored, type Ranks } from '@anisogrid/toeplitz/internal';
import { discretize } from './discretize.js';
import { createEngine, type Engine } from './iteration/engine.js';
import { InflowWatch } from './iteration/inflow-watch.js';
import { type Host, iterate } from './iteration/iterate.js';
import type { Unknowns } from './iteration/measures.js';
import { centreFloatingParts } from './iteration/right-hand-side.js';
import {
  allocateUnknowns,
  clearSolution,
  loadUnknowns,
  type Request,
  unloadSolution,
} from './iteration/unknowns.js';
import { findIslands, type Islands } from './levels/islands.js';
import { measureInflow } from './operator/inflow.js';
import { hasSideValues, type System } from './operator/system.js';
import { createPlan, type Plan } from './plan/plan.js';
import { precisionFor, threadsFor } from './plan/resources.js';
import type { Description } from './problem/describe.js';
import type { NamedMethod } from './problem/method.js';
import { roundingWarnings } from './result.js';
import type { Progress, Result } from './types.js';

/** One problem, set up in one workspace. Its memory is a stack: system, unknowns, engine. */
export class Session {
  private readonly plan: Plan;
  private readonly system: System;
  private readonly precision: Precision;
  private readonly removeMean: boolean;
  private readonly afterSystem: number;
  private readonly setupSeconds: number;
  private afterUnknowns = 0;
  private unknowns: Unknowns;
  private engine: Engine;
  private isSolutionZero = true;
  private foundIslands?: Islands | null;

  constructor(
    private readonly workspace: Workspace,
    description: Description,
    named: NamedMethod,
    ranks: Ranks,
    options: { isComplex: boolean; startedAt: number },
  ) {
    this.plan = createPlan(description, named, ranks.size > 1);
    workspace.release();
    workspace.useThreads(threadsFor(description, named, ranks.size));
    this.system = discretize(description, this.plan, workspace, ranks);
    this.removeMean = description.removeMean;
    this.precision = precisionFor(description, this.plan.settings, this.system.contrast);
    this.afterSystem = workspace.mark();
    this.unknowns = this.replaceUnknowns(options.isComplex || this.plan.traits.isComplex);
    this.engine = this.replaceEngine(this.precision);
    this.setupSeconds = (performance.now() - options.startedAt) / 1000;
  }

  /** Reads the request's arrays before its first yield, and yields after every iteration. */
  *solve(request: Request): Generator<Progress, Result> {
    const startedAt = performance.now();
    const { system, workspace, plan } = this;
    this.reset(request.sources.length > 1 || plan.traits.isComplex);
    const { unknowns } = this;
    const sizes = workspace.withScratch(() =>
      loadUnknowns(system, unknowns, this.engine.iteration, request, this.removeMean),
    );
    const outcome = yield* iterate(this.host(), this.engine, sizes);

    const { accelerator, coarse, cycle, stop, tolerance } = plan.settings;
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
      seconds: { setup: this.setupSeconds, solve: (performance.now() - startedAt) / 1000 },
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

  private host(): Host {
    const { system, unknowns, workspace } = this;
    const { stencil } = system;
    return {
      settings: this.plan.settings,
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
      inflow: this.plan.settings.settlesInflow ? this.watchInflow() : null,
    };
  }

  private watchInflow(): InflowWatch | null {
    const { frame, walls, scale, stencil } = this.system;
    const { x, b } = this.unknowns;
    if (!walls || !hasSideValues(this.system)) return null;
    const measure = (): number[] =>
      measureInflow(frame, walls, x[0], scale, { stencil, b: b[0] }).flat();
    return new InflowWatch(measure, this.plan.settings.tolerance);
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
