import { type Graph, graphOf, reserve } from '@anisogrid/graph/internal';
import type { Extent, Workspace } from '@anisogrid/simd/internal';
import { settleRowSums, type RowSums } from './row-sums.js';
import { rowsOf } from './rows.js';
import type { StoredMatrix } from './stored.js';

/** A matrix as a graph, times `scale`. */
export interface MatrixNetwork extends RowSums {
  readonly graph: Graph;
  readonly scale: number;
  /** As those of a system. */
  readonly range: Record<'weakest' | 'contrast', number>;
  /** Per node, its part. */
  readonly labels: number;
}

/**
 * The graph of W·A·W, for W's diagonal at `weights`, or of A. It frees all that was allocated since a mark,
 * but for some `others` that lie before its rows. Their new addresses follow.
 */
export function networkOfMatrix(
  workspace: Workspace,
  stored: StoredMatrix,
  weights: number | undefined,
  mark: number,
  ...others: Extent[]
): [MatrixNetwork, ...number[]] {
  const rows = rowsOf(workspace, stored, weights);
  const [placed, ...kept] = graphOf(workspace, rows, mark, ...others);
  const graph = { ...placed, sites: undefined };
  const labels = reserve(workspace, 4 * graph.size);
  const found = settleRowSums(graph, labels, weights !== undefined);
  const range = { weakest: Math.min(rows.weakest, found.leastLeak), contrast: 1 / rows.weakest };
  return [{ ...found, graph, labels, scale: stored.scale, range }, ...kept];
}
