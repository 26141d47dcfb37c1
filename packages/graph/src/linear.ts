// A graph's operator and its cycle as linear maps, for iterations other than conjugate gradients.
import { bind } from '@anisogrid/simd/internal';
import { bindSolver } from './cycle.js';
import { finestOf } from './equation.js';
import { each, type Graph } from './graph.js';
import type { GraphLevel } from './hierarchy.js';
import { inTurn } from './memory.js';
import { product } from './operator.js';

/** target = Au. `u` must have the room that `vectorFor` gives. */
export function bindProduct(
  graph: Graph,
  levels: readonly GraphLevel[],
  u: number,
  target: number,
): () => void {
  const { workspace, starts, leak, precision } = graph;
  const { blocks, refresh } = finestOf(graph, levels, u);
  const calls = each(blocks, { starts, leak, u, b: u, target });
  return inTurn([refresh, bind(workspace, product, calls, precision).run]);
}

/** u ≈ A⁻¹b by one cycle, which is symmetric and positive definite. It may overwrite b. */
export function bindPreconditioner(
  levels: readonly GraphLevel[],
  b: number,
  u: number,
): () => void {
  const work = levels.find(({ kind }) => kind === 'smoothing')?.work ?? 0;
  return bindSolver(levels, 0, [b, u], work).solve;
}
