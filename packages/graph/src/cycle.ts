import type { Graph } from './graph.js';
import type { Level } from './hierarchy.js';
import { bindExtension, bindReduction } from './levels/elimination.js';
import { collect, takeOwn } from './levels/gathering.js';
import { bindCycle, bindRefresh, type Cycle, type Smoothing } from './levels/smoothing.js';
import { bind } from './loops/kernel.js';
import { deduct } from './operator.js';
import { allocateVector, combine } from './vectors.js';

// A constant per group has about twice the energy of the smooth error that it stands for, so
// corrections fall short and are stretched. While the product of these two is below 2, the cycle is
// positive definite for every graph.
const CORRECTION_WEIGHT = 1.25;
const VISIT_WEIGHT = 1.45;

// A level is visited twice if all its visits then cost at most this share of those of the level above.
const WORK_DECAY = 0.9;

/** A vector for the level at `depth`, or for the empty graph below the last. */
export function vectorFor(levels: readonly Level[], depth: number, graph: Graph): number {
  const level = levels.at(depth);
  return allocateVector(graph, level?.kind === 'smoothing' ? level.copies : 0);
}

/** What runs for the graph at `depth`. `allowance` is the work that each call of it may take there. */
function bindSolver(
  levels: readonly Level[],
  depth: number,
  [b, u]: readonly number[],
  allowance: number,
): () => void {
  const level = levels.at(depth);
  if (!level) return () => undefined;
  if (level.kind === 'smoothing') return bindVisits(levels, depth, level, [b, u], allowance);
  const below = level.kind === 'elimination' ? level.core : level.whole;
  const inner = [b, u].map(() => vectorFor(levels, depth + 1, below));
  const solve = bindSolver(levels, depth + 1, inner, allowance);
  const [down, up] =
    level.kind === 'elimination'
      ? [bindReduction(level, b, inner[0]), bindExtension(level, b, inner[1], u)]
      : [() => collect(level, b, inner[0]), () => takeOwn(level, inner[1], u)];
  return () => {
    down();
    solve();
    up();
  };
}

/** One cycle, or two steps of Richardson's iteration with it. The second overwrites b. */
function bindVisits(
  levels: readonly Level[],
  depth: number,
  level: Smoothing & Level,
  [b, u]: readonly number[],
  allowance: number,
): () => void {
  if (2 * level.work > allowance) return cyclesOn(levels, depth, allowance)(b, u).run;
  const { workspace, starts, leak, precision } = level.graph;
  const second = vectorFor(levels, depth, level.graph);
  const cycleInto = cyclesOn(levels, depth, allowance / 2);
  const weight = VISIT_WEIGHT;
  const shared = { starts, leak, u, b, v: second, weight, keep: weight };
  const calls = level.blocks.map((block) => ({ ...block, ...shared }));
  const steps = [
    cycleInto(b, u).run,
    bindRefresh(level, u),
    bind(workspace, deduct, calls, precision).run,
    cycleInto(b, second).run,
    bind(workspace, combine, calls).run,
  ];
  return () => steps.forEach((step) => step());
}

/** Prepares the levels below a smoothed one, and gives its cycle u ≈ A⁻¹b for any two vectors. */
export function cyclesOn(
  levels: readonly Level[],
  depth: number,
  allowance = levels[depth].work,
): (b: number, u: number) => Cycle {
  const level = levels[depth] as Smoothing;
  const coarse = level.aggregation?.coarse;
  if (!coarse) return (b, u) => bindCycle(level, b, u, null);
  const vectors = [0, 1].map(() => vectorFor(levels, depth + 1, coarse));
  const solve = bindSolver(levels, depth + 1, vectors, WORK_DECAY * allowance);
  const correction = { b: vectors[0], u: vectors[1], weight: CORRECTION_WEIGHT, solve };
  return (b, u) => bindCycle(level, b, u, correction);
}
