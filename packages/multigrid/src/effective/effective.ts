import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank } from '@anisogrid/simd/internal';
import { densityInCells, facesOf } from '../flows/flux.js';
import { checkKeys, regionOf } from '../problem/checks.js';
import { describeProblem, geometryOf, readShape } from '../problem/describe.js';
import { inUnitCells } from '../problem/geometry.js';
import { ConvergenceError } from '../result.js';
import { withinMachine } from '../session/slabs.js';
import type { Geometry } from '../types.js';
import { effectiveGradient } from './gradient.js';
import { periodicTensor } from './periodic.js';
import {
  type Medium,
  prepareSample,
  problemOn,
  type SampleOptions,
  throughFlowProblem,
  wantedAxes,
} from './sample.js';
import { throughFlows } from './through-flow.js';
import { upscale, type Upscaled } from './upscale.js';
import type * as throughFlow from './through-flow.js';

/** Options of `effective`. */
export interface EffectiveOptions extends throughFlow.EffectiveOptions, SampleOptions {
  /** Solve the cell problems of a medium that repeats, and give their `tensor`. */
  periodic?: boolean;
  /** The cells of a block along each axis. The result then has `blocks`, from `upscale`, and no `axes`. */
  blocks?: readonly number[];
  /** Give each axis its `fluxDensity`. */
  fluxDensity?: boolean;
  /** Give each axis its `gradient`. */
  gradient?: boolean;
}

/** The flow along one axis, as u falls by 1 along it. */
export interface AxisFlow extends throughFlow.AxisFlow {
  /** If asked for: −k∇u in each cell, with the shape (axes, …shape). */
  fluxDensity?: Float64Array;
  /** If asked for: the derivative of the effective coefficient by each cell's k. With a k for each axis, its shape is (axes, …shape). */
  gradient?: Float64Array;
}

/** What `effective` finds. */
export interface Effective extends Geometry {
  /** After any crop. */
  shape: number[];
  axes: AxisFlow[];
  /** With `periodic`. Entry (a, b) is the mean flux along a, for a mean gradient of −1 along b. */
  tensor?: number[][];
  blocks?: Upscaled;
}

const KEYS = [
  'axes',
  'accuracy',
  'budget',
  'solution',
  'slices',
  'method',
  'signal',
  'onIteration',
  'crop',
  'labels',
  'contacts',
  'reciprocal',
  'sides',
  'periodic',
  'blocks',
  'fluxDensity',
  'gradient',
];

/** The flows through a medium that has its coefficients, and whose options have been checked. */
export async function flowsOn(
  ranks: Ranks,
  medium: Medium,
  { periodic, fluxDensity: wantsDensity = false, ...rest }: EffectiveOptions,
): Promise<Pick<Effective, 'axes' | 'tensor'>> {
  if (periodic) return periodicTensor(ranks, medium, rest, wantsDensity);
  const { axes } = await throughFlows(ranks, medium, {
    ...rest,
    solution: wantsDensity || rest.solution,
  });
  const withDensity = (flow: AxisFlow): AxisFlow => ({
    ...flow,
    fluxDensity: densityInCells(
      ...facesOf(throughFlowProblem(medium, flow.axis, rest.sides), flow.result.solution, ranks),
    ),
  });
  return { axes: wantsDensity ? axes.map(withDensity) : axes };
}

/** The same in one process, in as many slabs as it takes. */
function flowsOf(medium: Medium, options: EffectiveOptions): ReturnType<typeof flowsOn> {
  const { method, signal, onIteration, ...plain } = options;
  const { periodic, sides, solution = true, fluxDensity } = plain;
  const shape = readShape(medium.shape);
  const axes = wantedAxes(plain.axes, shape);
  const kept = Number(solution) + (fluxDensity ? shape.length : 0);
  return withinMachine({
    ...{ operation: 'effective', method, signal, hear: onIteration, needsGrid: periodic },
    problem: periodic
      ? problemOn(medium, 'periodic')
      : throughFlowProblem(medium, axes[0] ?? 0, sides === 'periodic' ? sides : 'neumann'),
    fields: { inside: () => (periodic ? shape.length : 0), returned: kept * axes.length },
    inOneMemory: () => flowsOn(singleRank, medium, options),
    forSlabs: () => ({ medium, options: plain }),
  });
}

/** `effective`, for a medium that lies in slabs across ranks. */
export async function effectiveOn(
  ranks: Ranks,
  given: Medium,
  options: EffectiveOptions = {},
): Promise<Effective> {
  checkKeys('the options of effective', options, KEYS);
  const {
    crop,
    labels,
    contacts,
    reciprocal = false,
    blocks,
    periodic = false,
    fluxDensity: wantsDensity = false,
    gradient = false,
    ...rest
  } = options;
  for (const [key, value] of Object.entries({
    periodic,
    reciprocal,
    fluxDensity: wantsDensity,
    gradient,
    solution: rest.solution ?? true,
  })) {
    if (typeof value !== 'boolean')
      throw new InputError(`${key} must be true or false, got ${describeValue(value)}.`);
  }
  const whole = Object.entries({ crop, blocks, gradient }).find(([, value]) => value);
  if (whole && ranks.size > 1)
    throw new InputError(
      `${whole[0]} needs the whole medium in one process, and cannot be split across ranks.`,
    );
  if (rest.slices !== undefined && (periodic || blocks))
    throw new InputError(`slices cannot be combined with ${periodic ? 'periodic' : 'blocks'}.`);
  if (rest.sides !== undefined && (periodic || blocks))
    throw new InputError(`sides cannot be combined with ${periodic ? 'periodic' : 'blocks'}.`);
  // Labels concern only a rank's own cells.
  const own =
    ranks.size > 1 ? { ...given, shape: regionOf(readShape(given.shape), ranks).shape } : given;
  const sample = prepareSample(own, { crop, labels, contacts, reciprocal });
  const medium = own === given ? sample : { ...sample, shape: given.shape };
  const cells = describeProblem(inUnitCells({ shape: medium.shape, spacing: medium.spacing }));
  const grid = { shape: [...cells.shape], ...geometryOf(cells) };
  if (blocks !== undefined) {
    const { axes, method, signal, accuracy, budget } = rest;
    const [other] =
      Object.entries({ periodic, fluxDensity: wantsDensity, gradient, accuracy, budget }).find(
        ([, value]) => value,
      ) ?? [];
    if (other)
      throw new InputError(
        `${other} cannot be combined with blocks, which give only their coefficients.`,
      );
    return {
      ...grid,
      axes: [],
      blocks: await upscale(medium, { blocks, axes, method, signal }),
    };
  }
  if (periodic) {
    const bounded = (['accuracy', 'budget'] as const).find((key) => rest[key] !== undefined);
    if (bounded)
      throw new InputError(
        `${bounded} needs bounds on the flux, and periodic cell problems have none. Set the tolerance instead.`,
      );
  }
  const asked = {
    ...rest,
    periodic,
    fluxDensity: wantsDensity,
    ...(gradient && { solution: true }),
  };
  const found = await (ranks.size > 1 ? flowsOn(ranks, medium, asked) : flowsOf(medium, asked));
  for (const flow of gradient ? found.axes : []) {
    const problem = periodic
      ? problemOn(medium, 'periodic')
      : throughFlowProblem(medium, flow.axis, rest.sides);
    flow.gradient = effectiveGradient(problem, flow.axis, flow.result.solution);
  }
  for (const { result } of rest.solution === false ? found.axes : [])
    result.solution = new Float64Array(0);
  return { ...grid, ...found };
}

/** The flux, effective coefficient and tortuosity along each axis, with no flow through the other sides. */
export function effective(medium: Medium, options?: EffectiveOptions): Promise<Effective> {
  return effectiveOn(singleRank, medium, options);
}

/** One of many media. A function is called only when the sample's turn has come. */
export interface Sample {
  name: string;
  medium: Medium | (() => Medium | Promise<Medium>);
}

/** A sample's outcome, or why it has none. Its solutions are left empty, to keep memory level. */
export type SampleOutcome = { name: string } & (
  (Effective & { error?: undefined }) | { error: string; reason: 'input' | 'convergence' }
);

/** `effective` for each of many samples. One that is bad, or does not converge, does not stop the rest. */
export async function effectiveEach(
  samples: Iterable<Sample>,
  {
    onSample,
    ...options
  }: EffectiveOptions & { onSample?: (outcome: SampleOutcome) => unknown } = {},
): Promise<{ samples: SampleOutcome[] }> {
  checkKeys('the options of effectiveEach', options, KEYS);
  const outcomes: SampleOutcome[] = [];
  for (const { name, medium } of samples) {
    let outcome: SampleOutcome;
    try {
      const found = await effective(typeof medium === 'function' ? await medium() : medium, {
        ...options,
        solution: false,
      });
      outcome = { name, ...found };
    } catch (error) {
      options.signal?.throwIfAborted();
      const message = error instanceof Error ? error.message : String(error);
      outcome = {
        name,
        error: message,
        reason: error instanceof ConvergenceError ? 'convergence' : 'input',
      };
    }
    outcomes.push(outcome);
    await onSample?.(outcome);
  }
  return { samples: outcomes };
}
