import type { CoreIteration, Step } from './core-iteration.js';
import { vectorFor } from './cycle.js';
import { type Block, blocksOf, type Graph } from './graph.js';
import type { Level } from './hierarchy.js';
import { bindRefresh } from './levels/smoothing.js';
import { bind, type Bound, run } from '@anisogrid/simd/internal';
import { realsAt, sum } from './memory.js';
import { exchange, exchangeChange, residual, roundingScale } from './operator.js';
import { bindPassage, type Passage } from './passage.js';
import { combine, magnitudes } from './vectors.js';

// The core's conductances may be rounded, so its recurrence is trusted for this much of a fall.
const TRUSTED_FALL = 1e-5;

// The relative error that rounding leaves in x, and the share of a flux at which that begins to matter.
const NOISE = 8 * Number.EPSILON;
const NEGLIGIBLE_NOISE = 1e-8;

// A core with less than this share of the nodes costs so little that each step solves it that far.
const SMALL_CORE = 1 / 4;
const MAX_CORE_STEPS = 30;

/**
 * Solves Ax = b on a graph. The exact levels at the top are passed only now and then: between those
 * times the iteration works on the core that they leave, and x lags behind until `settle`. Norms are
 * over all ranks, and times `unit`.
 */
export class GraphSolver {
  /** Addresses of float64 vectors, which the caller fills before `start`. */
  readonly x: number;
  readonly b: number;

  private readonly blocks: readonly Block[];
  private readonly core: CoreIteration | null;
  /** The square root of the nodes per node of the core. */
  private readonly dilution: number;
  private readonly passage: Passage;
  private readonly refreshX: () => void;
  private readonly measure: Bound<typeof residual.signature>;
  private readonly update: Bound<typeof combine.signature>;
  private unit = 1;
  private isAtStart = true;
  private settled = { residual: 0, sizeOfX: 0 };
  /** The size of the correction that x does not hold yet; null if there is none. */
  private lag: number | null = null;
  private sizeOfUpdate = 0;

  constructor(
    private readonly graph: Graph,
    private readonly levels: readonly Level[],
  ) {
    const { workspace, starts, leak, precision } = graph;
    const { depth, core, r, lifted } = (this.passage = bindPassage(graph, levels));
    this.core = core;
    this.dilution = core ? Math.sqrt(levels[0].nodes / levels[depth].nodes) : 0;
    [this.x, this.b] = [0, 1].map(() => vectorFor(levels, 0, graph));

    const top = levels.at(0);
    this.blocks = top?.kind === 'smoothing' ? top.blocks : blocksOf(graph);
    this.refreshX = bindRefresh(
      top?.kind === 'smoothing' ? top : { graph, copies: 0, originals: 0 },
      this.x,
    );
    const calls = this.blocks.map((block) => ({
      ...{ ...block, starts, leak, u: this.x, b: this.b, target: r, v: lifted },
      ...{ weight: 1, scale: 1, keep: 1 },
    }));
    this.measure = bind(workspace, residual, calls, precision);
    this.update = bind(workspace, combine, calls);
  }

  get breakdown(): CoreIteration['breakdown'] {
    return this.core?.breakdown ?? null;
  }

  /** Set if a step solves the whole core, and not only improves it by one cycle. */
  get solvesCore(): boolean {
    return !this.core || SMALL_CORE * this.dilution ** 2 > 1;
  }

  /** ‖b‖·unit. The iteration has to be started after this. */
  sizeOfB(unit: number): number {
    const calls = this.inBlocks({ u: this.passage.r, v: this.b, weight: unit });
    return this.norm(run(this.graph.workspace, magnitudes, calls)[0]);
  }

  /** Begins at the present x, and returns ‖b − Ax‖. `unit` is a power of two that brings b near 1. */
  start(unit: number): number {
    [this.unit, this.isAtStart] = [unit, true];
    this.measure.set('scale', unit);
    this.update.set('weight', 1 / unit);
    return this.takeResidual(false);
  }

  /** Improves x once. The residual may come from a recurrence. */
  step(): Step {
    const { core, dilution } = this;
    if (this.isAtStart) core?.guess();
    this.isAtStart = false;
    const goal = TRUSTED_FALL * this.settled.residual;
    if (core && !this.solvesCore) {
      const { residual, size, gain, total } = core.step();
      this.lag = total * dilution;
      return { residual: residual > goal ? residual : this.settle(), size: size * dilution, gain };
    }
    let gain = 0;
    let firstSize = Infinity;
    for (let count = 0; core && count < MAX_CORE_STEPS; count++) {
      const step = core.step();
      gain += step.gain;
      if (count === 0) firstSize = step.size;
      if (core.breakdown || !(step.size > TRUSTED_FALL * firstSize || step.residual > goal)) break;
    }
    this.lag = 0;
    const residual = this.settle();
    return { residual, size: this.sizeOfUpdate, gain };
  }

  /** Brings x up to date, and returns ‖b − Ax‖ as computed from it. */
  settle(): number {
    if (this.lag === null) return this.settled.residual;
    this.passage.extend();
    this.update.run();
    this.sizeOfUpdate = this.norm(this.update.results(1));
    return this.takeResidual(!this.solvesCore);
  }

  /** ‖x‖; a rough figure until x is settled. */
  sizeOfX(): number {
    return Math.max(this.settled.sizeOfX, this.lag ?? 0);
  }

  /** The size of what one cycle would add to x, which estimates its error. */
  sizeOfCorrection(): number {
    this.settle();
    return this.respond();
  }

  /** The size of what one cycle makes of abs(b). The iteration then starts afresh. */
  sizeOfResponse(): number {
    this.settle();
    run(
      this.graph.workspace,
      magnitudes,
      this.inBlocks({ u: this.passage.r, v: this.b, weight: this.unit }),
    );
    this.reduce(false);
    const size = this.respond();
    this.takeResidual(false);
    return size;
  }

  /**
   * The flows that enter and leave, and what `factor` times the last step would change in them. Both are
   * sums of magnitudes, beyond what the rounding of x explains.
   */
  exchanges(factor: number): { change: number; flow: number } {
    const { core, unit, x: u } = this;
    const { workspace, leak, halo } = this.graph;
    if (this.settled.sizeOfX < (this.lag ?? 0) * 100) this.settle();
    const totals = run(workspace, exchange, this.inBlocks({ leak, u, b: this.b }));
    const [gross, leaving] = halo.sum(sum(totals[0]), sum(totals[1]));
    const flow = unit * Math.max(0, gross - NOISE * leaving);
    let [step, weight] = [this.passage.lifted, factor];
    if (core && !this.solvesCore) {
      if (NOISE * leaving < NEGLIGIBLE_NOISE * gross)
        return { change: factor * core.exchanged(), flow };
      // Noise has to be told from change node by node, and only the next cycle's answer is known at all of them.
      this.sizeOfCorrection();
      [step, weight] = [this.passage.depth > 0 ? this.passage.lifted : core.z, 1 + factor];
    }
    const calls = this.inBlocks({ leak, u, step, weight, noise: NOISE * unit });
    return { change: halo.sum(sum(run(workspace, exchangeChange, calls)[0]))[0], flow };
  }

  /** ‖abs(A)·abs(x + datum) + abs(b)‖, the scale of the rounding errors in a residual. */
  roundingScale(datum: number): number {
    const { workspace, starts, leak, precision } = this.graph;
    if (this.settled.sizeOfX < (this.lag ?? 0)) this.settle();
    const calls = this.inBlocks({ starts, leak, u: this.x, b: this.b, scale: this.unit, datum });
    return this.norm(run(workspace, roundingScale, calls, precision)[0]);
  }

  private inBlocks<T>(values: T): (T & Block)[] {
    return this.blocks.map((block) => ({ ...block, ...values }));
  }

  /** The size of one cycle's answer to the residual that has been reduced. */
  private respond(): number {
    const { core, depth, extend, lifted } = this.passage;
    const { workspace } = this.graph;
    const inCore = core?.precondition() ?? 0;
    if (depth === 0) return inCore;
    const size = this.levels.at(depth)?.graph.size ?? 0;
    if (core) realsAt(workspace, core.correction, size).set(realsAt(workspace, core.z, size));
    extend();
    if (core) realsAt(workspace, core.correction, size).fill(0);
    const calls = this.inBlocks({ u: lifted, v: lifted, keep: 1, weight: 0 });
    return this.norm(run(workspace, combine, calls)[0]);
  }

  private reduce(keepsDirection: boolean): void {
    this.passage.reduce();
    this.core?.restart(keepsDirection);
  }

  private norm(squares: readonly number[]): number {
    return Math.sqrt(this.graph.halo.sum(sum(squares))[0]);
  }

  private takeResidual(keepsDirection: boolean): number {
    this.refreshX();
    this.measure.run();
    const [residual, sizeOfX] = [0, 1].map((index) => this.norm(this.measure.results(index)));
    this.reduce(keepsDirection);
    [this.settled, this.lag] = [{ residual, sizeOfX }, null];
    return residual;
  }
}
