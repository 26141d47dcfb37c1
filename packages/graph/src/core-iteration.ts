import { cyclesOn, vectorFor } from './cycle.js';
import type { Level } from './hierarchy.js';
import { bindRefresh, type Smoothing } from './levels/smoothing.js';
import { bind, run } from '@anisogrid/simd/internal';
import { realsAt, sum } from './memory.js';
import { exchangeChange, product } from './operator.js';
import { advance, combine } from './vectors.js';

/** What a step has done. All are norms but the gain, which is what it took off the energy of the error. */
export interface Step {
  readonly residual: number;
  readonly size: number;
  readonly gain: number;
}

/** Conjugate gradients for a correction, on the first graph that exact elimination cannot shrink. */
export interface CoreIteration {
  /** The residual, which the caller fills and the steps keep by recurrence. */
  readonly r: number;
  /** The sum of the steps since `restart`. */
  readonly correction: number;
  /** The cycle applied to r, after `precondition`. */
  readonly z: number;
  /** To be called when r has been replaced. With `keepsDirection` it differs by rounding alone. */
  restart(keepsDirection: boolean): void;
  /** Returns ‖z‖. */
  precondition(): number;
  /**
   * To come before the first step. It gives the strong clusters at the sides their values outright,
   * where steps would have to work the error down to the scale of a flux that may be 1e-12 of theirs.
   */
  guess(): void;
  /** Also gives the size of the sum of the steps. */
  step(): Step & { readonly total: number };
  /** The sum of the magnitudes of what the last step changed in the leaks' flows. */
  exchanged(): number;
  /** Set once a step has found the operator or the cycle not to be positive. */
  breakdown: 'operator' | 'cycle' | null;
}

export function coreIteration(levels: readonly Level[], depth: number): CoreIteration {
  const level = levels[depth] as Smoothing;
  const { graph, blocks } = level;
  const { workspace, size, starts, leak, precision, halo } = graph;
  const [r, correction, z, p] = [0, 1, 2, 3].map(() => vectorFor(levels, depth, graph));
  const cycle = cyclesOn(levels, depth)(r, z);
  const inBlocks = <T>(values: T): (T & (typeof blocks)[number])[] =>
    blocks.map((block) => ({ ...block, ...values }));
  const turn = bind(workspace, combine, inBlocks({ u: p, v: z, keep: 0, weight: 1 }));
  const refresh = bindRefresh(level, p);
  // Once z is part of the direction, its room holds Ap.
  const apply = bind(
    workspace,
    product,
    inBlocks({ starts, leak, u: p, b: r, target: z }),
    precision,
  );
  const move = bind(workspace, advance, inBlocks({ x: correction, r, p, q: z, length: 0 }));

  let products: number[] | null = null;
  let lastProduct = Infinity;
  let isReplaced = false;
  let length = 0;
  const precondition = (): number[] => {
    if (!products) cycle.solve();
    return (products ??= halo.sum(...cycle.products()));
  };
  /** Moves along z + keep·p for as far as that lowers the energy of the error. */
  function descend(keep: number): Step & { total: number; curvature: number } {
    turn.set('keep', keep);
    turn.run();
    refresh();
    apply.run();
    const [curvature, slope, pp] = halo.sum(apply.total(0), apply.total(1), turn.total(0));
    length = curvature > 0 ? slope / curvature : 0;
    move.set('length', length);
    move.run();
    products = null;
    const [residual, total] = halo.sum(move.total(0), move.total(1)).map(Math.sqrt);
    return {
      residual,
      total,
      curvature,
      size: Math.abs(length) * Math.sqrt(pp),
      gain: length * slope,
    };
  }

  const iteration: CoreIteration = {
    r,
    correction,
    z,
    breakdown: null,
    restart(keepsDirection) {
      realsAt(workspace, correction, size).fill(0);
      [products, isReplaced] = [null, true];
      if (keepsDirection) return;
      realsAt(workspace, p, size).fill(0);
      [lastProduct, iteration.breakdown] = [Infinity, null];
    },
    precondition: () => Math.sqrt(precondition()[1]),
    guess() {
      cycle.guess();
      descend(0);
    },
    step() {
      const [zr, zz] = precondition();
      // A new residual that has grown is mostly rounding, of which the old direction knows nothing.
      const isFresh = !(lastProduct > 0) || (isReplaced && zr > lastProduct);
      const step = descend(isFresh ? 0 : zr / lastProduct);
      iteration.breakdown = step.curvature < 0 ? 'operator' : zr < 0 ? 'cycle' : null;
      [lastProduct, isReplaced] = [zr, false];
      return { ...step, size: Math.max(Math.sqrt(zz), step.size) };
    },
    exchanged() {
      const [sums] = run(
        workspace,
        exchangeChange,
        inBlocks({ leak, u: p, step: p, weight: Math.max(1, length), noise: 0 }),
      );
      return halo.sum(sum(sums))[0];
    },
  };
  return iteration;
}
