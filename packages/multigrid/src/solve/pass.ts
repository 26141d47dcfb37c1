// One pass of a solve: x = A⁻¹b, for a b that is the load itself or what an earlier pass has left of it.
import { relativeWidth } from '../bounds/flux-bounds.js';
import { ALLOWANCE, type Course, errorOfU, iterate } from '../krylov/iterate.js';
import { type Ending, type Goal, LEAST_ERROR } from '../krylov/stopping.js';
import { SLOW_DIGIT } from '../plan/grid-or-graph.js';
import type { Plan } from '../plan/plan.js';
import { DEFAULT_TOLERANCE, MAX_ITERATIONS, type Settings } from '../plan/settings.js';
import type { Proof } from '../problem/request.js';
import { withoutValues } from '../system/links.js';
import { sizesOf } from '../system/vectors.js';
import type { Progress, Status } from '../types.js';
import { boundsGauge } from './bounds.js';
import { FloatingTerminals } from './floating-terminals.js';
import {
  type Estimates,
  type Ledger,
  measureFlows,
  relativeErrors,
  restoreLostFlow,
} from './ledger.js';
import { hold, type Load } from './load.js';
import type { Means } from './means.js';
import { SealedGroups } from './sealed-groups.js';
import { clearSolution, type Start } from './start.js';

/** What a solve is to find. */
export interface Job {
  readonly load: Load;
  readonly settings: Settings;
  /** The sum of the magnitudes of f and the fluxes, in the system's scale. */
  readonly supplied: number;
  /** Set if nothing enters or leaves but along the links. */
  readonly isSourceFree: boolean;
  /** Per account, the share of the largest flow down to which it is to be resolved. Null if only u matters. */
  readonly faintest: ((account: number) => number) | null;
  readonly sealed: SealedGroups | null;
  readonly floating: {
    readonly terminals: FloatingTerminals;
    readonly totals: readonly number[];
  } | null;
  /** Follows the bounds on a flux in the first pass. With an accuracy, they alone end the solve. */
  readonly proof?: Proof;
}

/** What the passes before have left. */
export interface Before {
  /** The flows of the state that x corrects. Without them, x is u less the datum. */
  readonly flows: Ledger | null;
  readonly datum: number;
  readonly history: number[];
  /** Of the first pass, unscaled: the largest entry of x, and the norms of `Task`. */
  readonly first?: Record<'sizeOfU' | 'strict' | 'reported', number>;
  /** ‖b‖ of the problem as it was given, if x has a datum. */
  readonly sizeOfGiven?: number;
}

/** The flows of a state, its errors, and what its floating terminals still have to change by. */
export interface Assessment extends Estimates, Record<'promised' | 'wanted', number> {
  readonly changes: Float64Array | null;
  /** The error that those changes add to u. */
  readonly errorOfU: number;
  readonly isRestored: boolean;
}

export interface Pass extends Assessment {
  readonly ending: Status;
  /** Unscaled: ‖b − Ax‖, the largest entry of x or of what it corrects, and the norms of `Task`. */
  readonly residual: number;
  readonly sizes: NonNullable<Before['first']>;
  /** Of the bounds on a flux, where they have ended the pass. */
  readonly width?: number;
}

// No refinement makes the u that is returned much better than this.
export const FINEST_ERROR = 1e-14;
// Steps that change a flow by less than so many roundings of x cannot improve it.
const NOISE = 8;

/** Measures the flows that x has reached, at most once for each iteration. */
function assessor(
  means: Means,
  job: Job,
  before: Before,
  start: Start,
): (course: Course | null, isFinal: boolean) => Assessment {
  const { system, unknowns } = means;
  const { parts, frame } = system;
  const { operator } = means.description;
  const isSigned = operator.kind === 'field' && operator.tensor !== null;
  const { load, floating, faintest } = job;
  const { flows: known, datum, history } = before;
  const links = known ? load.links.map(withoutValues) : load.links;
  let last: { after: number; ledger: Ledger; factor: number } | undefined;

  function measure(hasStepped: boolean): NonNullable<typeof last> {
    const { engine } = means;
    engine.settle();
    start.resting?.forEach((values, part) => parts?.assign(unknowns.x[part], values));
    hold(system, unknowns.x[0], load.held, known ? null : datum);
    return frame.grid.workspace.withScratch(() => {
      const step = hasStepped && links.length > 0 ? engine.lastStep() : null;
      if (step && start.resting)
        parts?.assign(
          step.vector,
          start.resting[0].map((value) => 0 * value),
        );
      if (step && links.some(({ others }) => others)) hold(system, step.vector, load.held, null);
      const ledger = measureFlows(means, links, unknowns.x[0], { datum, step: step?.vector });
      return { after: history.length, ledger, factor: (step?.factor ?? 0) / start.unit };
    });
  }

  return (course, isFinal) => {
    const isMoving = course !== null && course.residual > 0 && course.corrections.last < Infinity;
    if (last?.after !== history.length) last = measure(isMoving);
    const { ledger: own, factor } = last;
    const plus = (values: Float64Array, column: keyof Ledger, sign = 1): Float64Array =>
      values.map((value, account) => value + sign * (known?.[column][account] ?? 0));
    const roundings = plus(own.gross, 'gross').map(
      (gross, account) => Number.EPSILON * (gross + own.level[account]),
    );
    const pending = own.change.map((change) =>
      isMoving ? change * factor * course.corrections.tail : 0,
    );
    const estimates = {
      net: plus(own.net, 'net'),
      gross: plus(own.gross, 'gross', -1).map(Math.abs),
      errors: pending.map((error, account) =>
        isFinal ? error + roundings[account] : Math.max(0, error - NOISE * roundings[account]),
      ),
    };
    const levels = plus(own.level, 'level');
    const isRestored =
      job.isSourceFree && !floating && restoreLostFlow(estimates, roundings, levels, links);
    const settled = floating?.terminals.settle(estimates, floating.totals, isFinal);
    return {
      ...estimates,
      ...(faintest
        ? relativeErrors(estimates, levels, start.isSolved ? 0 : job.supplied, faintest, isSigned)
        : { promised: 0, wanted: 0 }),
      changes: settled?.changes ?? null,
      errorOfU: settled ? Math.max(...(job.sealed?.apart(settled.doubts) ?? settled.doubts)) : 0,
      isRestored,
    };
  };
}

/** The error in u, and once that is small enough, in the flows. */
function flowGauge(
  assess: (course: Course) => Assessment,
  tolerance: number,
  unit: number,
): (course: Course) => number {
  // The flows cost a pass to measure, and their error keeps about its ratio to that of u.
  let ratio = 1;
  return (course) => {
    const own = errorOfU(course) / ALLOWANCE;
    if (!(ratio * own <= tolerance)) return ratio * own;
    const found = assess(course);
    const sizeOfU = Math.max(course.sizeOfU / unit, ...(found.changes ?? []).map(Math.abs));
    const error = Math.max(
      own,
      found.wanted / ALLOWANCE,
      found.errorOfU && found.errorOfU / sizeOfU / ALLOWANCE,
    );
    if (own > 0) ratio = Math.max(1, Math.min(error / own, error / LEAST_ERROR) / 3);
    return error;
  };
}

/** A named cycle may be slow by nature, and is left alone if it can gain eight digits within its limit. */
function patienceOf({ settings: { namesLevels, stop, maxIterations }, levelKind }: Plan): number {
  // The graph is seldom much better than boxes, and takes five times their memory.
  if (!namesLevels) return levelKind === 'boxes' ? 2 * SLOW_DIGIT : SLOW_DIGIT;
  return stop === 'residual' ? Infinity : Math.max(maxIterations, MAX_ITERATIONS) / 8;
}

// An island's own correction falls short of its error, so this much above the tolerance is suspect.
const ISLAND_ALLOWANCE = 10;
// A time step reports no residual, which there only has to back the estimate of the error. So it may
// be 100 times the tolerance, up to this.
const STEP_RESIDUAL = 1e-6;

/** Runs a started engine to the end of a pass. Its one remedy is a more robust engine, from the same x. */
export function* runPass(
  means: Means,
  job: Job,
  before: Before,
  start: Start,
): Generator<Progress, Pass> {
  const { settings, proof } = job;
  const { history, first, sizeOfGiven } = before;
  const { unit } = start;
  const assess = assessor(means, job, before, start);
  const totals = Math.hypot(...(job.floating?.totals ?? []));
  const sizeOfB = Math.hypot(start.sizeOfB / unit, totals);
  const reported = first?.reported ?? (sizeOfGiven || sizeOfB);
  // What the held values have in common must not make the residual pass.
  const isStep = before.flows !== null && settings.stop === 'error';
  const slack = isStep ? Math.max(1, Math.min(100, STEP_RESIDUAL / settings.tolerance)) : 1;
  const strict = first?.strict ?? slack * Math.min(reported, sizeOfB);
  const bounds =
    proof &&
    !first &&
    boundsGauge(means, proof, history, () => {
      const { net } = assess(null, false);
      return Math.max(...net.map(Math.abs)) * unit ** 2;
    });
  const accuracy = bounds ? proof.accuracy : undefined;
  const tolerance = accuracy ?? Math.max(settings.tolerance, first ? FINEST_ERROR : 0);
  const estimates = settings.stop === 'error' && accuracy === undefined;

  let { residual } = start;
  let course: Course | null = null;
  let ending: Ending = 'converged';
  let hidden = 0;
  while (!start.isSolved) {
    const { engine, strengthen } = means;
    const goal: Goal = {
      tolerance,
      maxIterations: settings.maxIterations,
      covers: accuracy ? 'error' : estimates ? 'residual and error' : 'residual',
      leastError: bounds && accuracy ? bounds.leastWidth : LEAST_ERROR,
      isAccelerated: settings.accelerator === 'cg',
      patience: strengthen && patienceOf(means.plan),
    };
    const watches = job.faintest !== null || job.floating !== null;
    const ofFlows = flowGauge((now) => assess(now, false), tolerance, unit);
    const patient = (now: Course): number => {
      const error = ofFlows(now);
      const mayWait = bounds && error <= tolerance && history.length < settings.maxIterations;
      return mayWait && bounds.wantsStep(now) ? 2 * tolerance : error;
    };
    const reached: Course & { ending: Ending } = yield* iterate(engine, {
      goal,
      norms: { residual, strict: strict * unit, reported: reported * unit },
      sizeOfU: first && first.sizeOfU * unit,
      history,
      mayBeIndefinite: means.system.mayBeIndefinite,
      gauge: bounds && accuracy ? (now) => bounds.error(now) : watches ? patient : undefined,
    });
    [course, ending] = [reached, reached.ending];
    residual = course.residual * strict * unit;
    const hasEnded = ending === 'converged' || ending === 'rounding-limit';
    hidden = hasEnded && estimates && residual > 0 ? engine.hiddenError() / ISLAND_ALLOWANCE : 0;
    if (hidden <= ALLOWANCE * Math.max(tolerance, DEFAULT_TOLERANCE) * course.sizeOfU) hidden = 0;
    if (!strengthen || ending === 'max-iterations' || (hasEnded && hidden === 0)) break;
    strengthen();
    if (!(course.residual < 1 || (estimates && course.corrections.last < 0.01)))
      clearSolution(means);
    residual = means.engine.start();
  }

  const found = assess(estimates ? course : null, true);
  const proved = bounds ? bounds.final() : undefined;
  if (proved) proof?.receive(proved);
  const sizeOfU =
    (course?.sizeOfU ?? 0) / unit ||
    (first?.sizeOfU ?? sizesOf(means.system.frame.grid, [means.unknowns.x[0]]).most);
  const ownError = course ? errorOfU(course) * sizeOfU : 0;

  return {
    ...found,
    ending: ending === 'slow' ? 'stagnated' : ending,
    residual: residual / unit,
    sizes: { sizeOfU, strict, reported },
    errorOfU: Math.max(ownError + found.errorOfU, hidden / unit),
    width: proved && accuracy ? relativeWidth(proved) : undefined,
  };
}
