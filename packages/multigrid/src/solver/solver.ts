import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank, type Workspace } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { adjointOf, checkDifferentiable, gradientOf } from '../flows/gradient.js';
import { checkField, checkKeys, isRecord, type Region, regionOf } from '../problem/checks.js';
import { copyOf, sealedCopyOf } from '../problem/copy.js';
import { describeProblem, readShape } from '../problem/describe.js';
import { isWide } from '../problem/description.js';
import { type NamedMethod, readMethod } from '../problem/method.js';
import { type Proof, readRequest, readRequests, type Request } from '../problem/request.js';
import { checkSettled } from '../problem/terminals.js';
import { ConvergenceError, hasFailed } from '../result.js';
import type { System } from '../system/system.js';
import type {
  Gradient,
  MatrixProblem,
  Method,
  Problem,
  ProblemUpdate,
  Result,
  SolutionArray,
  SolveManyOptions,
  SolveOptions,
  Solver,
} from '../types.js';
import { LinearOperator } from '../session/linear-operator.js';
import { acquireSession, returnSession } from '../session/pool.js';
import {
  checkSize,
  MAX_POINTS,
  runSteps,
  secondsSince,
  tooLarge,
  withinMemory,
} from '../session/run.js';
import type { Order, Session } from '../session/session.js';
import { SetUp } from '../session/set-up.js';
import { WideSetUp } from '../session/wide-set-up.js';
import { withShape } from '../problem/matrix.js';

const UPDATED_KEYS = [
  ...['coefficient', 'reaction', 'boundary', 'fixed', 'sources', 'terminals'],
  ...['faces', 'contacts', 'surface', 'exchanges', 'matrix'],
];

const COMPLEX_TERMINALS = 'terminals cannot be combined with a complex right-hand side.';

const forgotten = new FinalizationRegistry<Workspace>((workspace) => workspace.stopThreads());

/** Owns a session, and runs the calls on it one after the other. */
class QueuedSolver implements Solver {
  private problem: Problem;
  private readonly session: Session;
  private readonly named: NamedMethod;
  private readonly region: Region;
  private readonly ownsArrays: boolean;
  /** Null after a failure: the next solve then sets the last good problem up again. */
  private setUp: SetUp | null = null;
  /** Takes the place of the set-up for a full matrix. */
  private wide: WideSetUp | null = null;
  private order: Order;
  /** It has a set-up of its own, made on first use, so that solves and products can take turns. */
  private operator: LinearOperator | null = null;
  private isOnGrid = false;
  /** Of the last system that lay on the graph of its cells. */
  private lacksNodes?: System['lacksNodes'];
  private setupSeconds = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private isDisposed = false;

  /** With `isOneShot` the problem's arrays are not needed after the first solve has begun. */
  constructor(
    given: Problem | MatrixProblem,
    method: Method | undefined,
    private readonly ranks: Ranks,
    isOneShot: boolean,
    private readonly proof?: Proof,
  ) {
    const startedAt = performance.now();
    if (!isRecord(given as unknown)) checkKeys('the problem', given, []);
    const problem = (this.problem = withShape(given));
    this.named = readMethod(problem.method, method);
    const shape = readShape(problem.shape);
    this.region = regionOf(shape, ranks);
    if (product(shape) / ranks.size > MAX_POINTS) throw tooLarge(shape);
    // The solves for floating terminals come before the request's own, and read the problem again.
    this.ownsArrays = !isOneShot || problem.terminals?.totals !== undefined;
    if (this.ownsArrays) {
      this.problem = sealedCopyOf({ ...problem, method: undefined });
      checkField('rhs', problem.rhs ?? 0, this.region, 'finite');
      checkField('rhsImaginary', problem.rhsImaginary ?? 0, this.region, 'finite');
    }
    const order = (this.order = this.orderFor(this.problem));
    this.session = acquireSession(product(this.region.shape), (session) => session.likeness(order));
    try {
      this.adopt(order, startedAt);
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
    const isReadAtOnce = this.waiting === 0 && this.problem.terminals?.totals === undefined;
    const request = isReadAtOnce
      ? given
      : { ...copyOf({ ...given, out: undefined }), out: given.out };
    return this.enqueue(() => this.run(request, options)) as Promise<Result<Out>>;
  }

  async solveMany(list: readonly Field[], options: SolveManyOptions = {}): Promise<Result[]> {
    const requests = copyOf(readRequests(this.problem, list, options, this.region));
    const { signal, onIteration } = options;
    return this.enqueue(async () => {
      const results: Result[] = [];
      for (const [k, request] of requests.entries()) {
        const result = await this.run(request, { signal, onIteration }).catch((error: unknown) => {
          if (error instanceof InputError || error instanceof ConvergenceError)
            error.message = `rhs[${k}]: ${error.message}`;
          throw error;
        });
        results.push(result as Result);
      }
      return results;
    });
  }

  async update(changes: ProblemUpdate): Promise<void> {
    const given = checkKeys('the update', changes, UPDATED_KEYS);
    // An undefined key was not given, but an undefined `fixed` is how the cells are freed.
    const isGiven = ([key, value]: [string, unknown]): boolean =>
      value !== undefined || key === 'fixed';
    const copied = sealedCopyOf(Object.fromEntries(Object.entries(given).filter(isGiven)));
    return this.enqueue(async () => {
      const startedAt = performance.now();
      const problem = { ...this.problem, ...copied };
      const order = this.orderFor(problem);
      this.adopt(order, startedAt);
      [this.problem, this.order] = [problem, order];
      this.dropOperator();
    });
  }

  apply(u: Field): Promise<Float64Array> {
    return this.withOperator(u, (operator, own) => operator.apply(own));
  }

  precondition(r: Field): Promise<Float64Array> {
    return this.withOperator(r, (operator, own) => operator.precondition(own));
  }

  async gradient(given: Field, givenWeights: Field): Promise<Gradient> {
    if (this.ranks.size > 1) throw new InputError('A gradient cannot be split across ranks.');
    const checked = [
      checkField('u', given, this.region, 'finite'),
      checkField('weights', givenWeights, this.region, 'finite'),
    ];
    const [u, weights] = copyOf(checked);
    return this.enqueue(async () => {
      const { order, problem } = this;
      const { description } = order;
      checkDifferentiable(description);
      const { adjoint, rhs } = adjointOf(description, weights);
      const request = { sources: [rhs] };
      // The session keeps the matrix and its levels, and takes only the new values.
      [this.order, this.setUp] = [{ ...order, description: adjoint }, null];
      try {
        const result = await this.run(request);
        const isPerAxis =
          Array.isArray(problem.coefficient) && problem.coefficient.length === adjoint.shape.length;
        return gradientOf(description, u, adjoint, result.solution as Float64Array, isPerAxis);
      } finally {
        [this.order, this.setUp] = [order, null];
      }
    });
  }

  dispose(): void {
    if (this.isDisposed) return;
    const release = (): void => {
      this.setUp = this.wide = null;
      this.dropOperator();
      forgotten.unregister(this);
      returnSession(this.session);
    };
    this.isDisposed = true;
    if (this.waiting === 0) release();
    else void this.queue.then(release);
  }

  private async run(
    request: Request,
    { signal, onIteration }: SolveOptions<SolutionArray> = {},
  ): Promise<Result<SolutionArray>> {
    signal?.throwIfAborted();
    if (request.sources.length > 1 && this.problem.terminals)
      throw new InputError(COMPLEX_TERMINALS);
    const setUp = this.wide ?? this.setUpFor(request);
    const startedAt = performance.now();
    const outcome = await runSteps(
      setUp.solve({ ...request, proof: this.proof }),
      this.order.description.shape,
      signal,
      onIteration,
    );
    const result = {
      ...outcome,
      seconds: { setup: this.setupSeconds, solve: secondsSince(startedAt) },
    };
    const isSpent = request.budget !== undefined && result.status === 'max-iterations';
    if (hasFailed(result) && !isSpent) throw new ConvergenceError(result as Result);
    return result;
  }

  private async withOperator<T>(
    given: Field,
    work: (operator: Pick<LinearOperator, 'apply' | 'precondition'>, own: Field) => T,
  ): Promise<T> {
    const own = this.waiting === 0 ? given : copyOf(given);
    return this.enqueue(async () => {
      if (this.wide) return work(this.wide, own);
      if (!this.operator) {
        this.operator = new LinearOperator(this.order.description, this.named, this.ranks);
        forgotten.register(this, this.operator.workspace, this.operator);
      }
      return work(this.operator, own);
    });
  }

  private dropOperator(): void {
    if (this.operator) forgotten.unregister(this.operator);
    this.operator?.dispose();
    this.operator = null;
  }

  private orderFor(problem: Problem): Order {
    const description = describeProblem(problem, this.ranks);
    if (description.operator.kind === 'matrix' && this.ranks.size > 1) {
      throw new InputError(
        'A "matrix" cannot be split across ranks, since each would have to hold it whole.',
      );
    }
    checkSize(description, this.ranks);
    checkSettled(description.terminals, description.region);
    const isComplex = problem.rhsImaginary !== undefined;
    if (isComplex && description.terminals) throw new InputError(COMPLEX_TERMINALS);
    const { named, ranks, ownsArrays } = this;
    return { description, named, ranks, isComplex, needsGrid: isComplex, ownsArrays };
  }

  /** The bits of a solve do not depend on those before it, so each gets the set-up that it would get alone. */
  private setUpFor(request: Request): SetUp {
    const isComplex = request.sources.length > 1;
    const orderFor = (needsGrid: boolean): Order => ({ ...this.order, isComplex, needsGrid });
    const { setUp, lacksNodes } = this;
    const needsGrid = isComplex || (lacksNodes?.(request.sources[0]) ?? false);
    const fits =
      setUp &&
      this.isOnGrid === needsGrid &&
      setUp.isComplex === (isComplex || setUp.plan.traits.isComplex);
    if (fits) return setUp;
    const prepared = this.prepare(orderFor(needsGrid));
    return !needsGrid && this.lacksNodes?.(request.sources[0])
      ? this.prepare(orderFor(true))
      : prepared;
  }

  private adopt(order: Order, startedAt: number): void {
    const { description, named, isComplex } = order;
    if (!isWide(description)) return void this.prepare(order, startedAt);
    if (this.ranks.size > 1)
      throw new InputError(
        'A wide stencil cannot be split across ranks, since each row needs all of u.',
      );
    this.wide = new WideSetUp(description, named, isComplex);
    this.setupSeconds = secondsSince(startedAt);
  }

  private prepare(order: Order, startedAt = performance.now()): SetUp {
    this.setUp = null;
    this.setUp = withinMemory(order.description.shape, () => this.session.prepare(order));
    const { system } = this.setUp;
    this.isOnGrid = order.needsGrid;
    if (!order.needsGrid) this.lacksNodes = system.lacksNodes;
    this.setupSeconds = secondsSince(startedAt);
    return this.setUp;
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
  problem: Problem | MatrixProblem,
  method?: Method,
): Promise<Solver> => new QueuedSolver(problem, method, ranks, false);

export async function solveOn<Out extends SolutionArray = Float64Array>(
  ranks: Ranks,
  problem: Problem | MatrixProblem,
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

/** Sets a problem up once, for any number of right-hand sides. Its arrays are copied. */
export function createSolver(problem: Problem | MatrixProblem, method?: Method): Promise<Solver> {
  return createSolverOn(singleRank, problem, method);
}
