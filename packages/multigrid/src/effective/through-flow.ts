import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks } from '@anisogrid/simd/internal';
import {
  type FluxBounds,
  relativeWidth,
  ROUNDINGS_PER_TERM,
  ROUNDOFF,
} from '../bounds/flux-bounds.js';
import type { Field } from '../field.js';
import { checkNumber, valueAt } from '../problem/checks.js';
import { describeProblem, readShape } from '../problem/describe.js';
import type { Description } from '../problem/description.js';
import { checkedExtremesOf } from '../problem/extremes.js';
import { inUnitCells } from '../problem/geometry.js';
import { solveOn } from '../solver/solver.js';
import { cellWidths } from '../system/geometry.js';
import type { Method, Progress, Result } from '../types.js';
import { readSlices, type Slice, valuesOn } from './slices.js';
import { type Medium, throughFlowProblem, wantedAxes } from './sample.js';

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
  /** False keeps no field: each result's `solution` is empty. */
  solution?: boolean;
  /** Give each axis u on these slices, which for a picture spares the whole `solution`. */
  slices?: readonly Slice[];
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
  /** The largest coefficient, which in a scan is the fluid's, over the effective one; null if not connected. */
  formationFactor: number | null;
  /** If asked for: u on each slice. */
  slices?: Float64Array[];
  result: Result;
}

function weightedSum(weights: Float64Array, field: Field, first: number): number {
  let total = 0;
  for (let k = 0; k < weights.length; k++) total += weights[k] * valueAt(field, first + k);
  return total;
}

export const lengthsOf = ({ axes }: Description): number[] =>
  axes.map((axis) => cellWidths(axis, true).reduce((a, b) => a + b));

/** The volume-weighted mean of k along an axis. */
export function meanOf(description: Description, wanted: number, ranks: Ranks): number {
  const { region, axes } = description;
  const own = axes.map((axis) => cellWidths(axis, true));
  own[0] = own[0].subarray(region.firstIndex ?? 0).subarray(0, region.shape[0]);
  const along = (axis: number, line: number): number => {
    const lengths = own[axis];
    const first = line * lengths.length;
    if (axis === own.length - 1) return weightedSum(lengths, axes[wanted].coefficient, first);
    return lengths.reduce((total, width, k) => total + width * along(axis + 1, first + k), 0);
  };
  return combine(ranks, [along(0, 0)])[0] / product(lengthsOf(description));
}

/** The largest k along an axis. */
export const largestOf = ({ axes }: Description, axis: number, ranks: Ranks): number =>
  combine(ranks, [checkedExtremesOf(axes[axis].coefficient).most], Math.max)[0];

/** Bounds that are moved apart by what so many roundings can lose. */
function widened(lower: number, upper: number, roundings: number): [number, number] {
  const slack = ROUNDOFF * (roundings + ROUNDINGS_PER_TERM);
  return [lower * (1 - slack), upper * (1 + slack)];
}

// Bounds that are this close vouch for the energy, which is then the best estimate of the flux.
const VOUCHING_WIDTH = 1e-5;

/** The flow along each axis of a medium, which may lie in slabs across ranks. */
export async function throughFlows(
  ranks: Ranks,
  medium: Medium,
  options: EffectiveOptions,
): Promise<{ axes: AxisFlow[] }> {
  const shape = readShape(medium.shape);
  const problem = inUnitCells(medium);
  const description = describeProblem(problem, ranks);
  const lengths = lengthsOf(description);
  const wanted = wantedAxes(options.axes, shape);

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
  const slices = readSlices(options.slices, shape);
  if (slices && (hasTensor || sides === 'periodic'))
    throw new InputError('slices cannot be combined with a tensor, or with periodic sides.');
  // The sums over each axis, in the lengths and in the mean.
  const roundings = 3 * shape.reduce((a, b) => a + b, ranks.size);

  const axes: AxisFlow[] = [];
  for (const axis of wanted) {
    let proved = null as FluxBounds | null;
    const receive = (bounds: FluxBounds): void => void (proved = bounds);
    let seen: Float64Array[] | undefined;
    const inspect = (u: (cell: number) => number): void => {
      seen = slices?.map((slice) => valuesOn(slice, description.region, u));
    };
    const result = await solveOn(
      ranks,
      throughFlowProblem(medium, axis, sides),
      options.method,
      {
        signal: options.signal,
        budget: options.budget,
        solution: options.solution,
        onIteration: (progress) => options.onIteration?.({ ...progress, axis }),
      },
      hasTensor || sides === 'periodic' ? undefined : { axis, accuracy, receive, inspect },
    );
    const connected = result.connected?.[axis] ?? false;
    const perFlux = lengths[axis] / product(lengths.toSpliced(axis, 1));
    const outflow = connected && result.inflow ? -result.inflow[axis][1] : 0;
    const hasClosedForm = !connected || operator.kind === 'constant';
    const exact = connected ? valueAt(description.axes[axis].coefficient, 0) / perFlux : 0;
    const isLoose = accuracy !== undefined || result.status === 'max-iterations';
    const estimate =
      proved && (isLoose || relativeWidth(proved) <= VOUCHING_WIDTH) ? proved.estimate : outflow;
    const flux = hasClosedForm
      ? exact
      : Math.min(Math.max(estimate, proved?.lower ?? 0), proved?.upper ?? Infinity);
    const fluxBounds: AxisFlow['fluxBounds'] = hasClosedForm
      ? widened(exact, exact, roundings)
      : proved && [proved.lower, proved.upper];
    const effectiveCoefficient = flux * perFlux;
    const bounds =
      fluxBounds && widened(fluxBounds[0] * perFlux, fluxBounds[1] * perFlux, roundings);
    const meanCoefficient = meanOf(description, axis, ranks);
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
      formationFactor: connected
        ? largestOf(description, axis, ranks) / effectiveCoefficient
        : null,
      ...(seen && { slices: seen }),
      result,
    });
  }
  return { axes };
}
