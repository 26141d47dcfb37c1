import { sum } from '@anisogrid/graph/internal';
import { copy, fill, Grid, runOnce, share } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type View } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import type { Settings } from '../plan/settings.js';
import { valueAt } from '../problem/checks.js';
import type { Description, Store } from '../problem/description.js';
import { checkedExtremesOf, extremesOf } from '../problem/extremes.js';
import { hasFailed } from '../result.js';
import { tooLarge } from '../session/run.js';
import { SetUp } from '../session/set-up.js';
import { firstValueIn, floatingIn, totalsOf } from '../solve/floating-terminals.js';
import { measureFlows } from '../solve/ledger.js';
import {
  addLinks,
  type Density,
  densityOf,
  hold,
  integralOf,
  type Load,
  netInflow,
} from '../solve/load.js';
import { type Reached, refine, resistanceOf } from '../solve/refine.js';
import { failureOf, FAINT_SIDE, warningsOf } from '../solve/report.js';
import { loadSource } from '../solve/right-hand-side.js';
import { SealedGroups } from '../solve/sealed-groups.js';
import { clearSolution, type Guess } from '../solve/start.js';
import {
  type HeldCells,
  terminalAccount,
  totalConductance,
  withoutValues,
} from '../system/links.js';
import { assign, type Formula, keepFree, sizesOf } from '../system/vectors.js';
import type { Progress } from '../types.js';
import type { Drive, DriveAt } from './drive.js';

// After so many of the slowest time constants nothing changes but what sealed parts gain. Longer steps
// would only make the operator singular there.
// Without such parts, steps may be long enough for the last flows to die.
const SETTLED = 1e8;
// Up to this share of u, it does not matter whether sources that nearly cancel were meant to.
const MOST_DRIFT = 1e-6;

/** The problem of an implicit stage over a span of time. */
export function overSpan(description: Description, span: number): Description {
  const { storage, operator } = description;
  if (!storage) throw new Error('A problem in time has a storage.');
  const { most } = checkedExtremesOf(storage.capacity);
  if (!(Math.max(1, most) / span < Infinity))
    throw new InputError(
      `transient.times need a step of ${span}, too short for float64 beside the storage ${most}. Change the units.`,
    );
  const varies = operator.kind === 'constant' && typeof storage.capacity !== 'number';
  return {
    ...description,
    storage: { ...storage, rate: 1 / span },
    operator: varies ? { kind: 'field', tensor: null } : operator,
  };
}

/** A state of the system, with its flows. */
export type State = Pick<Reached, 'held' | 'net'>;

/** One implicit solve. */
interface Stage {
  readonly load: Load;
  readonly totals: readonly number[];
  readonly anchor: View;
  readonly guess: Formula;
  readonly wantsFlows: boolean;
}

/**
 * Implicit steps. Each stage corrects u until rate·capacity·(anchor − u) balances all else that flows, so
 * the solver's tolerance is relative to the change in u, whatever its level.
 */
export class Stepper {
  readonly grid: Grid;
  readonly u: View;
  /** u before the last Euler step, and a vector for any use within one step. */
  readonly before: View;
  readonly spare: View;
  /** The flows are those of the last step that was asked for them. */
  state: State;
  /** The last stage, for a report of failure. */
  reached?: Reached;
  iterations = 0;
  readonly warnings = new Set<string>();
  /** If set, it keeps what the digits of u lack from one Euler step to the next, since faint flows hang on that. */
  remainder?: View;
  readonly longestSpan: number;

  private readonly reaction: Density;
  private f: Density;
  private readonly capacity: Density;
  /** A bound on the capacity of each cell, times its volume. */
  private readonly leastStore: number;
  private readonly initial: Density;
  private readonly sealed: SealedGroups | null;
  private readonly floating: readonly number[];
  private drive: Drive;
  /** The drive from which sealed parts gain, since when, and the stop that the steps now lead to. */
  private course: { feeds: Drive; from: number; end: number };

  /** The set-up must not have built its engine yet, so that the vectors here outlast it. */
  constructor(
    private readonly setUp: SetUp,
    private readonly rhs: Field,
    private readonly driveAt: DriveAt,
    private readonly settings: Settings,
  ) {
    const { system, description } = setUp;
    const { frame, isFree } = system;
    const grid = (this.grid = frame.grid);
    const { capacity, initial } = description.storage as Store;
    const vector = (): View => grid.field('f64');
    [this.u, this.before, this.spare] = [vector(), vector(), vector()];
    [this.f, this.reaction] = [rhs, description.reaction].map((field) =>
      densityOf(system, field, vector),
    );
    [this.capacity, this.initial] = [capacity, initial].map((field) =>
      densityOf(system, field, vector),
    );
    const least = system.volumes.reduce(
      (store, widths) => store * extremesOf(widths).least,
      checkedExtremesOf(capacity).least,
    );
    [this.leastStore] = combine(grid.ranks, [least], Math.min);
    this.drive = driveAt(0, 0);
    this.course = { feeds: this.drive, from: 0, end: 0 };
    if (this.drive.rhsFactor !== 1) this.scaleSupply();

    this.sealed = SealedGroups.of(setUp, { ...this.load, held: system.held });
    const slowest = integralOf(system, this.capacity) * resistanceOf(setUp);
    this.longestSpan = SETTLED ** (this.sealed ? 1 : 3) * slowest || Infinity;
    this.feedSealed();

    assign(grid, this.u, [this.initial]);
    const floating = (this.floating = floatingIn(description).map(terminalAccount));
    const begun = system.held.map((cells) =>
      floating.includes(cells.account)
        ? { ...cells, values: firstValueIn(grid, this.u, cells) }
        : cells,
    );
    if (isFree) runOnce(keepFree(grid, this.u, isFree));
    // A floating terminal stores nothing, so from the start it has the value that carries its total.
    const { net } = this.stateWith(begun);
    this.state = this.stateWith(
      begun.map((cells) => {
        const j = floating.indexOf(cells.account);
        const lists = system.links.filter(({ account }) => j >= 0 && account === cells.account);
        const [conductance] = combine(grid.ranks, [
          sum(lists.map((links) => totalConductance(links))),
        ]);
        if (conductance === 0) return cells;
        const change = (this.totals[j] - net[cells.account]) / conductance;
        return { ...cells, values: valueAt(cells.values, 0) + change };
      }),
    );
  }

  /** The integral of s·(u − initial). */
  get stored(): number {
    const { system } = this.setUp;
    assign(this.grid, this.spare, [this.u], [-1, this.initial]);
    return integralOf(system, this.capacity, this.spare) / system.scale;
  }

  /** Begins the way to the next stop. Sealed parts gain by the drive at the time `fedAt`. */
  begin(from: number, end: number, fedAt: number): void {
    const { sealed, driveAt } = this;
    this.course.end = end;
    if (!sealed) return;
    // What cannot store must balance at the end too.
    for (const time of [end, fedAt]) {
      const feeds = driveAt(time, end);
      if (feeds === this.course.feeds) continue;
      sealed.elapse(from - this.course.from);
      this.course = { feeds, from, end };
      this.follow(feeds);
      this.feedSealed();
    }
  }

  /** One backward Euler step that ends at a time. `change` receives that of u, and may be in the `guess` of it. */
  *euler(
    length: number,
    time: number,
    change: View,
    guess: Formula,
    wantsFlows: boolean,
  ): Generator<Progress, void> {
    const { grid, u, before } = this;
    runOnce(copy(grid, before, u));
    yield* this.stage(length, time, before, guess, wantsFlows);
    assign(grid, change, [u], [-1, before]);
  }

  /** Corrects u until rate·capacity·(anchor − u) balances all else that flows at a time. */
  *stage(
    span: number,
    time: number,
    anchor: View,
    guess: Formula,
    wantsFlows: boolean,
  ): Generator<Progress, void> {
    const { setUp, u, course, state } = this;
    this.follow(this.driveAt(time, course.end));
    this.useSpan(span);
    const held = setUp.system.held.map((cells, k) =>
      this.floating.includes(cells.account) ? state.held[k] : cells,
    );
    if (held.length > 0) hold(setUp.system, u, held, 0);
    const stage = { load: { ...this.load, held }, totals: this.totals, anchor, guess, wantsFlows };
    this.state = this.reached = yield* this.solve(stage, u, time - course.from);
    if (this.remainder) runOnce(copy(this.grid, this.remainder, setUp.unknowns.x[0]));
    if (!wantsFlows) return;
    for (const warning of warningsOf(setUp)) this.warnings.add(warning);
    const rise = (this.sealed?.drift ?? 0) * (time - course.from);
    if (rise > 0 && rise > MOST_DRIFT * sizesOf(this.grid, [u]).most)
      throw new InputError(
        `In a sealed part rhs sums to zero but for its last digits, and by t = ${time} those would move u by ${rise.toExponential(1)}. ` +
          'Set removeMean to count it as balanced.',
      );
  }

  /** target = what a backward Euler step leaves of a change in u, if nothing drives it. */
  *damp(span: number, change: View, target: View): Generator<Progress, void> {
    this.useSpan(span);
    const { links, held } = this.setUp.system;
    const load = {
      reaction: this.reaction,
      supply: () => ({ parts: [0], perVolume: true }),
      links: links.map(withoutValues),
      held: held.map((cells) => ({ ...cells, values: 0 })),
    };
    runOnce(fill(this.grid, target, 0), share(this.grid, target));
    const totals = this.floating.map(() => 0);
    yield* this.solve({ load, totals, anchor: change, guess: [], wantsFlows: false }, target, null);
  }

  private get load(): Omit<Load, 'held'> {
    const { f, reaction, setUp } = this;
    return { reaction, supply: () => ({ parts: [f], perVolume: true }), links: setUp.system.links };
  }

  /** Of the floating terminals, in the system's scale. */
  private get totals(): number[] {
    return totalsOf(this.setUp.description, this.setUp.system.scale);
  }

  private follow(drive: Drive): void {
    const [before, { setUp }] = [this.drive, this];
    if (drive === before) return;
    this.drive = drive;
    const { storage, operator } = setUp.description;
    setUp.setValues({ ...drive.description, storage, operator });
    if (drive.rhsFactor !== before.rhsFactor) this.scaleSupply();
  }

  private scaleSupply(): void {
    const { f, rhs, drive, setUp } = this;
    if (typeof f === 'number') return void (this.f = drive.rhsFactor * valueAt(rhs, 0));
    setUp.system.frame.load(f, rhs);
    assign(this.grid, f, [drive.rhsFactor, f]);
  }

  private feedSealed(): void {
    const { setUp, grid, sealed, totals } = this;
    const { system, unknowns } = setUp;
    const [[zero], [b]] = [unknowns.x, unknowns.b];
    loadSource(setUp, b, this.rhs, 'rhs');
    assign(this.grid, b, [this.drive.rhsFactor, b]);
    clearSolution(setUp);
    addLinks(system, system.links, zero, 0, b);
    if (!sealed) return;
    sealed.takeFeeds(b, totals);
    grid.workspace.withScratch(() => {
      const supply = [grid.pointField('f64'), grid.pointField('f64')];
      const load = { ...this.load, links: [], held: [] };
      netInflow(system, load, [zero], [supply[0]], true, supply[1]);
      runOnce(fill(grid, b, 0));
      addLinks(system, system.links, zero, 0, b);
      sealed.takeGains(supply, b, totals);
    });
  }

  private stateWith(held: readonly HeldCells[]): State {
    const { system } = this.setUp;
    hold(system, this.u, held, 0);
    return { held, net: measureFlows(this.setUp, system.links, this.u).net };
  }

  private useSpan(given: number): void {
    const { setUp } = this;
    const span = Math.min(given, this.longestSpan);
    // Times that are evenly spaced differ by their rounding, which is not worth a new set-up.
    if (Math.abs(span * (setUp.description.storage?.rate ?? 0) - 1) <= 1e-11) return;
    if (!setUp.refill(overSpan(setUp.description, span), true)) throw tooLarge(setUp.plan.shape);
  }

  private *solve(
    { load, totals, anchor, guess: formula, wantsFlows }: Stage,
    u: View,
    time: number | null,
  ): Generator<Progress, Reached> {
    const { setUp, settings, grid, capacity, sealed } = this;
    const { isFree } = setUp.system;
    const storage = { rate: setUp.description.storage?.rate ?? 0, capacity };
    const terminals = yield* setUp.floatingTerminals(settings, storage);
    const job = {
      load: { ...load, storage: { ...storage, anchor, remainder: this.remainder } },
      settings,
      sealed,
      supplied: 0,
      isSourceFree: false,
      faintest: wantsFlows ? () => FAINT_SIDE : null,
      floating: terminals && { terminals, totals },
    };
    const guess: Guess = ([x]) => {
      if (formula.length === 0) return false;
      assign(grid, x, ...formula);
      terminals?.removeFields(x, load.held);
      if (isFree && load.held.length > 0) runOnce(keepFree(grid, x, isFree));
      return true;
    };
    const reached = yield* refine(setUp, job, {
      state: [u],
      time,
      guesses: [guess],
      leastLeak: storage.rate * this.leastStore,
    });
    if (hasFailed(reached)) throw failureOf(setUp, reached, settings);
    this.iterations += reached.history.length;
    return reached;
  }
}
