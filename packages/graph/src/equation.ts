import { bind, type Bound, run } from '@anisogrid/simd/internal';
import { vectorFor } from './cycle.js';
import { type Block, blocksOf, type Graph } from './graph.js';
import type { GraphLevel } from './hierarchy.js';
import { bindRefresh } from './levels/smoothing.js';
import { realsAt, sum } from './memory.js';
import { residual, roundingScale } from './operator.js';
import { bindReductions, type Reduction } from './reduction.js';
import { combine, largestOf } from './vectors.js';

// The core's conductances may be rounded, so its recurrence is trusted for this much of a fall.
const TRUSTED_FALL = 1e-5;

/** The finest level's blocks, and what brings the copies and ghosts of a vector on it up to date. */
export function finestOf(
  graph: Graph,
  levels: readonly GraphLevel[],
  u: number,
): { blocks: readonly Block[]; refresh(): void } {
  const top = levels.at(0);
  if (top?.kind === 'smoothing') return { blocks: top.blocks, refresh: bindRefresh(top, u) };
  return { blocks: blocksOf(graph), refresh: bindRefresh({ graph, copies: 0, originals: 0 }, u) };
}

/** Adds to b what flows into each node from its neighbours at u. */
export function addInflow(graph: Graph, levels: readonly GraphLevel[], u: number, b: number): void {
  const { workspace, starts, leak, precision } = graph;
  workspace.withScratch(() => {
    const { blocks, refresh } = finestOf(graph, levels, u);
    refresh();
    const shared = { starts, leak, leaks: 0, u, b, target: b, scale: 1 };
    run(
      workspace,
      residual,
      blocks.map((block) => ({ ...block, ...shared })),
      precision,
    );
  });
}

/**
 * Ax = b on a graph, as the vector work of conjugate gradients. The exact levels at the top are passed
 * only now and then: between those times the steps work on the core that they leave, and x lags behind
 * until `settle`. Sizes are over all ranks, and times `unit`.
 */
export class GraphEquation {
  private readonly reduction: Reduction;
  private readonly finest: ReturnType<typeof finestOf>;
  private readonly measure: Bound<typeof residual.signature>;
  private readonly update: Bound<typeof combine.signature>;
  private unit = 1;
  private isAtStart = true;
  private settled = { residual: 0, sizeOfX: 0 };
  /** The size of the correction that x does not hold yet; null if there is none. */
  private lag: number | null = null;

  /** x and b are addresses of vectors of the finest level, which the caller fills before `start`. */
  constructor(
    private readonly graph: Graph,
    levels: readonly GraphLevel[],
    readonly x = vectorFor(levels, 0, graph),
    readonly b = vectorFor(levels, 0, graph),
  ) {
    const { workspace, starts, leak, precision } = graph;
    const { r, extended } = (this.reduction = bindReductions(graph, levels));
    this.finest = finestOf(graph, levels, x);
    const calls = this.finest.blocks.map((block) => ({
      ...{ ...block, starts, leak, u: x, b, target: r, v: extended },
      ...{ leaks: 1, weight: 1, scale: 1, keep: 1 },
    }));
    this.measure = bind(workspace, residual, calls, precision);
    this.update = bind(workspace, combine, calls);
  }

  /** Begins at the present x, and returns ‖b − Ax‖. `unit` is a power of two that brings b near 1. */
  start(unit: number): number {
    [this.unit, this.isAtStart] = [unit, true];
    this.measure.set('scale', unit);
    this.update.set('weight', 1 / unit);
    return this.takeResidual(false);
  }

  precondition(): { zr: number; zAp: number } {
    const { core } = this.reduction;
    if (this.isAtStart) core?.takeCoarseGuess();
    this.isAtStart = false;
    return core?.precondition() ?? { zr: 0, zAp: 0 };
  }

  turn(keep: number): { curvature: number; slope: number } {
    return this.reduction.core?.turn(keep) ?? { curvature: 0, slope: 0 };
  }

  /** The residual may come from the recurrence, and `sizeOfX` is a rough figure until x is settled. */
  advance(length: number): Record<'residual' | 'size' | 'sizeOfX', number> {
    const step = this.reduction.core?.advance(length);
    this.lag = step?.sizeOfX ?? 0;
    const isTrusted = step && step.residual > TRUSTED_FALL * this.settled.residual;
    const residual = isTrusted ? step.residual : this.settle();
    const size = step?.size ?? largestOf(this.graph, this.update.results(1));
    return { residual, size, sizeOfX: Math.max(this.settled.sizeOfX, this.lag ?? 0) };
  }

  /** Brings x up to date, and returns ‖b − Ax‖ as computed from it. */
  settle(): number {
    if (this.lag === null) return this.settled.residual;
    this.reduction.extend();
    this.update.run();
    return this.takeResidual(true);
  }

  /** x = one cycle on b, from zero. An iteration must start afresh after it. */
  cycle(): void {
    const { reduction } = this;
    const { workspace, size } = this.graph;
    realsAt(workspace, reduction.r, size).set(realsAt(workspace, this.b, size));
    reduction.reduce();
    reduction.core?.correctOnce();
    reduction.extend();
    realsAt(workspace, this.x, size).set(realsAt(workspace, reduction.extended, size));
  }

  /** The address of the last step's direction on all nodes, and its length. x must be settled. */
  lastStep(): { address: number; length: number } {
    return {
      address: this.reduction.extendDirection(),
      length: this.reduction.core?.lastLength ?? 1,
    };
  }

  /** ‖abs(A)·abs(x) + abs(b)‖, the scale of the rounding errors in a residual. */
  roundingScale(): number {
    const { workspace, starts, leak, precision, halo } = this.graph;
    if (this.settled.sizeOfX < (this.lag ?? 0)) this.settle();
    const shared = { starts, leak, u: this.x, b: this.b, scale: this.unit };
    const calls = this.finest.blocks.map((block) => ({ ...block, ...shared }));
    return Math.sqrt(halo.sum(sum(run(workspace, roundingScale, calls, precision)[0]))[0]);
  }

  private takeResidual(keepsDirection: boolean): number {
    const { graph, measure, reduction } = this;
    this.finest.refresh();
    measure.run();
    const residual = Math.sqrt(graph.halo.sum(measure.total(0))[0]);
    reduction.reduce();
    reduction.core?.restart(keepsDirection);
    [this.settled, this.lag] = [{ residual, sizeOfX: largestOf(graph, measure.results(1)) }, null];
    return residual;
  }
}
