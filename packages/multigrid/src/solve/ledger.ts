// The flows of a state by account, and how far they can be trusted.
import { sum } from '@anisogrid/graph/internal';
import { combine, type View } from '@anisogrid/simd/internal';
import {
  ACCOUNTS,
  exchangeAccount,
  flowsAlong,
  type Links,
  type LinkTotals,
} from '../system/links.js';
import { seamsOf } from '../system/sides/sides.js';
import type { Means } from './means.js';

/** `LinkTotals` by account, over all ranks. */
export type Ledger = Record<keyof LinkTotals, Float64Array>;

const COLUMNS = ['net', 'gross', 'level', 'change'] as const;

/** For the state datum + u, and for a step. The held cells and ghosts of both must be up to date. */
export function measureFlows(
  { system, description }: Means,
  lists: readonly Links[],
  u: View,
  options: { datum?: number; step?: View } = {},
): Ledger {
  const { grid } = system.frame;
  const count = exchangeAccount(description, description.exchanges?.length ?? 0);
  const table = new Array<number>(COLUMNS.length * count).fill(0);
  for (const links of lists) {
    const { account, payee, conductances, fluxes } = links;
    if (account === ACCOUNTS.unbooked || (conductances === 0 && fluxes === 0)) continue;
    const totals = flowsAlong(grid, links, u, options);
    COLUMNS.forEach((column, k) => {
      table[k * count + account] += totals[column];
      if (payee !== undefined)
        table[k * count + payee] += column === 'net' ? -totals.net : totals[column];
    });
  }
  const all = Float64Array.from(combine(grid.ranks, table));
  const [net, gross, level, change] = COLUMNS.map((_, k) =>
    all.subarray(k * count, (k + 1) * count),
  );
  return { net, gross, level, change };
}

/** Flows with an estimate of the error in each. */
export interface Estimates {
  readonly net: Float64Array;
  readonly gross: Float64Array;
  readonly errors: Float64Array;
}

// A flow whose rounding is a larger share of it than this has lost digits that matter.
const LOST_SHARE = 1e-11;
// u and a correction to it hold 32 digits together. A flow that is less than this share of its
// conductances times u is one of 0, and its error is measured against the larger share.
const NOTHING = { below: 1e-27, scale: 1e-20 };

/**
 * Beside a side held at 1, a flux of 1e-12 shows only in the last digits of u. If nothing but the links
 * leads in or out, what enters there must leave through the others, which may tell it better. Changes
 * the estimates, and returns whether it has.
 */
export function restoreLostFlow(
  { net, gross, errors }: Estimates,
  ofDigits: Float64Array,
  levels: Float64Array,
  lists: readonly Links[],
): boolean {
  const roundings = ofDigits.map((own, account) => own + NOTHING.below * levels[account]);
  const seams = seamsOf(lists);
  const accounts = [...net.keys()].filter((account) => !seams.includes(account));
  const worst = accounts.reduce((a, b) => (roundings[b] > roundings[a] ? b : a));
  const ofOthers = (values: Float64Array): number =>
    sum(accounts.map((account) => (account === worst ? 0 : values[account])));
  const isBetter =
    roundings[worst] > 10 * ofOthers(roundings) + LOST_SHARE * ofOthers(gross) &&
    errors[worst] + roundings[worst] > ofOthers(errors);
  if (!isBetter) return false;
  [net[worst], errors[worst]] = [0 - ofOthers(net), ofOthers(errors)];
  gross[worst] = Math.min(gross[worst], ofOthers(gross));
  return true;
}

// Flows that cancel within an account are resolved to this share of their magnitudes.
const CANCELLED = 1e-2;
// A tensor's links of both signs cancel by as much as its anisotropy, in a flow that is all one way.
const CANCELLED_BY_SIGNS = 1e-8;
// One that is only what large sources leave of each other may be this much coarser.
const REMAINDER = 20;

/**
 * The largest error relative to the largest flow, which a result promises; and relative to each
 * account's own, down to a share of the largest. `supplied` is the sum of the magnitudes of the sources.
 */
export function relativeErrors(
  { net, gross, errors }: Estimates,
  levels: Float64Array,
  supplied: number,
  faintest: (account: number) => number,
  isSigned: boolean,
): Record<'promised' | 'wanted', number> {
  const cancelled = isSigned ? CANCELLED_BY_SIGNS : CANCELLED;
  const sizes = net.map((flow, account) => Math.max(Math.abs(flow), cancelled * gross[account]));
  const largest = Math.max(CANCELLED * supplied, ...sizes);
  const floors = levels.map((level, account) =>
    supplied > 0 || Math.abs(net[account]) > NOTHING.below * level ? 0 : NOTHING.scale * level,
  );
  const worst = (scaleOf: (account: number) => number): number =>
    Math.max(
      ...errors.map(
        (error, account) => error && error / Math.max(scaleOf(account), floors[account]),
      ),
    );
  return {
    promised: worst(() => largest),
    wanted: worst((account) =>
      Math.max(
        sizes[account],
        Math.min(REMAINDER * sizes[account], CANCELLED * supplied),
        faintest(account) * largest,
      ),
    ),
  };
}
