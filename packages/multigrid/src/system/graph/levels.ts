import { buildLevels, type Graph, type GraphLevel, type Options } from '@anisogrid/graph/internal';
import { InputError } from '@anisogrid/laurent';
import type { Settings } from '../../plan/settings.js';
import type { LevelSummary } from '../../types.js';
import type { GraphLevels } from '../system.js';

// Conductances are scaled to at most about 1, and long paths in series must not underflow float32.
const MAX_FLOAT32_CONTRAST = 1e25;

export function graphLevels(
  graph: Graph,
  facts: Omit<Options, 'precision'> & { readonly contrast: number },
  settings: Settings,
): GraphLevels {
  // Rounding links of both signs can cost a matrix its definiteness.
  const fits = !facts.isSigned && facts.contrast < MAX_FLOAT32_CONTRAST;
  const precision = fits && settings.precision !== 'double' ? 'f32' : 'f64';
  const levels = buildLevels(graph, { ...facts, precision });
  if (levels.some((level) => level.kind === 'elimination' && level.hasNegativePivot))
    throw new InputError(
      'The matrix has a negative pivot. It is not positive semidefinite, or has a null vector that is not constant.',
    );
  return { graph, levels, precision };
}

/** The first level has the grid's shape, and the others their number of nodes. */
export function summariseGraph(
  levels: readonly GraphLevel[],
  shape: readonly number[],
): LevelSummary[] {
  const shown = levels.filter(({ kind }) => kind !== 'gathering');
  if (shown.length === 0)
    return [{ shape: [...shape], nodes: 0, dilation: null, transfer: null, smoother: 'direct' }];
  return shown.map(({ kind, nodes }, depth) => ({
    shape: depth === 0 ? [...shape] : [nodes],
    nodes,
    dilation: null,
    transfer: depth === shown.length - 1 ? null : kind === 'smoothing' ? 'aggregation' : kind,
    ...(kind === 'smoothing'
      ? { smoother: 'gauss-seidel', sweeps: { before: 1, after: 1 } }
      : { smoother: 'direct' }),
  }));
}

/** The slots that a vector on the finest level needs beyond its nodes. */
export const copiesOf = ({ graph, levels: [top] }: GraphLevels): number =>
  graph.halo.ghosts + (top?.kind === 'smoothing' ? top.copies : 0);
