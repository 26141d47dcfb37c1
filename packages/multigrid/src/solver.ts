import { type Ranks, type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import { InputError } from '@anisogrid/laurent';
import { slabBoundaries } from './operator/discretize.js';
import { placeSources } from './physics/sources.js';
import { solveWithTotals } from './physics/totals.js';
import {
  checkField,
  checkKeys,
  formatShape,
  isRecord,
  product,
  type Region,
} from './problem/checks.js';
import { copyOf, sealedCopyOf } from './problem/copy.js';
import { type Description, describeProblem, geometryOf, readShape } from './problem/describe.js';
import { type NamedMethod, readMethod } from './problem/method.js';
import { type Proof, readRequest } from './problem/request.js';
import { ConvergenceError, hasFailed } from './result.js';
import { acquireSession, returnSession } from './session/pool.js';
import type { Order, Session } from './session/session.js';
import type { Prepared } from './session/set-up.js';
import type {
  Field,
  Method,
  Problem,
  ProblemUpdate,
  Result,
  SolutionArray,
  SolveOptions,
  Solver,
} from './types.js';

// One process can use 4 GiB. No point takes fewer bytes, with constant coefficients and with fields.
export const MAX_POINTS = 2 ** 32 / 25;
export const maxFieldPoints = (shape: readonly number[]): number =>
  2 ** 32 / (shape.filter((length) => length > 1).length > 2 ? 112 : 86);
const YIELD_MILLISECONDS = 50;

const tooLarge = (shape: readonly number[], capacity = 2 ** 32): InputError =>
  new InputError(
    `This problem on ${formatShape(shape)} points needs more than the ` +
      (capacity < 2 ** 32
        ? `${Math.round(capacity / 2 ** 20)} MiB that are granted here.`
        : '4 GiB that one process can use. Split it across more processes with MPI: mpirun -np N anisogrid solve … --mpi.'),
  );

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

const forgotten = new FinalizationRegistry<Workspace>((workspace) => workspace.stopThreads());

/** Owns a session, and runs the calls on it one after the other. */
class QueuedSolver implements Solver {
  private readonly session: Session;
  private readonly named: NamedMethod;
  private readonly region: Region;
  private readonly slab?: [number, number];
  /** Null after a failure: the next solve then sets the last good problem up again. */
  private setUp: Prepared | null = null;
  private description: Description;
  private setupSeconds = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private isDisposed = false;

  /** With `isOneShot` the problem's arrays are not needed after the first solve has begun. */
  constructor(
    private problem: Problem,
    method: Method | undefined,
    private readonly ranks: Ranks,
    private readonly isOneShot: boolean,
    private readonly proof?: Proof,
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
    if (!isOneShot) {
      this.problem = sealedCopyOf({ ...problem, method: undefined });
      checkField('rhs', problem.rhs ?? 0, this.region, 'finite');
      checkField('rhsImaginary', problem.rhsImaginary ?? 0, this.region, 'finite');
    }
    const order = this.orderFor(this.problem);
    this.description = order.description;
    this.session = acquireSession(product(this.region.shape), (session) => session.likeness(order));
    try {
      this.prepare(order, startedAt);
    } catch (error) {
      returnSession(this.session);
      throw error;
    }
    forgotten.register(this, this.session.workspace, this);
  }

  async solve<Out extends SolutionArray>(
    rhs?: Field,
    options: SolveOptions<Out> = {},
  ): Promise<Result<Out>> {
    const given = readRequest(this.problem, rhs, options, this.region);
    const request =
      this.waiting === 0 ? given : { ...copyOf({ ...given, out: undefined }), out: given.out };
    const { signal, onIteration } = options;

    return this.enqueue(async () => {
      signal?.throwIfAborted();
      const setUp = this.setUp ?? this.prepare(this.orderFor(this.problem), performance.now());
      const startedAt = performance.now();
      const steps = solveWithTotals(
        { solve: (own) => setUp.solve(own, this.description) },
        this.description,
        this.problem.sources,
        { ...request, proof: this.proof },
        this.ranks,
      );
      for (let yieldedAt = startedAt; ;) {
        const step = this.withinMemory(() => steps.next());
        if (step.done) {
          const seconds = { setup: this.setupSeconds, solve: secondsSince(startedAt) };
          const result = { ...step.value, ...geometryOf(this.description), seconds };
          const isSpent = request.budget !== undefined && result.status === 'max-iterations';
          if (hasFailed(result) && !isSpent) throw new ConvergenceError(result as Result);
          return result as Result<Out>;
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
    const given = checkKeys('the update', changes, [
      'coefficient',
      'reaction',
      'boundary',
      'fixed',
      'sources',
      'terminals',
    ]);
    if (given.terminals !== undefined)
      throw new InputError(
        'Only a solver that was created with terminals can update them; { where: 0 } gives it none.',
      );
    // An undefined key was not given, but an undefined `fixed` is how the cells are freed.
    const isGiven = ([key, value]: [string, unknown]): boolean =>
      value !== undefined || key === 'fixed';
    const copied = sealedCopyOf(Object.fromEntries(Object.entries(given).filter(isGiven)));
    return this.enqueue(async () => {
      const startedAt = performance.now();
      const problem = { ...this.problem, ...copied };
      this.prepare(this.orderFor(problem), startedAt);
      this.problem = problem;
    });
  }

  dispose(): void {
    if (this.isDisposed) return;
    const release = (): void => {
      this.setUp = null;
      forgotten.unregister(this);
      returnSession(this.session);
    };
    this.isDisposed = true;
    if (this.waiting === 0) release();
    else void this.queue.then(release);
  }

  private orderFor(problem: Problem): Order {
    const description = describeProblem(problem, this.slab);
    if (description.operator.kind === 'matrix' && this.slab) {
      throw new InputError(
        'A "matrix" cannot be split across ranks, since each would have to hold it whole.',
      );
    }
    const hasFields = ['field', 'matrix'].includes(description.operator.kind);
    if (
      hasFields &&
      product(description.shape) / this.ranks.size > maxFieldPoints(description.shape)
    )
      throw tooLarge(description.shape);
    if (problem.sources !== undefined) placeSources(problem.sources, description);
    const { named, ranks, isOneShot } = this;
    return {
      description,
      named,
      ranks,
      isComplex: problem.rhsImaginary !== undefined,
      ownsArrays: !isOneShot,
    };
  }

  private prepare(order: Order, startedAt: number): Prepared {
    this.setUp = null;
    this.setUp = this.withinMemory(() => this.session.prepare(order));
    this.description = order.description;
    this.setupSeconds = secondsSince(startedAt);
    return this.setUp;
  }

  private withinMemory<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof WorkspaceFullError
        ? tooLarge(this.problem.shape, this.session.workspace.capacity)
        : error;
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

export async function solveOn<Out extends SolutionArray = Float64Array>(
  ranks: Ranks,
  problem: Problem,
  method?: Method,
  options?: SolveOptions<Out>,
  proof?: Proof,
): Promise<Result<Out>> {
  const solver = new QueuedSolver(problem, method, ranks, true, proof);
  try {
    return await solver.solve(undefined, options);
  } finally {
    solver.dispose();
  }
}
