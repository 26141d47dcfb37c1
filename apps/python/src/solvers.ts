import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import {
  createSolver,
  type Field,
  type Problem,
  type Result,
  type SolveOptions,
  type Solver,
} from '@anisogrid/multigrid';
import { MAX_POINTS } from '@anisogrid/multigrid/internal';
import type { Call, Keys } from './call.js';
import { fieldsOf, problemOf, withLists } from './inputs.js';
import { Shaped } from './pipes.js';
import { stacked } from './results.js';

interface Opened {
  solver: Solver;
  shape: readonly number[];
  spacing: Problem['spacing'];
  /** Whether the user gave the spacing, which then overrules what any file states. */
  hasOwnSpacing: boolean;
}

const solvers = new Map<number, Opened>();

function openedFor(call: Call): Opened {
  const opened = solvers.get(call.request.solver)!;
  call.shape = opened.shape;
  return opened;
}

/** A solver keeps its grid, so a later file must not state other cells. */
function checkSameCells({ spacing }: Opened, stated: unknown): void {
  if (stated === undefined || String(stated) === String(spacing)) return;
  throw new InputError(
    'the file states cell sizes that are not those of this Solver; make a new Solver from it, or give this one a spacing',
  );
}

/** The options of one solve. */
export async function solveOptionsOf(call: Call): Promise<SolveOptions> {
  const points = product(call.shape);
  // The library has the words for a grid that is malformed or too large.
  const fits = Number.isInteger(points) && points > 0 && points <= MAX_POINTS;
  const { tolerance, budget } = call.request.options;
  return {
    ...withLists({ tolerance, budget } as SolveOptions),
    ...(await fieldsOf(call, ['guess'])).fields,
    out: fits ? call.scratch.take(points) : undefined,
    onIteration: call.report,
  };
}

/**
 * Sets up the solver of this number, and gives what Python needs to do so again. Files may change,
 * so after any was read that is the whole problem.
 */
export async function openSolver(call: Call): Promise<object> {
  dropSolver(call.request.solver);
  const problem = await problemOf(call);
  const { shape, spacing } = problem;
  const hasOwnSpacing = call.request.hasOwnSpacing ?? call.hasOwnSpacing;
  solvers.set(call.request.solver, {
    solver: await createSolver(problem),
    shape,
    spacing,
    hasOwnSpacing,
  });
  return { shape, hasOwnSpacing, keys: call.hasReadFiles ? problem : undefined };
}

/** `rhs` and, if it is complex, `rhsImaginary`. */
async function rhsOf(call: Call, options: Keys): Promise<Record<string, Field>> {
  const opened = openedFor(call);
  const { fields, stated } = await fieldsOf(call, ['rhs'], !opened.hasOwnSpacing, options);
  checkSameCells(opened, stated);
  return fields;
}

/** `Solver.solve`. */
export async function solveAgain(call: Call): Promise<Result> {
  const { rhs, ...imaginary } = await rhsOf(call, call.request.options);
  return openedFor(call).solver.solve(rhs, { ...(await solveOptionsOf(call)), ...imaginary });
}

/** `Solver.solve_many`. */
export async function solveMany(call: Call): Promise<{ results: Result[] }> {
  const { each, ...limits } = call.request.options;
  const parts: Record<string, Field>[] = [];
  for (const own of each as Keys[]) {
    const fields = await rhsOf(call, own).catch((error: Error) => {
      error.message = error.message.replace(/\brhs\b/, `rhs[${parts.length}]`);
      throw error;
    });
    parts.push(fields);
  }
  const isComplex = parts.some((part) => 'rhsImaginary' in part);
  const results = await openedFor(call).solver.solveMany(
    parts.map(({ rhs }) => rhs),
    {
      ...withLists(limits),
      rhsImaginary: isComplex ? parts.map(({ rhsImaginary = 0 }) => rhsImaginary) : undefined,
      onIteration: call.report,
    },
  );
  return { results };
}

/** `Solver.update`. Gives the changes, if any came from a file. */
export async function updateSolver(call: Call): Promise<{ keys?: Keys }> {
  const opened = openedFor(call);
  const { solver, shape, hasOwnSpacing } = opened;
  const loaded = await problemOf(call, { shape, ...(hasOwnSpacing && { spacing: 1 }) });
  if (!hasOwnSpacing) checkSameCells(opened, loaded.spacing);
  const keys = Object.fromEntries(
    Object.entries(loaded).filter(([key]) => key in call.request.keys),
  );
  await solver.update(keys);
  return call.hasReadFiles ? { keys } : {};
}

/** `Solver.apply` and `Solver.precondition`, whose argument has this name. */
export const productOf =
  (product: 'apply' | 'precondition', name: string) =>
  async (call: Call): Promise<Shaped> => {
    const { solver, shape } = openedFor(call);
    const { fields } = await fieldsOf(call, [name]);
    return new Shaped(shape, await solver[product](fields[name]));
  };

/** `Solver.gradient`. */
export async function gradient(call: Call): Promise<Record<string, Shaped>> {
  const { solver, shape } = openedFor(call);
  const { fields } = await fieldsOf(call, ['u', 'weights']);
  const { coefficient, reaction, rhs } = await solver.gradient(fields.u, fields.weights);
  return {
    coefficient: Array.isArray(coefficient)
      ? stacked(Float64Array.from(coefficient.flatMap((field) => [...field])), shape)
      : new Shaped(shape, coefficient),
    reaction: new Shaped(shape, reaction),
    rhs: new Shaped(shape, rhs),
  };
}

/** Frees a solver, if this process has it. */
export function dropSolver(number: number): void {
  solvers.get(number)?.solver.dispose();
  solvers.delete(number);
}
