import { combine, type Ranks, singleRank } from '@anisogrid/simd/internal';
import { InputError } from '@anisogrid/laurent';
import { type FluxBounds, ROUNDINGS_PER_TERM, ROUNDOFF } from './bounds/flux-bounds.js';
import { slabBoundaries } from './operator/discretize.js';
import { cellWidths } from './operator/sides/geometry.js';
import { checkInteger, checkKeys, checkNumber, product, valueAt } from './problem/checks.js';
import { type Description, describeProblem, readShape } from './problem/describe.js';
import { inUnitCells } from './problem/geometry.js';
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
  /** The faces beside the flow: sealed, by default, or periodic. */
  sides?: 'neumann' | 'periodic';
  /** Stops once the bounds on the flux are this close, relatively, in place of the tolerance. */
  accuracy?: number;
  /** At most this many iterations along each axis. The bounds hold for what they reach. */
  budget?: number;
  method?: Method;
  signal?: AbortSignal;
  onIteration?: (progress: Progress & { axis: number }) => void;
}

/** The flow along one axis, from u = 1 on its low side to u = 0 on its high side. */
export interface AxisFlow {
  axis: number;
  flux: number;
  /** The exact flux of the discrete problem lies between these. Null for a tensor, and with periodic faces. */
  fluxBounds: [number, number] | null;
  /** The constant coefficient that would carry the same flux. */
  effectiveCoefficient: number;
  effectiveCoefficientBounds: [number, number] | null;
  /** The volume-weighted mean of k along this axis: for open and closed cells, the open fraction. */
  meanCoefficient: number;
  connected: boolean;
  /** The mean coefficient over the effective one; null if the sides are not connected. */
  tortuosity: number | null;
  tortuosityBounds: [number, number] | null;
  result: Result;
}

function weightedSum(weights: Float64Array, field: Field, first: number): number {
  let total = 0;
  for (let k = 0; k < weights.length; k++) total += weights[k] * valueAt(field, first + k);
  return total;
}

/** This rank's share of the integral of a field over the box. */
function integral({ region }: Description, widths: readonly Float64Array[], field: Field): number {
  const own = widths.with(
    0,
    widths[0].subarray(region.firstIndex ?? 0).subarray(0, region.shape[0]),
  );
  const along = (axis: number, line: number): number => {
    const lengths = own[axis];
    const first = line * lengths.length;
    if (axis === own.length - 1) return weightedSum(lengths, field, first);
    return lengths.reduce((total, width, k) => total + width * along(axis + 1, first + k), 0);
  };
  return along(0, 0);
}

/** Bounds that are moved apart by what so many roundings can lose. */
function widened(lower: number, upper: number, roundings: number): [number, number] {
  const slack = ROUNDOFF * (roundings + ROUNDINGS_PER_TERM);
  return [lower * (1 - slack), upper * (1 + slack)];
}

/** `effective`, for a medium that lies in slabs across ranks. */
export async function effectiveOn(
  ranks: Ranks,
  medium: Medium,
  options: EffectiveOptions = {},
): Promise<{ axes: AxisFlow[] }> {
  checkKeys('the medium', medium, ['shape', 'coefficient', 'spacing']);
  checkKeys('the options of effective', options, [
    'axes',
    'sides',
    'accuracy',
    'budget',
    'method',
    'signal',
    'onIteration',
  ]);
  const shape = readShape(medium.shape);
  const problem = inUnitCells(medium);
  const [from, to] = slabBoundaries(shape[0], ranks.size).slice(ranks.rank);
  const description = describeProblem(problem, [from, to]);
  const widths = description.axes.map((axis) => cellWidths(axis, true));
  const lengths = widths.map((values) => values.reduce((a, b) => a + b));
  const wanted = (options.axes ?? [...shape.keys()]).map((axis) =>
    checkInteger('The axis', axis, 0, shape.length - 1),
  );

  const { operator } = description;
  const hasTensor = operator.kind === 'field' && operator.tensor !== null;
  const accuracy =
    options.accuracy === undefined
      ? undefined
      : checkNumber('accuracy', options.accuracy, 'positive');
  if (hasTensor && accuracy !== undefined)
    throw new InputError('accuracy needs bounds on the flux, and a tensor has none.');
  const { sides = 'neumann' } = options;
  if (sides !== 'neumann' && sides !== 'periodic')
    throw new InputError('sides must be "neumann" or "periodic".');
  if (sides === 'periodic' && accuracy !== undefined)
    throw new InputError('accuracy needs bounds on the flux, and periodic sides have none.');
  // The sums over each axis, in the lengths and in the mean.
  const roundings = 3 * shape.reduce((a, b) => a + b, ranks.size);

  const axes: AxisFlow[] = [];
  for (const axis of wanted) {
    const boundary = shape.map((_, other): AxisBoundary =>
      other === axis ? { low: { dirichlet: 1 }, high: 'dirichlet' } : sides,
    );
    let proved = null as FluxBounds | null;
    const receive = (bounds: FluxBounds): void => void (proved = bounds);
    const result = await solveOn(
      ranks,
      { ...problem, boundary },
      { stop: 'error', ...options.method },
      {
        signal: options.signal,
        budget: options.budget,
        onIteration: (progress) => options.onIteration?.({ ...progress, axis }),
      },
      hasTensor || sides === 'periodic' ? undefined : { axis, accuracy, receive },
    );
    const connected = result.connected?.[axis] ?? false;
    const perFlux = lengths[axis] / product(lengths.toSpliced(axis, 1));
    const outflow = connected && result.inflow ? -result.inflow[axis][1] : 0;
    const hasClosedForm = !connected || operator.kind === 'constant';
    const exact = connected ? valueAt(description.axes[axis].coefficient, 0) / perFlux : 0;
    const flux = hasClosedForm ? exact : (proved?.estimate ?? outflow);
    const fluxBounds: AxisFlow['fluxBounds'] = hasClosedForm
      ? widened(exact, exact, roundings)
      : proved && [proved.lower, proved.upper];
    const effectiveCoefficient = flux * perFlux;
    const bounds =
      fluxBounds && widened(fluxBounds[0] * perFlux, fluxBounds[1] * perFlux, roundings);
    const [total] = combine(ranks, [
      integral(description, widths, description.axes[axis].coefficient),
    ]);
    const meanCoefficient = total / product(lengths);
    const tortuosity = connected ? meanCoefficient / effectiveCoefficient : null;
    const tortuosityBounds =
      connected && bounds
        ? widened(meanCoefficient / bounds[1], meanCoefficient / bounds[0], roundings)
        : null;
    axes.push({
      axis,
      flux,
      fluxBounds,
      effectiveCoefficient,
      effectiveCoefficientBounds: bounds,
      meanCoefficient,
      connected,
      tortuosity,
      tortuosityBounds,
      result,
    });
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
