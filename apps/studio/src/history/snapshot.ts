import type { FlowWork } from './flow-work.js';

export type Tab = 'flow' | 'schemes';

/** The settings of the scheme, as the address holds them. */
export type Query = Readonly<Record<string, string>>;

/** All the user's work at one moment. Browsers store it, so later releases must read it as it is. */
export interface Snapshot {
  tab: Tab;
  query: Query;
  flow: FlowWork;
}

export interface Step {
  id: string;
  changedAt: number;
  snapshot: Snapshot;
}

export interface Timeline {
  steps: readonly Step[];
  /** The index of the step on screen. */
  at: number;
}

export const FIRST_SNAPSHOT: Snapshot = {
  tab: 'flow',
  query: {},
  flow: { source: { id: 'pebbles', options: {} }, strokes: [] },
};

// Only a secure page has randomUUID.
export const newId = (): string => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
