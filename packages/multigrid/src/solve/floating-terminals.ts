import { Grid } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { type BandNetwork, evenBand } from '../levels/band.js';
import type { Description } from '../problem/description.js';
import type { HeldCells } from '../system/links.js';
import { assign } from '../system/vectors.js';
import type { Estimates } from './ledger.js';

/** The places among a problem's terminals of those whose value is unknown. */
export const floatingIn = ({ terminals }: Description): number[] =>
  (terminals ?? []).flatMap(({ total }, index) => (total === undefined ? [] : index));

/** Their total inflows, in a system's scale. */
export const totalsOf = ({ terminals }: Description, scale: number): number[] =>
  (terminals ?? []).flatMap(({ total }) => (total === undefined ? [] : scale * total));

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
// An error may be this many times its estimate.
const DOUBT = 4;

/** Terminals whose values are unknowns beside the free cells, and are eliminated through their conductances. */
export class FloatingTerminals {
  private readonly network: BandNetwork;
  /** Per terminal, the error in what it conducts to the ground. */
  private readonly drainErrors: number[];
  /** Per account and terminal: how much of a flow into the terminal passes the account. */
  private readonly shares: Float64Array[];

  /** The accounts of `seams` lead nowhere, since what leaves by one enters by another. */
  constructor(
    private readonly grid: Grid,
    readonly accounts: readonly number[],
    seams: readonly number[],
    private readonly responses: readonly UnitResponse[],
  ) {
    const inner = new Set([...accounts, ...seams]);
    const outward = (values: Float64Array): number =>
      values.reduce((all, value, account) => (inner.has(account) ? all : all + value), 0);
    // In this form a weak tie to the ground survives beside strong ones between the terminals. A group
    // that has none is held at 0 in its last terminal.
    this.network = evenBand(accounts.length);
    responses.forEach(({ net, absorbed }, j) => {
      this.network.add(j, j, Math.max(0, absorbed - outward(net)));
      for (let i = 0; i < j; i++) {
        const link = -(net[accounts[i]] + responses[i].net[accounts[j]]) / 2;
        this.network.add(i, j, Math.max(0, link));
      }
    });
    this.network.factor();
    this.drainErrors = responses.map(({ errors }) => outward(errors));
    // A weak tie to the ground would amplify the responses' errors, but no share exceeds the whole.
    this.shares = Array.from(responses[0].net, (_, account) =>
      this.valuesFor(responses.map(({ net }) => net[account])).map((share) =>
        Math.min(1, Math.abs(share)),
      ),
    );
  }

  /**
   * Finds the changes of their values that give them their totals, and makes the estimates those of the
   * changed state. `doubts` are the errors of the changes. With `countsOwn`, those of the responses count too.
   */
  settle(
    { net, gross, errors }: Estimates,
    totals: readonly number[],
    countsOwn: boolean,
  ): Record<'changes' | 'doubts', Float64Array> {
    const { accounts, responses, network, drainErrors, shares } = this;
    const [changes, unsure] = [
      Float64Array.from(accounts, (account, j) => totals[j] - net[account]),
      Float64Array.from(accounts, (account) => errors[account]),
    ].map((flows) => network.passOn(flows));
    // What a group seems to lack may be mere error, which over a weak tie would lift it far.
    const ignored = changes.map((lack, j) => (Math.abs(lack) <= DOUBT * unsure[j] ? lack : 0));
    ignored.forEach((lack, j) => (changes[j] -= lack));
    network.substitute(changes);
    const overAll = (term: (response: UnitResponse, change: number, j: number) => number): number =>
      responses.reduce((all, response, j) => all + term(response, changes[j], j), 0);
    // What the changes have in common drives nothing between two terminals, however wrong their link.
    const misses = accounts.map((account, i) => {
      const between = overAll((own, change) => own.errors[account] * Math.abs(change - changes[i]));
      const own = countsOwn ? between + drainErrors[i] * Math.abs(changes[i]) : 0;
      return errors[account] + Math.abs(ignored[i]) + own;
    });
    net.forEach((_, account) => {
      net[account] += overAll((own, change) => change * own.net[account]);
      // The flows that the changes undo must not set the scale of what is left.
      const undone = overAll((own, change) => Math.abs(change) * own.gross[account]);
      gross[account] = Math.max(0, gross[account] - undone);
      errors[account] += overAll(
        (own, change, j) =>
          shares[account][j] * misses[j] + (countsOwn ? Math.abs(change) * own.errors[account] : 0),
      );
    });
    accounts.forEach((account, j) => ([net[account], errors[account]] = [totals[j], 0]));
    return { changes, doubts: this.valuesFor(misses) };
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

  /** The values of the terminals at which these flows enter them. */
  private valuesFor(flows: readonly number[]): Float64Array {
    return this.network.solveInPlace(Float64Array.from(flows));
  }
}
