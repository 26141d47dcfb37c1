// What the studies of a sample share: their options, their memory and their failure.
import { InputError, product } from '@anisogrid/basics/internal';
import { ConvergenceError, type Method, type SampleOptions } from '@anisogrid/multigrid';
import {
  allowanceOf,
  borrowWorkspace,
  checkKeys,
  checkNumber,
  describeProblem,
  lackOfMemory,
  readMethod,
  runSteps,
  threadsFor,
} from '@anisogrid/multigrid/internal';
import { type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import type { Cells } from './cells.js';

export interface StudyOptions extends Pick<SampleOptions, 'crop' | 'labels'> {
  /** By default all. */
  axes?: readonly number[];
  /** The relative error that is allowed. Default 1e-3. */
  accuracy?: number;
  method?: Pick<Method, 'threads' | 'maxIterations' | 'memory'>;
  signal?: AbortSignal;
}

export const STUDY_KEYS = ['crop', 'labels', 'axes', 'accuracy', 'method', 'signal'];

export interface Demands {
  readonly accuracy: number;
  readonly maxIterations: number;
}

export function readDemands({ accuracy = 1e-3, method = {} }: StudyOptions): Demands {
  checkKeys('the method', method, ['threads', 'maxIterations', 'memory']);
  if (checkNumber('accuracy', accuracy, 'positive') >= 1)
    throw new InputError(`accuracy must be below 1, as in 1e-4, got ${accuracy}.`);
  return { accuracy, maxIterations: readMethod(method).maxIterations ?? 500 };
}

/** What a study will take, in bytes. */
export interface Need {
  readonly total: number;
  /** Of the workspace that is fullest. */
  readonly fullest: number;
}

const tooManyPores = (shape: readonly number[]): InputError =>
  new InputError(
    `The pores among these ${product(shape)} cells need more than 4 GiB for one part of the solve. Crop the sample.`,
  );

/** Takes the steps of a study, which may borrow workspaces of the solver's pool. */
export async function runStudy<Heard, Outcome>(
  { grid: { shape } }: Cells,
  { method, signal }: StudyOptions,
  need: Need,
  study: (borrow: () => Workspace) => Generator<Heard, Outcome>,
  hear?: (step: Heard) => void,
): Promise<Outcome> {
  const named = readMethod(method);
  const allowed = allowanceOf(named);
  if (need.total > allowed)
    throw lackOfMemory(shape, `about ${Math.ceil(need.total / 2 ** 20)} MiB`, named, allowed);
  if (need.fullest > 2 ** 32) throw tooManyPores(shape);
  const loans: ReturnType<typeof borrowWorkspace>[] = [];
  const borrow = (): Workspace => {
    const loan = borrowWorkspace(describeProblem({ shape }));
    loans.push(loan);
    loan.workspace.useThreads(threadsFor(shape, named, false));
    return loan.workspace;
  };
  function* withinMemory(): Generator<Heard, Outcome> {
    try {
      return yield* study(borrow);
    } catch (error) {
      throw error instanceof WorkspaceFullError ? tooManyPores(shape) : error;
    }
  }
  try {
    return await runSteps(withinMemory(), shape, signal, hear);
  } finally {
    for (const loan of loans) loan.done();
  }
}

/** The solver's own error, for a study that has run out of iterations. */
export const outOfIterations = (
  { grid: { shape, ...geometry } }: Cells,
  history: number[],
  errorEstimate: number,
): ConvergenceError =>
  new ConvergenceError({
    ...geometry,
    ...{ status: 'max-iterations', iterations: history.length, history, errorEstimate },
    residual: history.at(-1) ?? 1,
    solution: new Float64Array(0),
    levels: [{ shape, dilation: null, transfer: 'aggregation', smoother: 'gauss-seidel' }],
    warnings: [],
  } as unknown as ConvergenceError['result']);
