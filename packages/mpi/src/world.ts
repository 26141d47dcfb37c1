import {
  type Conductance,
  type ConductanceOptions,
  type Effective,
  ConvergenceError,
  type EffectiveOptions,
  type Evolution,
  type EvolveOptions,
  InputError,
  type Medium,
  type Method,
  type Problem,
  type Result,
  type SolutionArray,
  type SolveOptions,
  type Solver,
} from '@anisogrid/multigrid';
import {
  conductanceOn,
  createSolverOn,
  effectiveOn,
  evolveOn,
  type Ranks,
  slabBoundaries,
  solveOn,
} from '@anisogrid/multigrid/internal';
import type { Lockstep } from './lockstep.js';
import { start } from './start.js';

/** The part of a grid that one rank owns: a range along axis 0, which may be empty. */
export interface Slab {
  /** The first index along axis 0. */
  from: number;
  /** One past the last. */
  to: number;
  shape: number[];
  /** The number of points before the slab in row-major order. */
  offset: number;
  /** The number of points in it. */
  length: number;
}

/**
 * The ranks of an MPI job. Every rank makes the same calls in the same order, one at a time. A call
 * that fails on any rank rejects on all with the same error, and the world stays usable.
 */
export interface World {
  readonly rank: number;
  readonly size: number;
  /** The name and version of the MPI library. */
  readonly library: string;
  /** This rank's part of a grid, or another rank's. It involves no other rank. */
  slabOf(shape: readonly number[], rank?: number): Slab;
  /** As in one process. `shape` is the whole grid, while fields and the solution cover the slab. */
  solve<Out extends SolutionArray = Float64Array>(
    problem: Problem,
    method?: Method,
    options?: SolveOptions<Out>,
  ): Promise<Result<Out>>;
  /** As in one process, with fields that cover the slab. */
  createSolver(problem: Problem, method?: Method): Promise<Solver>;
  /** As in one process, with fields that cover the slab. */
  effective(medium: Medium, options?: EffectiveOptions): Promise<Effective>;
  /** As in one process, with fields that cover the slab. */
  conductance(
    problem: Problem,
    method?: Method,
    options?: ConductanceOptions,
  ): Promise<Conductance>;
  /** As in one process, with fields that cover the slab. */
  evolve(problem: Problem, method?: Method, options?: EvolveOptions): Promise<Evolution>;
  /** Every rank's values, by rank. Their lengths may differ. */
  gather(values: ArrayLike<number>): Promise<Float64Array[]>;
  /** Runs each rank's own work, such as reading its slab, and rejects on all if it throws on any. */
  together<Outcome>(work: () => Outcome | Promise<Outcome>): Promise<Outcome>;
}

function slabOf(shape: readonly number[], rank: number, size: number): Slab {
  const isLength = (length: number): boolean => Number.isSafeInteger(length) && length > 0;
  if (!Array.isArray(shape) || shape.length === 0 || !shape.every(isLength)) {
    throw new InputError(`shape must list the lengths of the axes, got ${JSON.stringify(shape)}.`);
  }
  if (!Number.isInteger(rank) || rank < 0 || rank >= size) {
    throw new InputError(`rank must be a whole number from 0 to ${size - 1}, got ${rank}.`);
  }
  const [from, to] = slabBoundaries(shape[0], size).slice(rank);
  const plane = shape.slice(1).reduce((points, length) => points * length, 1);
  return {
    from,
    to,
    shape: shape.with(0, to - from),
    offset: from * plane,
    length: (to - from) * plane,
  };
}

/** All ranks fail to converge together, and none may be interrupted before it has its result. */
async function iterate<Outcome>(
  lockstep: Lockstep,
  call: string,
  agreed: Record<string, unknown>,
  work: (ranks: Ranks) => Promise<Outcome>,
): Promise<Outcome> {
  const outcome = await lockstep.run(call, agreed, (ranks) =>
    work(ranks).catch((error: unknown) => {
      if (error instanceof ConvergenceError) return error;
      throw error;
    }),
  );
  if (outcome instanceof ConvergenceError) throw outcome;
  return outcome;
}

const agreedOptions = (options?: Partial<Record<keyof SolveOptions, unknown>>): object => ({
  guess: options?.guess,
  rhsImaginary: options?.rhsImaginary,
  tolerance: options?.tolerance,
  budget: options?.budget,
});

/** `number` tells this solver from the others of its world. */
async function createSolver(
  lockstep: Lockstep,
  number: number,
  problem: Problem,
  method?: Method,
): Promise<Solver> {
  let created: Solver | undefined;
  const solver = await lockstep
    .run(
      'createSolver',
      { problem, method },
      async (ranks) => (created = await createSolverOn(ranks, problem, method)),
    )
    .catch((error: unknown) => {
      created?.dispose();
      throw error;
    });
  // A failure stops each rank at a different point, so all set up afresh before the next solve.
  let isInStep = true;
  let updates = 0;

  const solveInStep = <Outcome>(
    call: string,
    agreed: Record<string, unknown>,
    work: () => Promise<Outcome>,
  ): Promise<Outcome> =>
    iterate(lockstep, call, { solver: number, ...agreed }, async (ranks) => {
      const states = ranks.gather([updates, Number(isInStep)]);
      if (states.some(([count]) => count !== updates)) {
        throw new InputError(
          'An update of this solver failed on some ranks only; create a new solver.',
        );
      }
      isInStep = false;
      if (states.some(([, wasInStep]) => !wasInStep)) await solver.update({});
      try {
        const outcome = await work();
        isInStep = true;
        return outcome;
      } catch (error) {
        isInStep = error instanceof ConvergenceError;
        throw error;
      }
    });

  return {
    solve: (rhs, options) =>
      solveInStep('solver.solve', { rhs, options: agreedOptions(options) }, () =>
        solver.solve(rhs, options),
      ),
    solveMany(list, options) {
      const each = Array.isArray(list) && { ...list.map((rhs: unknown) => ({ rhs })) };
      return solveInStep('solver.solveMany', { list: each, options: agreedOptions(options) }, () =>
        solver.solveMany(list, options),
      );
    },
    update: (changes) =>
      lockstep.run('solver.update', { solver: number, changes }, async () => {
        isInStep = false;
        await solver.update(changes);
        updates++;
        isInStep = true;
      }),
    apply: (u) => lockstep.run('solver.apply', { solver: number }, () => solver.apply(u)),
    precondition: (r) =>
      lockstep.run('solver.precondition', { solver: number }, () => solver.precondition(r)),
    gradient: (u, weights) => solver.gradient(u, weights),
    dispose: () => solver.dispose(),
  };
}

let solverCount = 0;

/**
 * Joins the job that started this process; without a launcher it is the only rank. The library is
 * the launcher's own, or the one that `ANISOGRID_MPI_LIBRARY` names. MPI ends with the process.
 *
 * @example
 * const world = await connect();
 * const { solution } = await world.solve({ shape: [600, 600, 600], rhs: 1 }); // this rank's slab
 */
export async function connect(): Promise<World> {
  const { rank, size, library, lockstep } = await start();
  return {
    rank,
    size,
    library,
    slabOf: (shape, owner = rank) => slabOf(shape, owner, size),
    solve: (problem, method, options) =>
      iterate(lockstep, 'solve', { problem, method, options: agreedOptions(options) }, (ranks) =>
        solveOn(ranks, problem, method, options),
      ),
    createSolver: (problem, method) => createSolver(lockstep, ++solverCount, problem, method),
    effective: (medium, options) =>
      iterate(
        lockstep,
        'effective',
        { medium, options: { ...options, signal: undefined, onIteration: undefined } },
        (ranks) => effectiveOn(ranks, medium, options),
      ),
    conductance: (problem, method, options) =>
      iterate(lockstep, 'conductance', { problem, method }, (ranks) =>
        conductanceOn(ranks, problem, method, options),
      ),
    evolve: (problem, method, options) =>
      iterate(lockstep, 'evolve', { problem, method }, (ranks) =>
        evolveOn(ranks, problem, method, options),
      ),
    gather: (values) => lockstep.run('gather', {}, (ranks) => ranks.gather(values)),
    together: (work) => lockstep.run('together', {}, () => work()),
  };
}
