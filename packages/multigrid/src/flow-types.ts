import type { Field } from './field.js';

/** A number that changes in time, for `evolve`. The last value holds for ever. */
export interface Schedule {
  /** They rise, from 0 or before. */
  times: ArrayLike<number>;
  values: ArrayLike<number>;
  /** By default each value holds until the next time. `linear` joins them. */
  between?: 'constant' | 'linear';
}

/** A cell whose u is reported by name. */
export interface Probe {
  name?: string;
  at: readonly number[];
}

/** A total rate into one cell. */
export interface Source {
  at: readonly number[];
  rate: number | Schedule;
}

/** Perfect conductors. The cells with one label other than 0 are one of them. */
export interface Terminals {
  where: Field;
  /** By label, the value at which a terminal is held. */
  values?: Readonly<Record<string, number | Schedule>>;
  /** By label, the total inflow of a terminal whose value is unknown. */
  totals?: Readonly<Record<string, number | Schedule>>;
}

/** What lies on the face after each cell. Each key lists one field per axis, shaped as the grid. */
export interface Faces {
  /** Multiplies the face's conductance; 0 seals it. Default 1. */
  factor?: readonly Field[];
  /** In series with the two half cells, for a unit of area. Default 0. */
  resistance?: readonly Field[];
}

/** A resistance, for a unit of area, on each face between cells of two labels. */
export interface Contacts {
  where: Field;
  /** By pair of labels, as in `{ '1:2': 0.5 }`. */
  resistances: Readonly<Record<string, number>>;
}

/** A river's bed or a leak: conductance·(value − u) flows into each cell. */
export interface Exchange {
  name?: string;
  conductance: Field;
  /** Default 0. */
  value?: Field | Schedule;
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
  /** Multiplies f. */
  rhsFactor?: number | Schedule;
  /** Default `sdirk2`, or `exponential` with schedules. Both meet the accuracy. `euler` takes one backward step to each time. */
  scheme?: 'sdirk2' | 'exponential' | 'euler';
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
  /** With `surface`. */
  surface?: number;
  /** With `exchanges`: all of them together. */
  exchanges?: number;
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
  /** With `surface`: the total that enters through it. */
  surfaceInflow?: number;
  /** What each exchange brings in, in the problem's order. */
  exchanges?: { name: string; inflow: number }[];
  /** u at each probe, in the problem's order. */
  probes?: { name: string; value: number; valueImaginary?: number }[];
  /** With `sources`, `terminals`, `surface` or `exchanges`. */
  balance?: Balance;
}
