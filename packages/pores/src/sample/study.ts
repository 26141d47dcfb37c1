// What the studies of a sample share: their options, their memory and their failure.
import { InputError } from '@anisogrid/basics/internal';
import { ConvergenceError, type Method, type SampleOptions } from '@anisogrid/multigrid';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  readMethod,
  runSteps,
} from '@anisogrid/multigrid/internal';
import { WorkspaceFullError } from '@anisogrid/simd/internal';
import type { Cells } from './cells.js';
import { findReach } from './clusters.js';
import { AXES, cellLine, type Ends, INSULATED, Lattice, NODE } from './lattice.js';
import { Memory } from './memory.js';

export interface StudyOptions extends Pick<SampleOptions, 'crop' | 'labels'> {
  /** By default all. */
  axes?: readonly number[];
  /** The faces beside the axis: sealed, which is the default, or joined to each other. */
  sides?: 'neumann' | 'periodic';
  /** The relative error that is allowed. Default 1e-3. */
  accuracy?: number;
  method?: Pick<Method, 'threads' | 'maxIterations' | 'memory'>;
  signal?: AbortSignal;
}

export const STUDY_KEYS = ['crop', 'labels', 'axes', 'sides', 'accuracy', 'method', 'signal'];

export interface Demands {
  readonly accuracy: number;
  readonly maxIterations: number;
}

export function readDemands({
  accuracy = 1e-3,
  sides = 'neumann',
  method = {},
}: StudyOptions): Demands {
  checkChoice('sides', sides, ['neumann', 'periodic']);
  checkKeys('the method', method, ['threads', 'maxIterations', 'memory']);
  if (checkNumber('accuracy', accuracy, 'positive') >= 1)
    throw new InputError(`accuracy must be below 1, as in 1e-4, got ${accuracy}.`);
  return { accuracy, maxIterations: readMethod(method).maxIterations ?? 500 };
}

/** How each of the three axes ends, for a solve along one of them. */
export const endsFor = ({ sides }: StudyOptions, axis: number, own: Ends): Ends[] =>
  AXES.map((other) => (other === axis ? own : sides === 'periodic' ? 'periodic' : 'sealed'));

/** The pores of one solve: those whose `reach` has one of the `bits`. */
export interface Domain {
  readonly ends: readonly Ends[];
  readonly reach: Uint8Array;
  readonly bits: number;
}

/** Finds the clusters once for all solves that have the same periodic axes. */
export function findDomains(
  { main }: Memory,
  { shape }: Cells,
  phases: Uint8Array,
  wanted: readonly Omit<Domain, 'reach'>[],
): Domain[] {
  const known = new Map<string, Uint8Array>();
  return wanted.map(({ ends, bits }) => {
    const isPeriodic = ends.map((own) => own === 'periodic');
    const reach = known.get(String(isPeriodic)) ?? findReach(main, shape, phases, isPeriodic);
    known.set(String(isPeriodic), reach);
    return { ends, reach, bits };
  });
}

export const poresOf = ({ widths }: Cells, { ends, reach, bits }: Domain): Lattice =>
  new Lattice(
    widths.map((own, axis) => cellLine(own, ends[axis])),
    (cell) => (reach[cell] & bits ? NODE : INSULATED),
  );

/** Takes the steps of a study, in workspaces of the solver's pool. */
export async function runStudy<Heard, Outcome>(
  { grid: { shape } }: Cells,
  { method, signal }: StudyOptions,
  study: (memory: Memory) => Generator<Heard, Outcome>,
  hear?: (step: Heard) => void,
): Promise<Outcome> {
  const memory = new Memory(shape, readMethod(method));
  function* withinMemory(): Generator<Heard, Outcome> {
    try {
      return yield* study(memory);
    } catch (error) {
      if (!(error instanceof WorkspaceFullError)) throw error;
      throw new InputError(
        'One part of the solve on this sample needs more than the 4 GiB that it can use. Crop the sample.',
      );
    }
  }
  try {
    return await runSteps(withinMemory(), shape, signal, hear);
  } finally {
    memory.done();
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
