import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Control } from './task.js';

/** `auto` tries a dense simplex method first, and HiGHS when that gets stuck. */
export type LinearSolver = 'auto' | 'highs';

/** How a search is to run. */
export interface Settings {
  tolerance: number;
  linearSolver: LinearSolver;
  /** The search may end once it knows on which side of this the radius lies. */
  threshold?: number;
}

/** The state of a running search. Its bounds are floating estimates, not yet certified. */
export interface Progress {
  /** The radius that is being sought. */
  subject: string;
  stage: 'splitting' | 'bounding' | 'checking';
  lower: number;
  upper: number;
  seconds: number;
  /**
   * While `regularity` searches: the Hölder exponent along each axis, or one for all directions if the
   * dilation is not diagonal. `upper` may be Infinity.
   */
  axes?: { lower: number; upper: number }[];
}

/** The options of a search. */
export interface SearchOptions {
  /** The relative width at which a bracket counts as closed. The default is 1e-10. */
  tolerance?: number;
  /** Seconds of search, after which the bracket so far is checked and returned. */
  timeLimit?: number;
  /** Aborting ends the search as the time limit does. The promise does not reject. */
  signal?: AbortSignal;
  /** Called a few times a second. */
  onProgress?: (progress: Progress) => void;
  /** `auto` (the default) tries a dense simplex method before HiGHS; `highs` uses only HiGHS. */
  linearSolver?: 'auto' | 'highs';
}

/** Why a search ended. `stalled` means that every method reached its limit of size or precision. */
export type Status = 'closed' | 'time-limit' | 'cancelled' | 'stalled';

type SearchState = Pick<Progress, 'stage' | 'lower' | 'upper'>;

const SEARCH_KEYS = ['tolerance', 'timeLimit', 'signal', 'onProgress', 'linearSolver'];
const MILLISECONDS_BETWEEN_REPORTS = 200;

/** The clock and the settings of one call. */
export class Run {
  readonly settings: Settings;
  private readonly started = performance.now();
  private readonly deadline: number;
  private nextReport = 0;

  constructor(
    private readonly options: SearchOptions,
    defaultTimeLimit: number,
    otherKeys: string[] = [],
  ) {
    const known = [...SEARCH_KEYS, ...otherKeys];
    const unknown = Object.keys(options).find((key) => !known.includes(key));
    if (unknown !== undefined) {
      throw new InputError(`Unknown option "${unknown}". The options are ${known.join(', ')}.`);
    }
    const { tolerance = 1e-10, timeLimit = defaultTimeLimit, linearSolver = 'auto' } = options;
    if (!(typeof tolerance === 'number' && tolerance >= 1e-12 && tolerance <= 1)) {
      throw new InputError(
        `The tolerance must be from 1e-12 to 1, got ${describeValue(tolerance)}.`,
      );
    }
    if (!(typeof timeLimit === 'number' && timeLimit >= 0)) {
      throw new InputError(
        `The time limit must be 0 seconds or more, got ${describeValue(timeLimit)}.`,
      );
    }
    if (linearSolver !== 'auto' && linearSolver !== 'highs') {
      throw new InputError(
        `The linear solver must be auto or highs, got ${describeValue(linearSolver)}.`,
      );
    }
    this.settings = { tolerance, linearSolver };
    this.deadline = this.started + 1000 * timeLimit;
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** Why the search was cut short, or `stalled` if it was not. */
  get interruption(): Status {
    if (this.options.signal?.aborted) return 'cancelled';
    return performance.now() >= this.deadline ? 'time-limit' : 'stalled';
  }

  /** Reports on the search that `current` names. Checks are never cut short: bounds rest on them. */
  control(
    current: () => (Pick<Progress, 'subject' | 'axes'> & { search: SearchState }) | undefined,
    stage?: 'checking',
  ): Control {
    const onPause = (): void => {
      const shown = performance.now() >= this.nextReport && this.options.onProgress && current();
      if (!shown) return;
      this.nextReport = performance.now() + MILLISECONDS_BETWEEN_REPORTS;
      const { subject, search, axes } = shown;
      this.options.onProgress?.({
        subject,
        stage: stage ?? search.stage,
        lower: search.lower,
        upper: search.upper,
        seconds: this.seconds,
        ...(axes && { axes }),
      });
    };
    return stage ? { onPause } : { onPause, deadline: this.deadline, signal: this.options.signal };
  }
}
