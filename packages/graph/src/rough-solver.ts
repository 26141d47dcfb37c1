import type { Graph } from './graph.js';
import type { Level } from './hierarchy.js';
import { bindPassage } from './passage.js';

/** u ≈ A⁻¹b to about a digit, which is all that a cycle asks of its last level. */
export interface RoughSolver {
  /** Addresses of float64 vectors. A solve spoils b. */
  readonly b: number;
  readonly u: number;
  solve(): void;
}

// The steps end once one gains less than this share of what all have taken off the error's energy.
const SMALL_GAIN = 0.02;
const MAX_STEPS = 12;

export function roughSolver(graph: Graph, levels: readonly Level[]): RoughSolver {
  const { core, r, lifted, reduce, extend } = bindPassage(graph, levels);
  return {
    b: r,
    u: lifted,
    solve() {
      reduce();
      core?.restart(false);
      for (let steps = 0, total = 0; core && steps < MAX_STEPS; steps++) {
        const { gain } = core.step();
        total += gain;
        if (core.breakdown || !(gain > SMALL_GAIN * total)) break;
      }
      extend();
    },
  };
}
