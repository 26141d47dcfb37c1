import type { Field } from '../field.js';

/** A total rate into one cell. */
export interface Source {
  at: readonly number[];
  rate: number;
}

/** Perfect conductors. The cells with one label other than 0 are one of them. */
export interface Terminals {
  where: Field;
  /** By label, the value at which a terminal is held. */
  values?: Readonly<Record<string, number>>;
  /** By label, the total inflow of a terminal whose value is unknown. */
  totals?: Readonly<Record<string, number>>;
}

/** What `evolve` adds to a problem: s·∂u/∂t, from t = 0. */
export interface Transient {
  /** When u is wanted. They must rise. */
  times: ArrayLike<number>;
  /** s ≥ 0. Default 1. */
  storage?: Field;
  /** u at t = 0. Default 0. */
  initial?: Field;
  /** The error allowed, over the largest change in u. Default 1e-4. */
  accuracy?: number;
  /** `sdirk2`, the default, chooses its steps. `euler` takes one backward step to each time. */
  scheme?: 'sdirk2' | 'euler';
}

/** A terminal's value, and the flow from it into the medium. */
export interface TerminalFlow {
  label: number;
  value: number;
  inflow: number;
}

/** The totals that flow into the medium, by their origin. */
export interface Balance {
  sides: number;
  /** The integral of f, and the point sources. */
  sources: number;
  terminals: number;
  fixed: number;
  /** Minus the integral of c·u. */
  reaction: number;
  /** The sum of the others: the solve's error, and what `removeMean` took away. */
  imbalance: number;
}

/** The flows of a solution. Each is present if the problem has what it measures. */
export interface Flows {
  /** By rising label. */
  terminals?: TerminalFlow[];
  /** The total flow out of the `fixed` cells. */
  fixedInflow?: number;
  /** With `sources` or `terminals`. */
  balance?: Balance;
}
