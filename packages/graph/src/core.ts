import { bind, type Bound } from '@anisogrid/simd/internal';
import { cyclesOn, vectorFor } from './cycle.js';
import type { Block, Graph } from './graph.js';
import type { GraphLevel } from './hierarchy.js';
import { bindRefresh, type Cycle, type Smoothing } from './levels/smoothing.js';
import { realsAt } from './memory.js';
import { product } from './operator.js';
import { advance, combine, largestOf } from './vectors.js';

/**
 * The equation for a correction, on the first graph that exact elimination cannot shrink. Its methods
 * are the vector work of one step of conjugate gradients, whose residual it keeps by recurrence.
 */
export class CoreEquation {
  /** The residual, which the caller fills. */
  readonly r: number;
  /** The sum of the steps since `restart`. */
  readonly correction: number;
  readonly direction: number;
  lastLength = 0;

  private readonly graph: Graph;
  private readonly z: number;
  private readonly cycle: Cycle;
  private readonly refresh: () => void;
  private readonly turning: Bound<typeof combine.signature>;
  private readonly applying: Bound<typeof product.signature>;
  private readonly moving: Bound<typeof advance.signature>;
  private lastProduct = Infinity;

  private isReplaced = false;

  constructor(levels: readonly GraphLevel[], depth: number) {
    const level = levels[depth] as Smoothing;
    const { graph, blocks } = level;
    const { workspace, starts, leak, precision } = graph;
    const [r, correction, z, p] = [0, 1, 2, 3].map(() => vectorFor(levels, depth, graph));
    const inBlocks = <T>(values: T): (T & Block)[] =>
      blocks.map((block) => ({ ...block, ...values }));
    [this.graph, this.r, this.correction, this.direction] = [graph, r, correction, p];
    this.z = z;
    this.cycle = cyclesOn(levels, depth)(r, z);
    this.refresh = bindRefresh(level, p);
    this.turning = bind(workspace, combine, inBlocks({ u: p, v: z, keep: 0, weight: 1 }));
    // Once z is part of the direction, its room holds Ap.
    this.applying = bind(
      workspace,
      product,
      inBlocks({ starts, leak, u: p, b: r, target: z }),
      precision,
    );
    this.moving = bind(workspace, advance, inBlocks({ x: correction, r, p, q: z, length: 0 }));
  }

  /** To be called when r has been replaced. With `keepsDirection` it differs by rounding alone. */
  restart(keepsDirection: boolean): void {
    const { workspace, size } = this.graph;
    realsAt(workspace, this.correction, size).fill(0);
    this.isReplaced = true;
    if (keepsDirection) return;
    realsAt(workspace, this.direction, size).fill(0);
    this.lastProduct = Infinity;
  }

  /**
   * Moves along the best u that is constant on the coarsest groups. That gives strong clusters at the
   * sides their values outright, where steps would have to work down to a flux that is 1e-12 of theirs.
   */
  takeCoarseGuess(): void {
    this.cycle.guess();
    const { curvature, slope } = this.turn(0);
    this.advance(curvature > 0 ? slope / curvature : 0);
  }

  /** Makes the correction that of one cycle on r. */
  correctOnce(): void {
    const { workspace, size } = this.graph;
    this.cycle.solve();
    realsAt(workspace, this.correction, size).set(realsAt(workspace, this.z, size));
  }

  precondition(): { zr: number; zAp: number } {
    this.cycle.solve();
    const [zr] = this.graph.halo.sum(this.cycle.products()[0]);
    // A new residual that has grown is mostly rounding, of which the old direction knows nothing.
    const { lastProduct, lastLength } = this;
    const isFresh =
      !(lastProduct > 0 && lastProduct < Infinity) || (this.isReplaced && zr > lastProduct);
    [this.lastProduct, this.isReplaced] = [zr, false];
    // The cycle is symmetric, so z is orthogonal to the residual before the last step.
    return { zr, zAp: isFresh || lastLength === 0 ? 0 : -zr / lastLength };
  }

  turn(keep: number): { curvature: number; slope: number } {
    this.turning.set('keep', keep);
    this.turning.run();
    this.refresh();
    this.applying.run();
    const [curvature, slope] = this.graph.halo.sum(this.applying.total(0), this.applying.total(1));
    return { curvature, slope };
  }

  /** `sizeOfX` is the largest entry of the correction. */
  advance(length: number): Record<'residual' | 'size' | 'sizeOfX', number> {
    const { graph, turning, moving } = this;
    this.lastLength = length;
    moving.set('length', length);
    moving.run();
    const [p, z, sizeOfX] = [turning.results(0), turning.results(1), moving.results(1)].map(
      (sizes) => largestOf(graph, sizes),
    );
    const residual = Math.sqrt(graph.halo.sum(moving.total(0))[0]);
    return { residual, size: Math.max(z, Math.abs(length) * p), sizeOfX };
  }
}
