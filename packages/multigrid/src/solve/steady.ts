import type { Request } from '../problem/request.js';
import { runOnce } from '@anisogrid/grid/internal';
import type { Field } from '../field.js';
import { withLimits } from '../plan/settings.js';
import { checkField } from '../problem/checks.js';
import { ACCOUNTS } from '../system/links.js';
import { assign, keepFree } from '../system/vectors.js';
import type { Progress } from '../types.js';
import { FloatingTerminals, totalsOf } from './floating-terminals.js';
import { startInLayers } from './layered-start.js';
import { integralOf } from './load.js';
import type { Means } from './means.js';
import { refine } from './refine.js';
import {
  balanceOf,
  hasBalance,
  inflowsOf,
  type Outcome,
  outcomeOf,
  usualFaintest,
} from './report.js';
import { loadRightHandSide, type RightHandSide, shiftFrequency } from './right-hand-side.js';
import { coarseGuess, type Guess } from './start.js';

function guessOf(
  means: Means,
  guess: Field,
  { origin, sealed, load }: RightHandSide,
  floating: FloatingTerminals | null,
): Guess {
  const { system } = means;
  const { frame, isFree } = system;
  checkField('guess', guess, frame.region, 'finite');
  return (x) => {
    frame.load(x[0], guess);
    floating?.removeFields(x[0], load.held);
    if (origin.datum !== 0) assign(frame.grid, x[0], [x[0]], [-origin.datum]);
    if (isFree) runOnce(keepFree(frame.grid, x[0], isFree));
    // The second pass removes what rounding has left of a large constant.
    for (let pass = 0; pass < 2 && !floating; pass++) sealed?.level(x[0], null);
    shiftFrequency(system, x, -1);
    return true;
  };
}

/** The steady state for one request. It reads the request's arrays before its first yield, and x must be zero. */
export function* solveSteady(
  means: Means,
  request: Request,
  terminals: FloatingTerminals | null,
): Generator<Progress, Outcome> {
  const { system, description, plan } = means;
  const { scale } = system;
  const settings = withLimits(plan.settings, request);
  const totals = totalsOf(description, scale);
  const mayHaveDatum = plan.named.start !== 'zero';
  const loaded = loadRightHandSide(means, system, request.sources, { totals, mayHaveDatum });
  const { origin, integral, ...given } = loaded;
  const { load, supplied, isSourceFree } = given;

  const isFlow =
    isSourceFree && supplied === 0 && origin.size > 0 && mayHaveDatum && !settings.namesLevels;
  const inLayers: Guess = ([x]) => startInLayers(system, load.links, x, origin.datum);
  const guesses =
    request.guess !== undefined
      ? [guessOf(means, request.guess, loaded, terminals)]
      : isFlow
        ? [coarseGuess(means), ...(hasBalance(description) ? [] : [inLayers])]
        : [];
  const job = {
    ...given,
    settings,
    faintest: system.connected && usualFaintest(description),
    floating: terminals && { terminals, totals },
    proof: request.proof,
  };
  const reached = yield* refine(means, job, { ...origin, guesses });

  const volume = system.connected &&
    hasBalance(description) && {
      sources: (integral + reached.net[ACCOUNTS.sources]) / scale,
      reaction: 0 - integralOf(system, load.reaction, reached.u[0]) / scale,
    };
  shiftFrequency(system, reached.u, 1);
  request.proof?.inspect?.((cell) => {
    const point = system.frame.pointOf(cell);
    return point < 0 ? 0 : system.frame.grid.readerOf(reached.u[0])(point);
  });
  const accuracy = request.proof?.accuracy;
  const outcome = outcomeOf(means, reached, {
    tolerance: accuracy ?? settings.tolerance,
    isOnBounds: accuracy !== undefined,
    out: request.out,
  });
  return volume ? { ...outcome, balance: balanceOf(inflowsOf(means, reached), volume) } : outcome;
}
