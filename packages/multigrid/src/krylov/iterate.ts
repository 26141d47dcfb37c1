import { InputError } from '@anisogrid/laurent';
import type { Progress } from '../types.js';
import type { Step } from './conjugate-gradients.js';
import type { Iteration } from './iteration.js';
import { type Ending, type Goal, type Reading, StoppingRule } from './stopping.js';
import { Trend } from './trend.js';

/** How an iteration has gone so far. */
export interface Course {
  /** The largest entries of the steps, relative to that of u. */
  readonly corrections: Trend;
  /** What the steps have taken off the energy of the error, where that is known. */
  readonly gains: Trend;
  /** Relative to b. */
  residual: number;
  /** The largest entry of u, in the scale of the equation's unit. */
  sizeOfU: number;
}

// The estimate of an error may be this far above the tolerance. A converged result is promised to be
// within 1000 times the tolerance, which leaves two digits for what an estimate can miss.
export const ALLOWANCE = 10;

/** The error in u, as the corrections that are still to come. */
export const errorOfU = ({ corrections, residual }: Course): number =>
  residual === 0 ? 0 : corrections.last * corrections.tail;

export interface Task {
  readonly goal: Goal;
  /** ‖b − Ax‖ at the start, what residuals are held against, and what they are reported relative to. */
  readonly norms: Record<'residual' | 'strict' | 'reported', number>;
  /** Of what x is a correction to, if anything. */
  readonly sizeOfU?: number;
  /** One relative residual for each cycle of the whole solve. It grows by those of this iteration. */
  readonly history: number[];
  /** Estimates the error in the measure of the tolerance. By default that of u alone. */
  readonly gauge?: (course: Course) => number;
  /** Set for a matrix, whose definiteness nothing else has settled. */
  readonly mayBeIndefinite?: boolean;
}

/** The one loop of the solver. It runs a started iteration to its end, and yields after every step. */
export function* iterate(
  iteration: Iteration,
  task: Task,
): Generator<Progress, Course & { ending: Ending }> {
  const { goal, norms, history, gauge = (course) => errorOfU(course) / ALLOWANCE } = task;
  const rule = new StoppingRule(goal);
  const strictly = (norm: number): number => norm && norm / norms.strict;
  // The steps of a cycle alone shrink steadily, and those of conjugate gradients do not.
  const leastRate = goal.isAccelerated ? 0.03 : 0.005;
  const course: Course = {
    corrections: new Trend(leastRate),
    gains: new Trend(leastRate),
    residual: strictly(norms.residual),
    sizeOfU: task.sizeOfU ?? 0,
  };
  const roundingLimit = (): number => strictly(8 * 2 ** -53 * iteration.roundingScale());
  for (let step: Step | undefined; ;) {
    const read = (): Reading => ({
      iteration: history.length,
      residual: course.residual,
      correction: goal.covers === 'residual' ? course.residual : course.corrections.last,
      hasBrokenDown: step?.breakdown !== undefined,
      error: () => gauge(course),
      roundingLimit,
    });
    let ending = rule.judge(read());
    const settled = ending && iteration.settle();
    if (settled !== null) {
      // A recurrence may have promised more than x holds.
      course.residual = strictly(settled);
      if (ending === 'converged' && !rule.accepts(read()))
        ending = history.length < goal.maxIterations ? null : 'max-iterations';
    }
    if (ending) return { ...course, ending };
    if (
      task.mayBeIndefinite &&
      step?.breakdown === 'operator' &&
      course.residual > 1e3 * roundingLimit()
    )
      throw new InputError(
        'The matrix is not positive semidefinite: there is a vector v with vᵀAv < 0.',
      );

    step = iteration.step();
    course.residual = strictly(step.residual);
    course.sizeOfU = Math.max(task.sizeOfU ?? 0, step.sizeOfX);
    course.corrections.record(step.size && step.size / course.sizeOfU);
    if (step.gain !== undefined) course.gains.record(step.gain);
    const residual = step.residual && step.residual / norms.reported;
    yield { iteration: history.push(residual), residual };
  }
}
