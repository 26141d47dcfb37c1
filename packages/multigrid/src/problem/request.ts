import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field, Problem, SolutionArray, SolveManyOptions, SolveOptions } from '../types.js';
import {
  checkField,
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
  /** Is shown u, by cell of this rank, while that still lies in the workspace. */
  inspect?(valueAt: (cell: number) => number): void;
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

const SHARED_KEYS = ['rhsImaginary', 'solution', 'tolerance', 'budget', 'signal', 'onIteration'];
const OUT_TYPES: readonly unknown[] = ['Float64Array', 'Float32Array'];

export function readRequest(
  problem: Problem,
  rhs: Field | undefined,
  options: SolveOptions<SolutionArray>,
  region: Region,
): Request {
  checkKeys('the options of solve', options, [...SHARED_KEYS, 'guess', 'out']);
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

/** The requests of `solveMany`, whose values are all checked before any is solved for. */
export function readRequests(
  problem: Problem,
  list: readonly Field[],
  options: SolveManyOptions,
  region: Region,
): Request[] {
  checkKeys('the options of solveMany', options, SHARED_KEYS);
  const fieldsOf = (name: string, fields: readonly Field[]): Field[] => {
    if (!Array.isArray(fields))
      throw new InputError(`${name} must be a list of fields, got ${describeValue(fields)}.`);
    return Array.from(fields, (field, k) => checkField(`${name}[${k}]`, field, region, 'finite'));
  };
  const real = fieldsOf('rhs', list);
  const imaginary = options.rhsImaginary && fieldsOf('rhsImaginary', options.rhsImaginary);
  if (imaginary && imaginary.length !== real.length)
    throw new InputError(`rhsImaginary lists ${imaginary.length} fields, and rhs ${real.length}.`);
  return real.map((rhs, k) =>
    readRequest(problem, rhs, { ...options, rhsImaginary: imaginary?.[k] }, region),
  );
}
