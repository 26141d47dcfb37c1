import type { LoadOptions } from '@anisogrid/problem-file';
import { send } from './pipes.js';
import type { Scratch } from './scratch.js';

/** Keys as Python sent them. The loader and the library judge them. */
export type Keys = Record<string, unknown>;

/** What Python asks. */
export interface Request {
  operation: string;
  /** Python's current folder. */
  folder: string;
  /** A problem file, or the file to read. */
  path?: string;
  keys: Keys;
  options: Keys;
  /** The number of a `Solver`. */
  solver: number;
  /** For a solver that is set up again: whether its spacing was the user's, and not a file's. */
  hasOwnSpacing?: boolean;
  wantsProgress: boolean;
}

/** How often a long call shows that it is alive. */
export const PULSE_MILLISECONDS = 100;

/** One request while it runs. */
export class Call {
  /** The grid, once it is known. Solutions get its shape. */
  shape: readonly number[] = [];
  hasOwnSpacing = false;
  hasReadFiles = false;
  readonly warnings = new Set<string>();
  readonly notes = new Set<string>();
  private pulsedAt = performance.now();

  constructor(
    readonly request: Request,
    readonly scratch: Scratch,
  ) {}

  /** A write fails once Python has gone, and ends this process. It also lets Python see a Ctrl-C. */
  readonly pulse = (): void => {
    if (performance.now() - this.pulsedAt < PULSE_MILLISECONDS) return;
    this.pulsedAt = performance.now();
    send({});
  };

  /** Hears what files say about their values. */
  readonly remarks: LoadOptions = {
    onNote: (note) => this.notes.add(note),
    onWarning: (warning) => this.warnings.add(warning),
  };

  readonly report = (progress: object): void =>
    this.request.wantsProgress ? send({ progress }) : this.pulse();
}
