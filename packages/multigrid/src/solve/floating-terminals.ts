import { Grid } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { BandNetwork } from '../levels/band.js';
import type { Description } from '../problem/description.js';
import type { HeldCells } from '../system/links.js';
import { assign } from '../system/vectors.js';
import type { Estimates } from './ledger.js';

/** The places among a problem's terminals of those whose value is unknown. */
export const floatingIn = ({ terminals }: Description): number[] =>
  (terminals ?? []).flatMap(({ total }, index) => (total === undefined ? [] : index));

/** The value of u in the first cell of a terminal, on whichever rank that lies. */
export function firstValueIn(grid: Grid, u: View, { points }: HeldCells): number {
  const [memory, origin] = grid.open(u);
  const own = points.length > 0 ? [memory[origin + points[0]]] : [];
  return grid.ranks.gather(own).flatMap((values) => [...values])[0];
}

/** u with one terminal at 1 and all else at 0. */
export interface UnitResponse extends Estimates {
  readonly field: View;
  /** What its reaction and storage take up. */
  readonly absorbed: number;
}

// A kernel streams this many fields at once.
const FIELDS_PER_PASS = 4;

/** Terminals whose values are unknowns beside the free cells, and are eliminated through their conductances. */
export class FloatingTerminals {
  private readonly network: BandNetwork;

  constructor(
    private readonly grid: Grid,
    readonly accounts: readonly number[],
    private readonly responses: readonly UnitResponse[],
  ) {
    // In this form a weak tie to the ground survives beside strong ones between the terminals. A group
    // that has none is held at 0 in its last terminal.
    this.network = new BandNetwork(accounts.length, accounts.length - 1);
    const isFloating = new Set(accounts);
    responses.forEach(({ net, absorbed }, j) => {
      const drained = net.reduce(
        (all, flow, account) => (isFloating.has(account) ? all : all - flow),
        absorbed,
      );
      this.network.add(j, j, Math.max(0, drained));
      for (let i = 0; i < j; i++)
        this.network.add(
          i,
          j,
          Math.max(0, -(net[accounts[i]] + responses[i].net[accounts[j]]) / 2),
        );
    });
    this.network.factor();
  }

  /**
   * Finds the changes of their values that give them their totals, and makes the estimates those of the
   * changed state. With `countsOwn`, the errors of the responses count too.
   */
  settle(
    { net, gross, errors }: Estimates,
    totals: readonly number[],
    countsOwn: boolean,
  ): { changes: Float64Array; error: number } {
    const { accounts, responses } = this;
    const changes = Float64Array.from(accounts, (account, j) => totals[j] - net[account]);
    this.network.solveInPlace(changes);
    const add = (
      target: Float64Array,
      of: (response: UnitResponse, account: number) => number,
      weights: Float64Array,
    ): void =>
      responses.forEach((response, j) =>
        target.forEach((_, account) => (target[account] += weights[j] * of(response, account))),
      );
    add(net, (response, account) => response.net[account], changes);
    // The flows that the changes undo must not set the scale of what is left.
    add(gross, (response, account) => -response.gross[account], changes.map(Math.abs));
    gross.forEach((size, account) => (gross[account] = Math.max(0, size)));
    if (countsOwn)
      add(errors, (response, account) => response.errors[account], changes.map(Math.abs));
    const doubts = Float64Array.from(accounts, (account) => errors[account]);
    this.network.solveInPlace(doubts);
    add(errors, (response, account) => Math.abs(response.net[account]), doubts);
    accounts.forEach((account, j) => ([net[account], errors[account]] = [totals[j], 0]));
    return { changes, error: Math.max(...doubts) };
  }

  /** Adds to u what these changes of their values bring about. */
  addFields(u: View, changes: ArrayLike<number>): void {
    const terms = this.responses.map(({ field }, j) => [changes[j], field]);
    for (let first = 0; first < terms.length; first += FIELDS_PER_PASS)
      assign(this.grid, u, [u], ...terms.slice(first, first + FIELDS_PER_PASS));
  }

  /** Takes out of a guess what its values at these terminals bring about. */
  removeFields(u: View, held: readonly HeldCells[]): void {
    const own = held.filter(({ account }) => this.accounts.includes(account));
    this.addFields(
      u,
      own.map((cells) => -firstValueIn(this.grid, u, cells)),
    );
  }
}
