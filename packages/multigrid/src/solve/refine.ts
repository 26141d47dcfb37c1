// Iterative refinement. A pass in float64 can leave errors that its own residual does not show: a flow in
// the last digits of u, or a smooth error below the rounding of rough data. Each further pass solves for
// what an exact residual finds, and the flows of u and of the correction add up to twice the digits.
import { sum } from '@anisogrid/graph/internal';
import { copy, runOnce, type Vector } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { ALLOWANCE } from '../krylov/iterate.js';
import { valueAt } from '../problem/checks.js';
import type { HeldCells } from '../system/links.js';
import { normalisingScale, type System } from '../system/system.js';
import { assign, keepFree, normOf, sizesOf } from '../system/vectors.js';
import type { Progress, Status } from '../types.js';
import { addExactly } from './exact.js';
import { type Estimates, type Ledger, measureFlows } from './ledger.js';
import { hold, netInflow } from './load.js';
import type { Means } from './means.js';
import { FINEST_ERROR, type Job, type Pass, runPass } from './pass.js';
import { clearSolution, type Guess, type Start, startOn } from './start.js';
import { blameFaintness, statusOf } from './status.js';

const MAX_PASSES = 8;
// Beyond this resistance the rounding of even an exact residual may show in u. An error then counts
// as small only once a whole further pass has found it so.
const EXTREME_RESISTANCE = 1e20;

/** A steady solve begins at a datum. b is loaded, its magnitudes sum to `size`, and x is zero. */
export interface Datum {
  readonly datum: number;
  readonly size: number;
  readonly sizeOfGiven?: number;
  /** How much of b cancels, where it is known that nothing else can hide an error. */
  readonly cancelling?: number;
}

/** A time step corrects a state in place, and leaves in x what the state's digits could not hold. */
interface Step {
  readonly state: Vector;
  /** At none, sealed parts hold nothing. */
  readonly time: number | null;
  /** What the storage adds to the leak of every cell, at least. */
  readonly leastLeak: number;
}

type Origin = (Datum | Step) & { readonly guesses?: readonly Guess[] };

export interface Reached extends Estimates {
  readonly u: Vector;
  /** With the values that the floating terminals have taken. */
  readonly held: readonly HeldCells[];
  readonly status: Status;
  readonly residual: number;
  /** Undefined if only the residual was looked at. */
  readonly errorEstimate?: number;
  readonly history: number[];
  /** Set if the flows are those of the rounded u itself. */
  readonly isPlain: boolean;
  /** Why it has failed, if its status does not say. */
  readonly reason?: string;
}

/** A bound on how far a unit of source can raise u. */
export function resistanceOf({ system, plan }: Means): number {
  const extent = plan.shape.reduce((a, b) => a + b);
  return extent ** (plan.traits.order - 1) / system.weakest;
}

/** How far the rounding of the first b can lift u, which no iteration on it shows. Its magnitudes sum to `size`. */
function unseenLift(means: Means, job: Job, origin: Origin, size: number, start: Start): number {
  const { system, unknowns } = means;
  const resistance = resistanceOf(means);
  if (resistance > EXTREME_RESISTANCE && !start.isSolved) return Infinity;
  if ('state' in origin) {
    // Where every cell stores, the maximum principle gives a far closer bound.
    const { most } = sizesOf(system.frame.grid, [unknowns.b[0]]);
    return Number.EPSILON * Math.min(size * resistance, most / origin.leastLeak || 0);
  }
  // Nothing bounds what the rounding of a matrix, or of a terminal's response, has left.
  if (job.floating || system.multiply) return Infinity;
  // The roundings of many sources mostly cancel, and add up as their squares do.
  const rounded = Math.min(job.supplied, (100 * start.sizeOfB) / start.unit);
  return Number.EPSILON * (origin.cancelling ?? rounded) * resistance;
}

/** Adds a pass's x to the state, or makes it one. Returns the job with the new values of its held cells. */
function commit(means: Means, job: Job, pass: Pass, state: Vector | null, origin: Origin): Job {
  const { system, unknowns } = means;
  const { frame, isFree } = system;
  const { load, sealed, floating } = job;
  const [grid, { x }] = [frame.grid, unknowns];
  if (floating && pass.changes) floating.terminals.addFields(x[0], pass.changes);
  state?.forEach((view, part) => addExactly(grid, view, x[part]));
  const u = state ?? x;
  if (!state && 'datum' in origin && origin.datum !== 0) {
    if (sealed) sealed.raiseOthers(u[0], origin.datum);
    else assign(grid, u[0], [u[0]], [origin.datum]);
  }
  const time = 'state' in origin ? origin.time : 0;
  const [shifts] = u.map((view, part) => sealed?.level(view, part === 0 ? time : null));
  const held = load.held.map((cells) => {
    const j = floating?.terminals.accounts.indexOf(cells.account) ?? -1;
    if (j < 0) return cells;
    return {
      ...cells,
      values: valueAt(cells.values, 0) + (pass.changes?.[j] ?? 0) + (shifts?.[j] ?? 0),
    };
  });
  u.forEach((view, part) => {
    if (isFree) runOnce(keepFree(grid, view, isFree));
    hold(system, view, held, part === 0 ? 0 : null);
  });
  return { ...job, load: { ...load, held } };
}

/** Puts into b what a state leaves of the load. Returns its flows, and the sum of b's magnitudes. */
function takeResidual(
  means: Means,
  job: Job,
  u: Vector,
  isExact: boolean,
): { flows: Ledger; size: number } {
  const {
    system,
    unknowns: { b },
  } = means;
  const { load, sealed, floating } = job;
  netInflow(system, load, u, b, isExact);
  const flows = measureFlows(means, load.links, u[0]);
  const lacking =
    floating?.totals.map((total, j) => total - flows.net[floating.terminals.accounts[j]]) ?? [];
  b.forEach((view, part) => sealed?.balance(view, part === 0 ? lacking : []));
  return { flows, size: sum(b.map((view) => sizesOf(system.frame.grid, [view]).gross)) };
}

/** The norm of what a state leaves of the load, in the caller's own rows. It spoils b. */
function residualAt(means: Means, job: Job, u: Vector): number {
  const { frame, weights } = means.system;
  const { b } = means.unknowns;
  const { size } = takeResidual(means, job, u, weights !== undefined);
  if (!weights) return normOf(frame.grid, b, normalisingScale(size));
  for (const part of b) assign(frame.grid, part, [part, weights.inverse]);
  return normOf(frame.grid, b, normalisingScale(largestOf(means.system, b)));
}

const largestOf = ({ frame }: System, vector: Vector, ...factors: View[]): number =>
  Math.max(...vector.map((part) => sizesOf(frame.grid, [part, ...factors]).most));

/** Where a solve stands after a pass. */
interface Standing {
  readonly job: Job;
  readonly pass: Pass;
  readonly u: Vector;
  /** What the next pass measures itself against. */
  readonly sizes: Pass['sizes'];
  /** The largest change that the pass has made. */
  readonly change: number;
  /** Relative errors: that of u, and the worst of all that another pass could mend. */
  readonly ofU: number;
  readonly wanted: number;
  /** The relative residual, if the system has weights. */
  readonly unweighted?: number;
}

/** The first pass, or the one that corrects the last. */
function* nextPass(
  means: Means,
  job: Job,
  origin: Origin,
  history: number[],
  last?: Standing,
): Generator<Progress, Standing> {
  const { system } = means;
  const { x } = means.unknowns;
  const fresh = !last && 'datum' in origin ? origin : null;
  const state = 'state' in origin ? origin.state : last ? means.vector('state') : null;
  if (state && last?.u === x)
    runOnce(...state.map((view, part) => copy(system.frame.grid, view, x[part])));
  const { flows, size } = state
    ? takeResidual(means, job, state, last !== undefined || job.faintest !== null)
    : { flows: null, size: fresh?.size ?? 0 };
  if (state) clearSolution(means);
  const start = startOn(means, size, last ? undefined : origin.guesses);
  const lift = last ? 0 : unseenLift(means, job, origin, size, start);
  const { datum = 0, sizeOfGiven } = fresh ?? {};
  const before = { flows, datum, history, first: last?.sizes, sizeOfGiven };
  const pass = yield* runPass(means, job, before, start);

  const ofTerminals = Math.max(0, ...(pass.changes ?? []).map(Math.abs));
  const moved = last ? largestOf(system, [x[0]]) : pass.sizes.sizeOfU;
  const next = commit(means, job, pass, state, origin);
  const u = state ?? x;
  const largest = fresh && !job.sealed ? Infinity : largestOf(system, u);
  let { sizeOfU, strict } = pass.sizes;
  sizeOfU = Math.max(sizeOfU, ofTerminals);
  // A part that little or nothing holds may have drifted far before it was given its level.
  if (job.sealed || 'datum' in origin) sizeOfU = Math.min(sizeOfU, 2 * largest || sizeOfU);
  let unweighted: number | undefined;
  if (system.weights) {
    sizeOfU = Math.min(sizeOfU, largestOf(system, u, system.weights.view));
    unweighted = residualAt(means, next, u);
    unweighted &&= unweighted / residualAt(means, next, means.vector('zero'));
    // The weighted residual has to fall as much further as the given one.
    strict = Math.min(strict, pass.residual / unweighted / 4 || Infinity);
  }

  // Rounding leaves about the same share of each pass's answer to the next.
  const isExtreme = resistanceOf(means) > EXTREME_RESISTANCE;
  const left = last && moved > 0 ? moved * (isExtreme ? 1 : Math.min(1, moved / last.change)) : 0;
  // What lies below the last digit of u is found again in every pass, since u cannot take it up.
  const lastDigit = fresh ? 0 : Number.EPSILON * largest;
  const relative = (error: number): number =>
    error <= lastDigit ? 0 : (error - lastDigit) / sizeOfU;
  const ofU = relative(Math.max(pass.errorOfU, left));
  return {
    ...{ job: next, pass, u, ofU, unweighted },
    sizes: { ...pass.sizes, sizeOfU, strict },
    change: Math.max(moved, ofTerminals),
    wanted: Math.max(ofU, pass.wanted, relative(lift) || 0),
  };
}

/** Whether a pass has ended with an estimate of its error, which further passes can improve. */
const isRefined = ({ pass: { ending, width }, job }: Standing): boolean =>
  (ending === 'converged' || ending === 'rounding-limit') &&
  job.settings.stop === 'error' &&
  width === undefined;

/** Solves a job in as many passes as it needs. The status holds for the u that it returns. */
export function* refine(means: Means, given: Job, origin: Origin): Generator<Progress, Reached> {
  const { tolerance, stop } = given.settings;
  const enough = ALLOWANCE * Math.max(tolerance, FINEST_ERROR);
  const history: number[] = [];
  let standing = yield* nextPass(means, given, origin, history);
  let count = 1;
  for (let gains = true; count < MAX_PASSES; count++) {
    if (!isRefined(standing) || standing.wanted <= enough || !(gains || means.strengthen)) break;
    if (!gains) means.strengthen?.();
    const last = standing;
    standing = yield* nextPass(means, last.job, origin, history, last);
    gains = standing.wanted < last.wanted / 2 && standing.ofU < 1;
  }

  const { job, pass, u, sizes, ofU, unweighted } = standing;
  const isSteady = 'datum' in origin;
  const isPlain = count === 1 && isSteady && origin.datum === 0 && !job.floating;
  const isStale = isSteady && (!isPlain || job.sealed) && unweighted === undefined;
  const norm = isStale ? residualAt(means, job, u) : pass.residual;
  const residual = unweighted ?? (norm && norm / sizes.reported);
  const error = Math.max(ofU, pass.promised);
  const isEstimated = isRefined(standing);
  const { status, reason } =
    pass.width === undefined
      ? statusOf(
          pass.ending,
          { residual: isSteady ? residual : 0, errorEstimate: isEstimated ? error : undefined },
          tolerance,
          ofU >= pass.promised ? 'u' : 'its flows',
        )
      : { status: pass.ending, reason: undefined };
  return {
    ...{
      u,
      held: job.load.held,
      gross: pass.gross,
      errors: pass.errors,
      status,
      residual,
      history,
    },
    // A flow within its own error is one of 0.
    net: pass.net.map((flow, account) =>
      isEstimated && Math.abs(flow) <= pass.errors[account] ? 0 : flow,
    ),
    errorEstimate: pass.width ?? (stop === 'error' ? error : undefined),
    isPlain: isPlain && !pass.isRestored,
    reason: blameFaintness(status, means.system) ?? (reason && (means.engine.doubt ?? reason)),
  };
}
