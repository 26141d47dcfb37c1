// What the studies of a sample share: their options, their memory and their failure.
import { InputError, product } from '@anisogrid/basics/internal';
import { ConvergenceError, type Method, type SampleOptions } from '@anisogrid/multigrid';
import {
  borrowWorkspace,
  checkKeys,
  checkNumber,
  describeProblem,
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
  method?: Pick<Method, 'threads' | 'maxIterations'>;
  signal?: AbortSignal;
}

export const STUDY_KEYS = ['crop', 'labels', 'axes', 'accuracy', 'method', 'signal'];

export interface Demands {
  readonly accuracy: number;
  readonly maxIterations: number;
}

export function readDemands({ accuracy = 1e-3, method = {} }: StudyOptions): Demands {
  checkKeys('the method', method, ['threads', 'maxIterations']);
  if (checkNumber('accuracy', accuracy, 'positive') >= 1)
    throw new InputError(`accuracy must be below 1, as in 1e-4, got ${accuracy}.`);
  return { accuracy, maxIterations: readMethod(method).maxIterations ?? 500 };
}

/** Takes the steps of a study in a workspace of the solver's pool. */
export async function runStudy<Heard, Outcome>(
  { grid: { shape } }: Cells,
  { method, signal }: StudyOptions,
  study: (workspace: Workspace) => Generator<Heard, Outcome>,
  hear?: (step: Heard) => void,
): Promise<Outcome> {
  function* withinMemory(workspace: Workspace): Generator<Heard, Outcome> {
    try {
      return yield* study(workspace);
    } catch (error) {
      throw error instanceof WorkspaceFullError ? tooManyPores(shape) : error;
    }
  }
  const { workspace, done } = borrowWorkspace(describeProblem({ shape }));
  try {
    workspace.useThreads(threadsFor(shape, readMethod(method), false));
    return await runSteps(withinMemory(workspace), shape, signal, hear);
  } finally {
    done();
  }
}

export const tooManyPores = (shape: readonly number[]): InputError =>
  new InputError(
    `The pores among these ${product(shape)} cells need more than the 4 GiB that one solve can use. Crop the sample.`,
  );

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
