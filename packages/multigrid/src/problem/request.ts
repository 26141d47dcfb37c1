import { InputError } from '@anisogrid/laurent';
import type { Field, Problem, SolutionArray, SolveOptions } from '../types.js';
import {
  checkInteger,
  checkKeys,
  checkLength,
  checkNumber,
  formatShape,
  product,
  type Region,
} from './checks.js';

/** Asks for bounds on the flux of a flow along one axis, from sides at 1 to sides at 0. */
export interface Proof {
  readonly axis: number;
  /** If given, the solve stops on the bounds. */
  readonly accuracy?: number;
  /** Not called unless the conductances vary, and a path joins the sides. */
  receive(bounds: { lower: number; upper: number; estimate: number }): void;
}

/** What one solve asks for. The values in its arrays are checked as they are loaded. */
export interface Request {
  /** The real part of f and, if it is complex, the imaginary part. */
  readonly sources: readonly Field[];

  readonly guess?: Field;
  /** Empty if the solution is not wanted. */
  readonly out?: SolutionArray;
  readonly tolerance?: number;
  readonly budget?: number;
  readonly proof?: Proof;
}

const KEYS = [
  'rhsImaginary',
  'guess',
  'out',
  'solution',
  'tolerance',
  'budget',
  'signal',
  'onIteration',
];
const OUT_TYPES: readonly unknown[] = ['Float64Array', 'Float32Array'];

export function readRequest(
  problem: Problem,
  rhs: Field | undefined,
  options: SolveOptions<SolutionArray>,
  region: Region,
): Request {
  checkKeys('the options of solve', options, KEYS);
  const { guess, out, tolerance, budget, signal, onIteration } = options;
  const { solution = true } = options;
  if (typeof solution !== 'boolean') throw new InputError('solution must be true or false.');
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    throw new InputError('signal must be an AbortSignal.');
  if (onIteration !== undefined && typeof onIteration !== 'function')
    throw new InputError('onIteration must be a function.');
  const size = product(region.shape);
  if (
    out !== undefined &&
    (!OUT_TYPES.includes(out?.[Symbol.toStringTag]) || out.length !== size)
  ) {
    throw new InputError(
      `out must be a Float64Array or a Float32Array of ${size} values, for the shape ${formatShape(region.shape)}.`,
    );
  }
  const imaginary = options.rhsImaginary ?? (rhs === undefined ? problem.rhsImaginary : undefined);
  const fieldOf = (name: string, value: unknown): Field =>
    checkLength(name, value, region, 'finite');
  return {
    sources: [
      fieldOf('rhs', rhs ?? problem.rhs ?? 0),
      ...(imaginary === undefined ? [] : [fieldOf('rhsImaginary', imaginary)]),
    ],

    guess: guess === undefined ? undefined : fieldOf('guess', guess),
    out: out ?? (solution || problem.probes ? undefined : new Float64Array(0)),
    tolerance:
      tolerance === undefined ? undefined : checkNumber('tolerance', tolerance, 'nonnegative'),
    budget: budget === undefined ? undefined : checkInteger('budget', budget, 0, 1e9),
  };
}
