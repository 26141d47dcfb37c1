import { InputError } from '@anisogrid/laurent';
import { availableThreads, type Precision, type Workspace } from '@anisogrid/simd/internal';
import { combine, fill, isStored, type Ranks, runOnce, share } from '@anisogrid/toeplitz/internal';
import { discretize } from './discretize.js';
import { createEngine, type Engine } from './iteration/engine.js';
import type { Unknowns } from './iteration/measures.js';
import { Monitor, type Remedy } from './iteration/monitor.js';
import {
  centreFloatingParts,
  loadRightHandSide,
  maskHeldCells,
  shiftFrequency,
  startAtBestConstants,
} from './iteration/right-hand-side.js';
import { findIslands, type Islands } from './levels/islands.js';
import { inProblemOrder } from './operator/frame.js';
import { normalisingScale, type System } from './operator/system.js';
import { measureInflow } from './operator/walls.js';
import { createPlan, type Plan } from './plan/plan.js';
import { checkField, product } from './problem/checks.js';
import type { Description } from './problem/describe.js';
import type { NamedMethod } from './problem/method.js';
import type { Field, Progress, Result, Status } from './types.js';

// Past these, float32 loses the weak links beside the strong ones, or the end of a long row's sum.
const MAX_FLOAT32_CONTRAST = 1e14;
const MAX_FLOAT32_ROW = 100_000;

// A worker takes as long to start as a solve of this size, and each needs this much to be of use.
const THREADED_POINTS = 500_000;
const POINTS_PER_THREAD = 250_000;
const MAX_AUTOMATIC_THREADS = 16;

// A guess that is this much worse than zero only costs iterations and digits.
const USELESS_GUESS = 1e6;

export interface Request {
  /** The real part of f and, if it is complex, the imaginary part. */
  readonly sources: readonly Field[];
  readonly guess?: Field;
  readonly out?: Float64Array;
}

function threadsFor(points: number, named: NamedMethod, ranks: Ranks): number {
  if (named.threads !== undefined) return named.threads;
  if (points < THREADED_POINTS || ranks.size > 1 || named.smoother?.endsWith('gauss-seidel'))
    return 1;
  return Math.min(
    availableThreads(),
    MAX_AUTOMATIC_THREADS,
    Math.floor(points / POINTS_PER_THREAD),
  );
}

/** One problem, set up in one workspace. Its memory is a stack: system, unknowns, engine. */
export class Session {
  private readonly plan: Plan;
  private readonly system: System;
  private readonly precision: Precision;
  private readonly removeMean: boolean;
  private readonly isMatrix: boolean;
  private readonly afterSystem: number;
  private afterUnknowns = 0;
  private unknowns: Unknowns;
  private engine: Engine;
  private setupSeconds: number;
  private isUntouched = true;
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
    workspace.useThreads(threadsFor(product(description.region.shape), named, ranks));
    this.system = discretize(description, this.plan, workspace, ranks);
    this.removeMean = description.removeMean;
    this.isMatrix = description.operator.kind === 'matrix';
    const suitsFloat32 =
      this.system.contrast < MAX_FLOAT32_CONTRAST &&
      Math.max(...description.shape) < MAX_FLOAT32_ROW;
    this.precision =
      (this.plan.settings.precision ?? (suitsFloat32 ? 'mixed' : 'double')) === 'mixed'
        ? 'f32'
        : 'f64';
    this.afterSystem = workspace.mark();
    this.unknowns = this.allocateUnknowns(options.isComplex);
    this.engine = this.buildEngine(this.precision);
    this.setupSeconds = (performance.now() - options.startedAt) / 1000;
  }

  /** Reads the request's arrays before its first yield, and yields after every iteration. */
  *solve(request: Request): Generator<Progress, Result> {
    const startedAt = performance.now();
    const { system, workspace } = this;
    const { settings } = this.plan;
    const isComplex = request.sources.length > 1 || this.plan.traits.isComplex;
    if (this.unknowns.x.length !== (isComplex ? 2 : 1)) {
      this.unknowns = this.allocateUnknowns(isComplex);
      this.engine = this.buildEngine(this.precision);
    } else if (this.engine.precision !== this.precision) {
      this.engine = this.buildEngine(this.precision);
    }
    const { sizeOfB, sizeOfR } = workspace.withScratch(() => this.load(request));
    const relative = (size: number): number => (sizeOfB === 0 ? 0 : size / sizeOfB);

    const remedies = new Set<Remedy>();
    if (settings.accelerator === 'cg') remedies.add('correct-islands');
    if (this.precision === 'f32') remedies.add('use-double');
    const monitor = new Monitor(settings, remedies);
    let corrected: Islands | null = null;
    this.engine.correctIslands(null);
    const history: number[] = [];
    let residual = relative(sizeOfR);
    let errorEstimate: number | undefined;
    let status: Status;
    for (let isCentred = false; ;) {
      const { iteration, fullMultigrid, roundingLimit } = this.engine;
      const verdict = monitor.judge({
        iteration: history.length,
        residual,
        hasBrokenDown: iteration.breakdown !== null,
        estimateError: (thorough) =>
          (errorEstimate = thorough
            ? this.engine.estimateErrorThoroughly(this.islands())
            : iteration.estimateError()),
        roundingLimit: () => relative(roundingLimit()),
      });
      if (verdict === 'correct-islands') {
        corrected = this.islands();
        this.engine.correctIslands(corrected);
        continue;
      }
      if (verdict === 'use-double') {
        this.engine = this.buildEngine('f64');
        this.engine.correctIslands(corrected);
        if (!(residual < 1)) workspace.withScratch(() => this.clearSolution());
        residual = relative(this.engine.iteration.start());
        continue;
      }
      if (verdict !== null) {
        status = verdict;
        if (!system.parts.anyFloats || isCentred) break;
        // Moving a part changes the rounding of x, and the status must hold for the x returned.
        workspace.withScratch(() => centreFloatingParts(system, this.unknowns.x));
        residual = relative(iteration.start());
        isCentred = true;
        if (status !== 'converged' || residual <= settings.tolerance) break;
        continue;
      }
      if (
        this.isMatrix &&
        iteration.breakdown === 'operator' &&
        residual > 1e3 * relative(roundingLimit())
      ) {
        throw new InputError(
          'The matrix is not positive semidefinite: there is a vector v with vᵀAv < 0.',
        );
      }
      const startsFull = fullMultigrid && history.length === 0;
      if (startsFull) fullMultigrid();
      residual = relative(startsFull ? iteration.start() : iteration.step());
      isCentred = false;
      history.push(residual);
      yield { iteration: history.length, residual };
    }

    const { accelerator, coarse, cycle, stop, tolerance } = settings;
    const warnings = [...this.plan.warnings];
    if (status === 'rounding-limit') {
      warnings.push(
        `Rounding in float64 stopped the solve at a residual of ${residual.toExponential(2)}` +
          (errorEstimate === undefined
            ? ''
            : ` and an estimated error of ${errorEstimate.toExponential(2)}`) +
          `, short of the tolerance ${tolerance}.`,
      );
    }
    return {
      status,
      ...workspace.withScratch(() => this.unload(request.out)),
      residual,
      ...(errorEstimate !== undefined && { errorEstimate: residual === 0 ? 0 : errorEstimate }),
      iterations: history.length,
      history,
      levels: structuredClone(this.engine.levels as Result['levels']),
      method: {
        cycle,
        coarse,
        accelerator,
        stop,
        precision: this.engine.precision === 'f32' ? 'mixed' : 'double',
      },
      warnings,
      threads: workspace.threads,
      seconds: { setup: this.setupSeconds, solve: (performance.now() - startedAt) / 1000 },
    };
  }

  private allocateUnknowns(isComplex: boolean): Unknowns {
    const { stencil } = this.system;
    const { grid } = stencil;
    this.workspace.release(this.afterSystem);
    const parts = isComplex || this.plan.traits.isComplex ? [0, 1] : [0];
    const unknowns = {
      stencil,
      x: parts.map(() => grid.field('f64')),
      b: parts.map(() => grid.field('f64', false)),
      unit: grid.scalar(1),
      inverseUnit: grid.scalar(1),
    };
    this.afterUnknowns = this.workspace.mark();
    this.isUntouched = true;
    return unknowns;
  }

  private buildEngine(precision: Precision): Engine {
    this.workspace.release(this.afterUnknowns);
    return createEngine(this.system, this.plan, this.unknowns, precision);
  }

  /** Searched for when first needed, since most solves end without them. */
  private islands(): Islands | null {
    const { stencil } = this.system;
    if (this.foundIslands === undefined)
      this.foundIslands = isStored(stencil) ? findIslands(this.system, stencil) : null;
    return this.foundIslands;
  }

  private clearSolution(): void {
    runOnce(...this.unknowns.x.map((view) => fill(this.system.frame.grid, view, 0)));
  }

  /** Loads b and the first x, and starts the iteration. */
  private load({ sources, guess }: Request): { sizeOfB: number; sizeOfR: number } {
    const { system } = this;
    const { frame } = system;
    const { x, b, unit, inverseUnit } = this.unknowns;
    const { iteration } = this.engine;
    const scale = normalisingScale(loadRightHandSide(system, b, sources, this.removeMean));
    frame.grid.setScalar(unit, scale);
    frame.grid.setScalar(inverseUnit, 1 / scale);
    if (!this.isUntouched) this.clearSolution();
    this.isUntouched = false;
    const sizeOfB = iteration.start();
    if (guess !== undefined) checkField('guess', guess, frame.region, 'finite');
    if (sizeOfB === 0 || (guess === undefined && !system.held))
      return { sizeOfB, sizeOfR: sizeOfB };

    if (guess === undefined) {
      startAtBestConstants(system, x, b);
    } else {
      frame.load(x[0], guess);
      maskHeldCells(system, x[0]);
      shiftFrequency(system, x, -1);
      for (const view of x) share(frame.grid, view)();
    }
    const sizeOfR = iteration.start();
    if (sizeOfR < USELESS_GUESS * sizeOfB) return { sizeOfB, sizeOfR };
    this.clearSolution();
    return { sizeOfB, sizeOfR: iteration.start() };
  }

  private unload(
    out?: Float64Array,
  ): Pick<Result, 'solution' | 'solutionImaginary' | 'inflow' | 'connected'> {
    const { system } = this;
    const { frame, walls, held, parts, scale } = system;
    const { x } = this.unknowns;
    x.forEach((view, part) =>
      maskHeldCells(system, view, { held: part === 0 ? held?.fixed?.value : undefined }),
    );
    if (held) share(frame.grid, x[0])();
    const inflow = walls && measureInflow(frame, walls, x[0], scale);
    shiftFrequency(system, x, 1);
    const [solution, solutionImaginary] = x.map((view, part) => {
      const target = (part === 0 && out) || new Float64Array(product(frame.region.shape));
      frame.unload(view, target);
      return target;
    });
    const connected = walls && inProblemOrder(frame.order, parts.connected);
    return { solution, ...(solutionImaginary && { solutionImaginary }), inflow, connected };
  }
}
