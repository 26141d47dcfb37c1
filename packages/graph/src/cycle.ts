import { each, type Graph } from './graph.js';
import type { GraphLevel } from './hierarchy.js';
import { bindExtension, bindReduction } from './levels/substitution.js';
import { collect, takeOwn } from './levels/gathering.js';
import {
  type Approximation,
  bindCycle,
  bindRefresh,
  type Correction,
  type Cycle,
  type Smoothing,
} from './levels/smoothing.js';
import { bind } from '@anisogrid/simd/internal';
import { inTurn } from './memory.js';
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
export function vectorFor(levels: readonly GraphLevel[], depth: number, graph: Graph): number {
  const level = levels.at(depth);
  return allocateVector(graph, level?.kind === 'smoothing' ? level.copies : 0);
}

/** What runs for the graph at `depth`. `allowance` is the work that each call of it may take there. */
export function bindSolver(
  levels: readonly GraphLevel[],
  depth: number,
  [b, u]: readonly number[],
  allowance: number,
): Approximation {
  const level = levels.at(depth);
  if (!level) return { solve: inTurn([]), guess: inTurn([]) };
  if (level.kind === 'smoothing') return bindVisits(levels, depth, level, [b, u], allowance);
  const below = level.kind === 'elimination' ? level.core : level.whole;
  const inner = [b, u].map(() => vectorFor(levels, depth + 1, below));
  const { solve, guess } = bindSolver(levels, depth + 1, inner, allowance);
  const [down, up] =
    level.kind === 'elimination'
      ? [bindReduction(level, b, inner[0]), bindExtension(level, b, inner[1], u)]
      : [() => collect(level, b, inner[0]), () => takeOwn(level, inner[1], u)];
  return { solve: inTurn([down, solve, up]), guess: inTurn([down, guess, up]) };
}

/** One cycle, or two steps of Richardson's iteration with it. The second overwrites b. */
function bindVisits(
  levels: readonly GraphLevel[],
  depth: number,
  level: Smoothing & GraphLevel,
  [b, u]: readonly number[],
  allowance: number,
): Approximation {
  if (2 * level.work > allowance) return cyclesOn(levels, depth, allowance)(b, u);
  const { workspace, starts, leak, precision } = level.graph;
  const second = vectorFor(levels, depth, level.graph);
  const cycleInto = cyclesOn(levels, depth, allowance / 2);
  const weight = VISIT_WEIGHT;
  const calls = each(level.blocks, { starts, leak, u, b, v: second, weight, keep: weight });
  const first = cycleInto(b, u);
  const steps = [
    first.solve,
    bindRefresh(level, u),
    bind(workspace, deduct, calls, precision).run,
    cycleInto(b, second).solve,
    bind(workspace, combine, calls).run,
  ];
  return { solve: inTurn(steps), guess: first.guess };
}

/** The coarse correction by the graph at `depth`. The default allowance is for a level above that is no graph. */
export function bindCorrection(
  coarse: Graph,
  levels: readonly GraphLevel[],
  depth = 0,
  allowance = 2.5 * (levels.at(0)?.work ?? 0),
): Correction {
  const [b, u] = [0, 1].map(() => vectorFor(levels, depth, coarse));
  return { b, u, weight: CORRECTION_WEIGHT, ...bindSolver(levels, depth, [b, u], allowance) };
}

/** Prepares the levels below a smoothed one, and gives its cycle u ≈ A⁻¹b for any two vectors. */
export function cyclesOn(
  levels: readonly GraphLevel[],
  depth: number,
  allowance = levels[depth].work,
): (b: number, u: number) => Cycle {
  const level = levels[depth] as Smoothing;
  const coarse = level.aggregation?.coarse;
  const correction = coarse
    ? bindCorrection(coarse, levels, depth + 1, WORK_DECAY * allowance)
    : null;
  const whole = correction && (level.around?.(correction) ?? correction);
  return (b, u) => bindCycle(level, b, u, whole);
}
