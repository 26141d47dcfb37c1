// Iterative refinement. A pass in float64 can leave errors that its own residual does not show: a flow in
// the last digits of u, or a smooth error below the rounding of rough data. Each further pass solves for
// what an exact residual finds, and the flows of u and of the correction add up to twice the digits.
import { sum } from '@anisogrid/graph/internal';
import { copy, runOnce, type Vector } from '@anisogrid/grid/internal';
import { ALLOWANCE } from '../krylov/iterate.js';
import { combine } from '@anisogrid/simd/internal';
import { checkedExtremesOf, extremesOf } from '../problem/extremes.js';
import { valueAt } from '../problem/checks.js';
import type { HeldCells } from '../system/links.js';
import { normalisingScale, type System } from '../system/system.js';
import { assign, keepFree, normOf, sizesOf } from '../system/vectors.js';
import type { Progress, Status } from '../types.js';
import { type Estimates, type Ledger, measureFlows } from './ledger.js';
import { hold, netInflow } from './load.js';
import type { Means } from './means.js';
import { type Before, FINEST_ERROR, type Job, type Pass, runPass } from './pass.js';
import { clearSolution, type Guess, startOn } from './start.js';
import { statusOf } from './status.js';

const MAX_PASSES = 8;

/** Where a solve begins. */
export type Origin =
  /** From a datum. b is loaded, its magnitudes sum to `size`, and x is zero. */
  | {
      readonly datum: number;
      readonly size: number;
      readonly sizeOfGiven?: number;
      /** How much of b cancels, where it is known that nothing else can hide an error. */
      readonly cancelling?: number;
      readonly guess?: Guess;
    }
  /** From a state, which is corrected in place, to the given time. At none, sealed parts hold nothing. */
  | { readonly state: Vector; readonly time: number | null; readonly guess?: Guess };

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

/** A bound on how far sources of the magnitudes of b can raise u in a time step. Those sum to `size`. */
function liftOf(means: Means, size: number): number {
  const { system, description, unknowns } = means;
  const { grid } = system.frame;
  const { rate = 0, capacity = 0 } = description.storage ?? {};
  const own = system.volumes.reduce(
    (leak, widths) => leak * extremesOf(widths).least,
    rate * checkedExtremesOf(capacity).least,
  );
  // Where every cell stores, the maximum principle gives a far closer one.
  const [leak] = combine(grid.ranks, [own], Math.min);
  return Math.min(size * resistanceOf(means), sizesOf(grid, [unknowns.b[0]]).most / leak || 0);
}

/** Adds a pass's x to the state, or makes it one. Returns the held cells with their new values. */
function commit(
  means: Means,
  job: Job,
  pass: Pass,
  state: Vector | null,
  datum: number,
  time: number | null,
): HeldCells[] {
  const {
    system,
    unknowns: { x },
  } = means;
  const {
    frame: { grid },
    isFree,
  } = system;
  const { load, sealed, floating } = job;
  if (floating && pass.changes) floating.terminals.addFields(x[0], pass.changes);
  state?.forEach((view, part) => assign(grid, view, [view], [x[part]]));
  const u = state ?? x;
  if (datum !== 0 && sealed) sealed.raiseOthers(u[0], datum);
  else if (datum !== 0) assign(grid, u[0], [u[0]], [datum]);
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
  return held;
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

/** Of the caller's own u and A: the largest entry, and the relative residual. It spoils b. */
function unweighted(
  means: Means,
  job: Job,
  u: Vector,
  { view, inverse }: NonNullable<System['weights']>,
): Record<'sizeOfU' | 'residual', number> {
  const {
    system,
    unknowns: { b },
  } = means;
  const { grid } = system.frame;
  const normAt = (state: Vector): number => {
    takeResidual(means, job, state, true);
    for (const part of b) assign(grid, part, [part, inverse]);
    return normOf(
      grid,
      b,
      normalisingScale(Math.max(...b.map((part) => sizesOf(grid, [part]).most))),
    );
  };
  const residual = normAt(u);
  return {
    sizeOfU: Math.max(...u.map((part) => sizesOf(grid, [part, view]).most)),
    residual: residual && residual / normAt(means.vector('zero')),
  };
}

/** Solves a job in as many passes as it needs. The status holds for the u that it returns. */
export function* refine(means: Means, given: Job, origin: Origin): Generator<Progress, Reached> {
  const {
    system,
    unknowns: { x, b },
  } = means;
  const { grid } = system.frame;
  const { tolerance, stop } = given.settings;
  const isStep = 'state' in origin;
  const time = isStep ? origin.time : 0;
  const history: number[] = [];
  let job = given;
  let state = isStep ? origin.state : null;
  let first: Before['first'];
  let last = { wanted: Infinity, size: 0 };

  for (let count = 1; ; count++) {
    const begun = state
      ? takeResidual(means, job, state, count > 1 || job.faintest !== null)
      : null;
    const fresh = !isStep && count === 1 ? origin : null;
    const lift = begun && count === 1 ? liftOf(means, begun.size) : 0;
    if (!fresh) clearSolution(means);
    const datum = fresh?.datum ?? 0;
    const start = startOn(
      means,
      begun?.size ?? fresh?.size ?? 0,
      count === 1 ? origin.guess : undefined,
    );
    const before = {
      flows: begun?.flows ?? null,
      datum,
      history,
      first,
      sizeOfGiven: fresh?.sizeOfGiven,
    };
    const pass = yield* runPass(means, job, before, start);

    const size = count > 1 ? sizesOf(grid, [x[0]]).most : pass.sizes.sizeOfU;
    const held = commit(means, job, pass, state, datum, time);
    job = { ...job, load: { ...job.load, held } };
    const u = state ?? x;
    let sizeOfU = Math.max(pass.sizes.sizeOfU, ...(pass.changes ?? []).map(Math.abs));
    // A sealed part may have drifted far before it was given its level.
    if (job.sealed && u.length === 1)
      sizeOfU = Math.min(sizeOfU, 2 * sizesOf(grid, [u[0]]).most || sizeOfU);
    first = { ...pass.sizes, sizeOfU };
    const asGiven = system.weights && unweighted(means, job, u, system.weights);
    if (asGiven) {
      sizeOfU = Math.min(sizeOfU, asGiven.sizeOfU);
      // The weighted residual has to fall as much further as the given one.
      const strict = Math.min(first.strict, pass.residual / asGiven.residual / 4 || Infinity);
      first = { ...first, sizeOfU, strict };
    }

    // Rounding leaves about the same share of each pass's answer to the next.
    const left = count > 1 && size > 0 ? size * Math.min(1, size / last.size) : 0;
    // What lies below the last digit of u is found again in every pass, since u cannot take it up.
    const lastDigit = fresh ? 0 : Number.EPSILON * sizesOf(grid, [u[0]]).most;
    const errorOfU = Math.max(0, pass.errorOfU - lastDigit, left - lastDigit);
    const ofU = errorOfU && errorOfU / sizeOfU;
    const error = Math.max(ofU, pass.promised);
    // The roundings of many sources mostly cancel, and add up as their squares do.
    const rounded = Math.min(job.supplied, (100 * start.sizeOfB) / start.unit);
    // Only a second pass shows what the rounding of the sources, of a matrix or of a terminal's response has left.
    const unseen = fresh
      ? job.floating || system.multiply
        ? Infinity
        : (Number.EPSILON * (fresh.cancelling ?? rounded) * resistanceOf(means)) / sizeOfU
      : Math.max(0, Number.EPSILON * lift - lastDigit) / sizeOfU;
    const wanted = Math.max(ofU, pass.wanted, unseen || 0);

    const hasEnded = pass.ending === 'converged' || pass.ending === 'rounding-limit';
    const isRefined = hasEnded && stop === 'error' && pass.width === undefined;
    const isOpen = isRefined && !(wanted <= ALLOWANCE * Math.max(tolerance, FINEST_ERROR));
    const gains = count === 1 || wanted < last.wanted / 2;
    if (isOpen && count < MAX_PASSES && (gains || means.strengthen)) {
      if (!gains) means.strengthen?.();
      last = { wanted, size: Math.max(size, ...(pass.changes ?? []).map(Math.abs)) };
      if (!state) {
        state = means.vector('state');
        state.forEach((view, part) => runOnce(copy(grid, view, x[part])));
      }
      continue;
    }

    const isPlain = count === 1 && !isStep && datum === 0 && !job.floating;
    let { residual } = pass;
    if (!isStep && (!isPlain || job.sealed)) {
      const { size: magnitudes } = takeResidual(means, job, u, false);
      residual = normOf(grid, b, normalisingScale(magnitudes));
    }
    const relative = asGiven?.residual ?? (residual && residual / first.reported);
    const judged = {
      residual: isStep ? 0 : relative,
      errorEstimate: isRefined ? error : undefined,
    };
    const subject = ofU >= pass.promised ? 'u' : 'its flows';
    const { status, reason } =
      pass.width === undefined
        ? statusOf(pass.ending, judged, tolerance, subject)
        : { status: pass.ending, reason: undefined };
    return {
      u,
      held,
      // A flow within its own error is one of 0.
      net: pass.net.map((flow, account) =>
        isRefined && Math.abs(flow) <= pass.errors[account] ? 0 : flow,
      ),
      gross: pass.gross,
      errors: pass.errors,
      status,
      residual: relative,
      errorEstimate: pass.width ?? (stop === 'error' ? error : undefined),
      history,
      isPlain: isPlain && !pass.isRestored,
      reason: reason && (means.engine.doubt ?? reason),
    };
  }
}
