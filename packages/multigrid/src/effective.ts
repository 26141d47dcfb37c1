import { combine, type Ranks, singleRank } from '@anisogrid/grid/internal';
import { slabBoundaries } from './operator/discretize.js';
import { cellWidths } from './operator/sides/geometry.js';
import { checkInteger, checkKeys, product, valueAt } from './problem/checks.js';
import { type Description, describeProblem, readShape } from './problem/describe.js';
import { solveOn } from './solver.js';
import type { AxisBoundary, Field, Method, Problem, Progress, Result } from './types.js';

/** A box of cells. */
export interface Medium {
  shape: readonly number[];
  /** One field, or one per axis. Zero closes a cell. */
  coefficient: Field | readonly Field[];
  /** Default 1. */
  spacing?: Problem['spacing'];
}

/** Options of `effective`. */
export interface EffectiveOptions {
  /** Default: all. */
  axes?: readonly number[];
  method?: Method;
  signal?: AbortSignal;
  onIteration?: (progress: Progress & { axis: number }) => void;
}

/** The flow along one axis, from u = 1 on its low side to u = 0 on its high side. */
export interface AxisFlow {
  axis: number;
  flux: number;
  /** The constant coefficient that would carry the same flux. */
  effectiveCoefficient: number;
  /** The volume-weighted mean of k along this axis: for open and closed cells, the open fraction. */
  meanCoefficient: number;
  connected: boolean;
  /** The mean coefficient over the effective one; null if the sides are not connected. */
  tortuosity: number | null;
  result: Result;
}

/** This rank's share of the integral of a field over the box. */
function integral({ region }: Description, widths: readonly Float64Array[], field: Field): number {
  const own = widths.with(
    0,
    widths[0].subarray(region.firstIndex ?? 0).subarray(0, region.shape[0]),
  );
  let position = 0;
  const along = (axis: number): number => {
    let total = 0;
    for (const width of own[axis])
      total += width * (axis === own.length - 1 ? valueAt(field, position++) : along(axis + 1));
    return total;
  };
  return along(0);
}

/** `effective`, for a medium that lies in slabs across ranks. */
export async function effectiveOn(
  ranks: Ranks,
  medium: Medium,
  options: EffectiveOptions = {},
): Promise<{ axes: AxisFlow[] }> {
  checkKeys('the medium', medium, ['shape', 'coefficient', 'spacing']);
  checkKeys('the options of effective', options, ['axes', 'method', 'signal', 'onIteration']);
  const shape = readShape(medium.shape);
  const problem = { ...medium, spacing: medium.spacing ?? 1, centering: 'cell' } as const;
  const [from, to] = slabBoundaries(shape[0], ranks.size).slice(ranks.rank);
  const description = describeProblem(problem, [from, to]);
  const widths = description.axes.map((axis) => cellWidths(axis, true));
  const lengths = widths.map((values) => values.reduce((a, b) => a + b));
  const wanted = (options.axes ?? [...shape.keys()]).map((axis) =>
    checkInteger('The axis', axis, 0, shape.length - 1),
  );

  const axes: AxisFlow[] = [];
  for (const axis of wanted) {
    const boundary = shape.map((_, other): AxisBoundary =>
      other === axis ? { low: { dirichlet: 1 }, high: 'dirichlet' } : 'neumann',
    );
    const result = await solveOn(
      ranks,
      { ...problem, boundary },
      { stop: 'error', ...options.method },
      {
        signal: options.signal,
        onIteration: (progress) => options.onIteration?.({ ...progress, axis }),
      },
    );
    const connected = result.connected?.[axis] ?? false;
    // Near u = 0 a float has digits to spare; near u = 1 a tiny flux would be lost in rounding.
    const flux = connected && result.inflow ? -result.inflow[axis][1] : 0;
    const effectiveCoefficient = (flux * lengths[axis]) / product(lengths.toSpliced(axis, 1));
    const [total] = combine(ranks, [
      integral(description, widths, description.axes[axis].coefficient),
    ]);
    const meanCoefficient = total / product(lengths);
    const tortuosity = connected ? meanCoefficient / effectiveCoefficient : null;
    axes.push({ axis, flux, effectiveCoefficient, meanCoefficient, connected, tortuosity, result });
  }
  return { axes };
}

/** The flux, effective coefficient and tortuosity along each axis, with no flow through the other sides. */
export function effective(
  medium: Medium,
  options?: EffectiveOptions,
): Promise<{ axes: AxisFlow[] }> {
  return effectiveOn(singleRank, medium, options);
}
