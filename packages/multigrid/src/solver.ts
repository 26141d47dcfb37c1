import { InputError } from '@anisogrid/laurent';
import {
  acquireWorkspace,
  returnWorkspace,
  type Workspace,
  WorkspaceFullError,
} from '@anisogrid/simd/internal';
import { type Ranks, singleRank } from '@anisogrid/toeplitz/internal';
import { slabBoundaries } from './discretize.js';
import type { Request } from './iteration/unknowns.js';
import {
  checkField,
  checkKeys,
  checkLength,
  formatShape,
  isRecord,
  product,
  type Region,
} from './problem/checks.js';
import { describeProblem, readShape } from './problem/describe.js';
import { type NamedMethod, readMethod } from './problem/method.js';
import { ConvergenceError, hasFailed } from './result.js';
import { Session } from './session.js';
import type {
  Field,
  Method,
  Problem,
  ProblemUpdate,
  Result,
  SolveOptions,
  Solver,
} from './types.js';

// One process can use 4 GiB. No point takes fewer bytes, with constant coefficients and with fields.
export const MAX_POINTS = 2 ** 32 / 25;
export const MAX_FIELD_POINTS = 2 ** 32 / 72;
const YIELD_MILLISECONDS = 50;

const tooLarge = (shape: readonly number[]): InputError =>
  new InputError(
    `This problem on ${formatShape(shape)} points needs more than the 4 GiB that one process can use. ` +
      'Split it across more processes with MPI: mpirun -np N anisogrid solve … --mpi.',
  );

/** A deep copy, in which an array that occurs twice is copied once. */
function copyOf<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (!copies.has(value)) {
    if (isRecord(value)) {
      copies.set(
        value,
        Object.fromEntries(
          Object.entries(value).map(([key, entry]) => [key, copyOf(entry, copies)]),
        ),
      );
    } else if (Array.isArray(value)) {
      copies.set(
        value,
        value.map((entry: unknown) => copyOf(entry, copies)),
      );
    } else {
      copies.set(value, value instanceof DataView ? value : Uint8Array.prototype.slice.call(value));
    }
  }
  return copies.get(value) as T;
}

function readRequest(sources: readonly unknown[], options: SolveOptions, region: Region): Request {
  const { guess, out, signal, onIteration } = options;
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    throw new InputError('signal must be an AbortSignal.');
  if (onIteration !== undefined && typeof onIteration !== 'function')
    throw new InputError('onIteration must be a function.');
  if (
    out !== undefined &&
    (out?.[Symbol.toStringTag] !== 'Float64Array' || out.length !== product(region.shape))
  ) {
    throw new InputError(
      `out must be a Float64Array of ${product(region.shape)} values, for the shape ${formatShape(region.shape)}.`,
    );
  }
  return {
    sources: sources.flatMap((source, part) =>
      source === undefined
        ? []
        : [checkLength(part === 0 ? 'rhs' : 'rhsImaginary', source, region, 'finite')],
    ),
    guess: guess === undefined ? undefined : checkLength('guess', guess, region, 'finite'),
    out,
  };
}

const forgotten = new FinalizationRegistry<Workspace>((workspace) => workspace.stopThreads());

/** Owns a workspace, and runs the calls on it one after the other. */
class QueuedSolver implements Solver {
  private readonly workspace: Workspace;
  private readonly named: NamedMethod;
  private readonly region: Region;
  private readonly slab?: [number, number];
  private session: Session | null = null;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private isDisposed = false;

  /** With `isOneShot` the problem's arrays are not needed after the first solve has begun. */
  constructor(
    private problem: Problem,
    method: Method | undefined,
    private readonly ranks: Ranks,
    isOneShot: boolean,
  ) {
    const startedAt = performance.now();
    if (!isRecord(problem as unknown)) checkKeys('the problem', problem, []);
    this.named = readMethod(problem.method, method);
    const shape = readShape(problem.shape);
    const boundaries = slabBoundaries(shape[0], ranks.size);
    const [from, to] = boundaries.slice(ranks.rank);
    this.slab = ranks.size > 1 ? [from, to] : undefined;
    this.region = { shape: shape.with(0, to - from), firstIndex: from };
    if (product(shape) / ranks.size > MAX_POINTS) throw tooLarge(shape);
    this.workspace = acquireWorkspace();
    try {
      if (!isOneShot) {
        this.problem = copyOf({ ...problem, method: undefined });
        checkField('rhs', problem.rhs ?? 0, this.region, 'finite');
        checkField('rhsImaginary', problem.rhsImaginary ?? 0, this.region, 'finite');
      }
      this.setUp(this.problem, startedAt);
    } catch (error) {
      returnWorkspace(this.workspace);
      throw error;
    }
    forgotten.register(this, this.workspace, this);
  }

  async solve(rhs?: Field, options: SolveOptions = {}): Promise<Result> {
    checkKeys('the options of solve', options, [
      'rhsImaginary',
      'guess',
      'out',
      'signal',
      'onIteration',
    ]);
    const { problem } = this;
    const sources = [
      rhs ?? problem.rhs ?? 0,
      options.rhsImaginary ?? (rhs === undefined ? problem.rhsImaginary : undefined),
    ];
    const given = readRequest(sources, options, this.region);
    const request =
      this.waiting === 0 ? given : { ...copyOf({ ...given, out: undefined }), out: given.out };
    const { signal, onIteration } = options;

    return this.enqueue(async () => {
      signal?.throwIfAborted();
      const steps = (this.session ?? this.setUp(this.problem, performance.now())).solve(request);
      for (let yieldedAt = performance.now(); ;) {
        const step = this.withinMemory(() => steps.next());
        if (step.done) {
          if (hasFailed(step.value)) throw new ConvergenceError(step.value);
          return step.value;
        }
        onIteration?.(step.value);
        // Timers, signals and a page's rendering get their turn.
        if (performance.now() - yieldedAt > YIELD_MILLISECONDS) {
          await new Promise((resume) => setTimeout(resume));
          yieldedAt = performance.now();
        }
        signal?.throwIfAborted();
      }
    });
  }

  async update(changes: ProblemUpdate): Promise<void> {
    const copied = copyOf(
      checkKeys('the update', changes, ['coefficient', 'reaction', 'boundary', 'fixed']),
    );
    return this.enqueue(async () => {
      const problem = { ...this.problem, ...copied };
      this.setUp(problem, performance.now());
      this.problem = problem;
    });
  }

  dispose(): void {
    if (this.isDisposed) return;
    const release = (): void => {
      this.session = null;
      forgotten.unregister(this);
      returnWorkspace(this.workspace);
    };
    this.isDisposed = true;
    if (this.waiting === 0) release();
    else void this.queue.then(release);
  }

  /** After a failure there is no session, and the next solve sets the last good problem up again. */
  private setUp(problem: Problem, startedAt: number): Session {
    const description = describeProblem(problem, this.slab);
    if (description.operator.kind === 'matrix' && this.slab) {
      throw new InputError(
        'A "matrix" cannot be split across ranks, since each would have to hold it whole.',
      );
    }
    const hasFields = ['field', 'matrix'].includes(description.operator.kind);
    if (hasFields && product(description.shape) / this.ranks.size > MAX_FIELD_POINTS)
      throw tooLarge(description.shape);
    this.session = null;
    const options = { isComplex: problem.rhsImaginary !== undefined, startedAt };
    this.session = this.withinMemory(
      () => new Session(this.workspace, description, this.named, this.ranks, options),
    );
    return this.session;
  }

  private withinMemory<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof WorkspaceFullError ? tooLarge(this.problem.shape) : error;
    }
  }

  /** Starts `work` at once if nothing is waiting, so that it reads its inputs before they can change. */
  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.isDisposed) throw new InputError('This solver has been disposed of.');
    const [previous, isIdle] = [this.queue, this.waiting++ === 0];
    let finish = (): void => undefined;
    this.queue = new Promise<void>((resolve) => (finish = resolve));
    return (isIdle ? work() : previous.then(work)).finally(() => {
      this.waiting--;
      finish();
    });
  }
}

export const createSolverOn = async (
  ranks: Ranks,
  problem: Problem,
  method?: Method,
): Promise<Solver> => new QueuedSolver(problem, method, ranks, false);

export async function solveOn(
  ranks: Ranks,
  problem: Problem,
  method?: Method,
  options?: SolveOptions,
): Promise<Result> {
  const solver = new QueuedSolver(problem, method, ranks, true);
  try {
    return await solver.solve(undefined, options);
  } finally {
    solver.dispose();
  }
}

/** Sets a problem up once, for any number of right-hand sides. Its arrays are copied. */
export function createSolver(problem: Problem, method?: Method): Promise<Solver> {
  return createSolverOn(singleRank, problem, method);
}

/**
 * Solves −Σᵢ ∂ᵢ(kᵢ ∂ᵢu) + c·u = f. Rejects with an `InputError` for a problem that has no answer,
 * and with a `ConvergenceError` if the accuracy asked is not reached.
 *
 * @example const { solution } = await solve({ shape: [1000, 777], rhs: 1 });
 */
export function solve(problem: Problem, method?: Method, options?: SolveOptions): Promise<Result> {
  return solveOn(singleRank, problem, method, options);
}
