import { createSolver, type Progress, type Solver } from '@anisogrid/multigrid';
import type { TaskContext } from '../../work/protocol.js';
import { throttled } from '../../work/throttle.js';
import type { FieldRequest } from '../model.js';
import { keyOf, problemOf, sheetOf } from './medium.js';
import { Solved } from './solved.js';
import { rememberLast } from './remember.js';

const DRAFT_TOLERANCE = 1e-3;

const lastSolved = rememberLast<Solved>();
let live: { key: string; solver: Solver; guess?: Float64Array } | undefined;

/** Solves, in the last solver and from the last solution if only the medium has changed. */
export function solveField(
  { setup, drive, isDraft }: Omit<FieldRequest, 'view'>,
  { signal, report }: TaskContext<Progress>,
): Promise<Solved> {
  return lastSolved([keyOf(setup), drive, isDraft], async () => {
    const sheet = await sheetOf(setup);
    const problem = problemOf(sheet, setup, drive);
    const { coefficient, terminals } = problem;
    const key = JSON.stringify([setup.sample.id, setup.spacing, drive, !terminals]);
    if (live?.key === key) {
      await live.solver.update(terminals ? { coefficient, terminals } : { coefficient });
    } else {
      live?.solver.dispose();
      live = undefined;
      live = { key, solver: await createSolver(problem, { stop: 'error' }) };
    }
    const result = await live.solver.solve(undefined, {
      guess: live.guess,
      tolerance: isDraft ? DRAFT_TOLERANCE : undefined,
      signal,
      onIteration: throttled(report),
    });
    live.guess = result.solution;
    return new Solved(sheet, problem, result);
  });
}
