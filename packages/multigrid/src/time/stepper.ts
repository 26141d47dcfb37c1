import { sum } from '@anisogrid/graph/internal';
import { copy, Grid, runOnce } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import type { View } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import type { Settings } from '../plan/settings.js';
import { valueAt } from '../problem/checks.js';
import type { Description, Store } from '../problem/description.js';
import { checkedExtremesOf } from '../problem/extremes.js';
import { hasFailed } from '../result.js';
import { tooLarge } from '../session/run.js';
import { SetUp } from '../session/set-up.js';
import { floatingIn } from '../solve/floating-terminals.js';
import { measureFlows } from '../solve/ledger.js';
import { addLinks, type Density, densityOf, hold, integralOf, type Load } from '../solve/load.js';
import { type Reached, refine, resistanceOf } from '../solve/refine.js';
import { failureOf, FAINT_SIDE, warningsOf } from '../solve/report.js';
import { loadSource } from '../solve/right-hand-side.js';
import { SealedGroups } from '../solve/sealed-groups.js';
import type { Guess } from '../solve/start.js';
import { type HeldCells, terminalAccount, totalConductance } from '../system/links.js';
import { assign, type Formula, keepFree } from '../system/vectors.js';
import type { Progress } from '../types.js';

/** The diagonal of Alexander's two-stage method, which makes it L-stable and of second order. */
export const GAMMA = 1 - Math.SQRT1_2;

// After so many of the slowest time constants nothing changes but what sealed parts gain. Longer steps
// would only make the operator singular there.
const SETTLED = 1e8;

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

/**
 * Implicit steps. Each stage corrects u until rate·capacity·(anchor − u) balances all else that flows, so
 * the solver's tolerance is relative to the change in u, whatever its level.
 */
export class Stepper {
  readonly grid: Grid;
  readonly u: View;
  /** The flows are those of the last step that was asked for them. */
  state: State;
  /** The last stage, for a report of failure. */
  reached?: Reached;
  iterations = 0;
  readonly warnings = new Set<string>();

  private readonly load: Omit<Load, 'links' | 'held'>;
  private readonly capacity: Density;
  private readonly initial: Density;
  private readonly sealed: SealedGroups | null;
  private readonly before: View;
  private readonly anchor: View;
  private readonly longestSpan: number;
  private readonly totals: readonly number[];

  /** The set-up must not have built its engine yet, so that the vectors here outlast it. */
  constructor(
    private readonly setUp: SetUp,
    rhs: Field,
    private readonly settings: Settings,
  ) {
    const { system, description, unknowns } = setUp;
    const { frame, isFree, scale } = system;
    const grid = (this.grid = frame.grid);
    const { capacity, initial } = description.storage as Store;
    const vector = (): View => grid.field('f64');
    [this.u, this.before, this.anchor] = [vector(), vector(), vector()];
    const [f, reaction] = [rhs, description.reaction].map((field) =>
      densityOf(system, field, vector),
    );
    [this.capacity, this.initial] = [capacity, initial].map((field) =>
      densityOf(system, field, vector),
    );
    this.load = { reaction, supply: () => ({ parts: [f], perVolume: true }) };
    this.totals = (description.terminals ?? []).flatMap(({ total }) => total ?? []);
    this.longestSpan =
      SETTLED * integralOf(system, this.capacity) * resistanceOf(setUp) || Infinity;

    const load = { ...this.load, links: system.links, held: system.held };
    loadSource(setUp, unknowns.b[0], rhs, 'rhs');
    addLinks(system, load.links, this.u, 0, unknowns.b[0]);
    this.sealed = SealedGroups.of(setUp, load);
    this.sealed?.takeFeeds(
      unknowns.b[0],
      this.totals.map((total) => scale * total),
    );

    assign(grid, this.u, [this.initial]);
    const [memory, origin] = grid.open(this.u);
    const floating = floatingIn(description).map(terminalAccount);
    const begun = system.held.map((cells) =>
      floating.includes(cells.account)
        ? { ...cells, values: memory[origin + cells.points[0]] }
        : cells,
    );
    if (isFree) runOnce(keepFree(grid, this.u, isFree));
    // A floating terminal stores nothing, so from the start it has the value that carries its total.
    const { net } = this.stateWith(begun);
    this.state = this.stateWith(
      begun.map((cells) => {
        const j = floating.indexOf(cells.account);
        const lists = system.links.filter(({ account }) => j >= 0 && account === cells.account);
        const conductance = sum(lists.map((links) => totalConductance(links)));
        if (conductance === 0) return cells;
        const change = (scale * this.totals[j] - net[cells.account]) / conductance;
        return { ...cells, values: valueAt(cells.values, 0) + change };
      }),
    );
  }

  /** The integral of s·(u − initial). */
  get stored(): number {
    const { system } = this.setUp;
    assign(this.grid, this.anchor, [this.u], [-1, this.initial]);
    return integralOf(system, this.capacity, this.anchor) / system.scale;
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

  /** The same for a step of second order. Both stages have one matrix. */
  *sdirk2(
    length: number,
    time: number,
    change: View,
    guess: Formula,
    wantsFlows: boolean,
  ): Generator<Progress, void> {
    const { grid, u, before, anchor } = this;
    const [span, { held }] = [GAMMA * length, this.state];
    yield* this.euler(
      span,
      time - length + span,
      change,
      guess.map((term) => [GAMMA, ...term]),
      false,
    );
    assign(grid, anchor, [before], [(1 - GAMMA) / GAMMA, change]);
    runOnce(copy(grid, u, before));
    this.state = { ...this.state, held };
    yield* this.stage(span, time, anchor, [[1 / GAMMA, change]], wantsFlows);
    assign(grid, change, [u], [-1, before]);
  }

  private stateWith(held: readonly HeldCells[]): State {
    const { system } = this.setUp;
    hold(system, this.u, held, 0);
    return { held, net: measureFlows(this.setUp, system.links, this.u).net };
  }

  private *stage(
    given: number,
    time: number,
    anchor: View,
    formula: Formula,
    wantsFlows: boolean,
  ): Generator<Progress, void> {
    const { setUp, settings, grid, capacity, sealed } = this;
    const span = Math.min(given, this.longestSpan);
    // Times that are evenly spaced differ by their rounding, which is not worth a new set-up.
    if (Math.abs(span * (setUp.description.storage?.rate ?? 0) - 1) > 1e-11) {
      if (!setUp.refill(overSpan(setUp.description, span), true)) throw tooLarge(setUp.plan.shape);
    }
    const { system, description } = setUp;
    const storage = { rate: description.storage?.rate ?? 0, capacity };
    const terminals = yield* setUp.floatingTerminals(settings, storage);
    const load = {
      ...this.load,
      links: system.links,
      held: this.state.held,
      storage: { ...storage, anchor },
    };
    const job = {
      load,
      settings,
      sealed,
      supplied: 0,
      isSourceFree: false,
      faintest: wantsFlows ? () => FAINT_SIDE : null,
      floating: terminals && {
        terminals,
        totals: this.totals.map((total) => system.scale * total),
      },
    };
    const guess: Guess = ([x]) => {
      if (formula.length === 0) return false;
      assign(grid, x, ...formula);
      terminals?.removeFields(x, load.held);
      return true;
    };
    const reached = yield* refine(setUp, job, { state: [this.u], time, guess });
    if (hasFailed(reached)) throw failureOf(setUp, reached, settings);
    this.state = this.reached = reached;
    this.iterations += reached.history.length;
    if (wantsFlows) for (const warning of warningsOf(setUp)) this.warnings.add(warning);
  }
}
