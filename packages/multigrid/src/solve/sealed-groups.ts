// Where nothing holds the level of u, the sources must balance, and a rule must give the level.
import { rootsOf } from '@anisogrid/graph/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks, type View } from '@anisogrid/simd/internal';
import { formatIndex, valueAt } from '../problem/checks.js';
import { volumesOf } from '../system/geometry.js';
import { addToLeak, terminalAccount } from '../system/links.js';
import { Parts } from '../system/parts/parts.js';
import { assign } from '../system/vectors.js';
import { floatingIn } from './floating-terminals.js';
import type { Load } from './load.js';
import type { Means } from './means.js';

const BALANCE_TOLERANCE = 1e-10;
// Sources that cancel to this share of their magnitudes may be meant to balance.
const ROUNDING = 1e-14;

/** Pairs of a part and a terminal's node, completed by what other slabs join. */
function joinedOnAllRanks(ranks: Ranks, parts: Parts, joined: readonly number[]): number[] {
  const own = new Float64Array(parts.length).fill(Infinity);
  for (let k = 0; k < joined.length; k += 2)
    own[joined[k]] = Math.min(own[joined[k]], joined[k + 1] - parts.length);
  // Each part joins its first terminal, and that one joins the part's others.
  const first = parts.acrossRanks(own, Math.min);
  const terminals = joined.map((node, k) => (k & 1 ? node - parts.length : first[node]));
  return [
    ...[...first].flatMap((j, part) => (j < Infinity ? [part, parts.length + j] : [])),
    ...ranks.gather(terminals).flatMap((all) => [...all].map((j) => parts.length + j)),
  ];
}

/** Per part and then per floating terminal: its group, and per group whether it is sealed. */
function findGroups(
  { system, description }: Means,
  parts: Parts,
  load: Load,
): { groupOf: Int32Array; isSealed: Uint8Array } {
  const { grid } = system.frame;
  const accounts = floatingIn(description).map(terminalAccount);
  const size = parts.length + accounts.length;
  const isSealed = new Uint8Array(size).fill(1, 1);
  const joined: number[] = [];
  const anchored: number[] = [];
  const holding = load.links.filter(({ account, payee, points, conductances }) => {
    const node = parts.length + accounts.indexOf(account);
    if (node < parts.length) return true;
    const linked = points.filter((_, link) => valueAt(conductances, link) !== 0);
    if (payee === undefined)
      for (const part of new Set(linked.map((point) => parts.at(point)))) joined.push(part, node);
    else if (linked.length > 0) anchored.push(node);
    return false;
  });
  const groupOf = rootsOf(
    grid.workspace,
    size,
    accounts.length > 0 ? joinedOnAllRanks(grid.ranks, parts, joined) : joined,
  );
  if (accounts.length === 0 && !description.storage?.rate)
    return { groupOf, isSealed: parts.floats };

  const leaks = grid.workspace.withScratch(() => {
    const leak = grid.pointField('f64');
    assign(grid, leak, [load.reaction]);
    addToLeak(grid, leak, holding);
    return parts.sums(leak).gross;
  });
  leaks.forEach((leak, part) => leak > 0 && anchored.push(part));
  for (const node of anchored) isSealed[groupOf[node]] = 0;
  // A terminal may be drained in another slab.
  const groups = [...groupOf.subarray(parts.length)];
  combine(
    grid.ranks,
    groups.map((group) => isSealed[group]),
    Math.min,
  ).forEach((seal, j) => (isSealed[groups[j]] = seal));
  return { groupOf, isSealed };
}

/**
 * The groups of parts, joined by floating terminals, that no side, reaction or held value drains. One
 * that can store keeps the content of `initial` and gains what it is fed. Any other has the mean 0.
 */
export class SealedGroups {
  /** Per group: the sum of its weights, whether those are its capacities, its content at first, and its gain per time. */
  private readonly totals: Float64Array;
  private readonly stores: Float64Array;
  private readonly contents: Float64Array;
  private gains: Float64Array;
  /** How fast u rises, at most, in a group that gains only what may be the rounding of f. */
  drift = 0;
  private isCounted?: Uint8Array;
  private readonly weights: View;

  private constructor(
    private readonly means: Means,
    private readonly parts: Parts,
    private readonly groupOf: Int32Array,
    private readonly isSealed: Uint8Array,
  ) {
    const { description, system } = means;
    const { frame } = system;
    const { storage } = description;
    const volumes = volumesOf(description, frame.order, 1);
    const weights = (this.weights = frame.grid.pointField('f64'));
    frame.load(weights, storage?.capacity ?? 1, volumes);
    // The null vector is then w, and u is made orthogonal to it.
    if (system.weights) assign(frame.grid, weights, [weights, system.weights.view]);
    this.gains = this.stores = this.contents = new Float64Array(groupOf.length);
    if (storage) {
      this.stores = this.byGroup(parts.sums(weights).net);
      this.contents = frame.grid.workspace.withScratch(() => {
        const field = frame.grid.pointField('f64');
        frame.load(field, storage.initial);
        const contents = this.byGroup(parts.sums(field, weights).net);
        frame.load(field, 1, volumes);
        parts.add(
          weights,
          this.byPart((group) => Number(this.stores[group] === 0)),
          field,
        );
        return contents;
      });
    }
    this.totals = this.byGroup(parts.sums(weights).net);
  }

  /** Null if there are none. They take memory from the workspace. */
  static of(means: Means, load: Load): SealedGroups | null {
    const { parts, frame } = means.system;
    if (!parts) return null;
    const mayBeSealed = floatingIn(means.description).length > 0 || means.description.storage?.rate;
    if (!parts.anyFloats && !mayBeSealed) return null;
    const { groupOf, isSealed } = findGroups(means, parts, load);
    const [count] = combine(frame.grid.ranks, [Number(groupOf.some((group) => isSealed[group]))]);
    return count > 0 ? new SealedGroups(means, parts, groupOf, isSealed) : null;
  }

  /**
   * Looks at what b and the floating terminals' totals feed into each group, at u = 0. Refuses an
   * imbalance that can go nowhere, and returns whether there is any. `apart` has the magnitudes of f by
   * part, which may have cancelled with a flux.
   */
  takeFeeds(b: View, totals: readonly number[], apart?: Float64Array): boolean {
    const { description, system } = this.means;
    const { net, gross } = this.parts.sums(b);
    const feeds = this.byGroup(net, totals);
    const magnitudes = this.byGroup(
      gross.map((size, part) => Math.max(size, apart?.[part] ?? 0)),
      totals.map(Math.abs),
    );
    const exceeds = (group: number, share: number): boolean =>
      Math.abs(feeds[group]) > share * magnitudes[group];
    const isStored = (group: number): boolean =>
      Boolean(description.storage?.rate) && this.stores[group] > 0;
    const unbalanced = [...feeds.keys()].filter((group) => exceeds(group, BALANCE_TOLERANCE));
    const offender = unbalanced.find(
      (group) => !isStored(group) && !(description.removeMean && this.totals[group] > 0),
    );
    const own = offender === undefined ? [0, 0] : [feeds[offender], magnitudes[offender]];
    const all = system.frame.grid.ranks.gather([...own, unbalanced.length]);
    const found = all.find(([feed]) => feed !== 0);
    if (!found) return all.some(([, , count]) => count > 0);
    const [feed, magnitude] = found.map((value) => Number((value / system.scale).toPrecision(6)));
    const point =
      offender !== undefined && feeds.length > 2 ? this.parts.firstPointOf(offender) : -1;
    const where =
      point < 0
        ? ''
        : ` in the sealed part that holds the point ${formatIndex(system.frame.cellOf(point), system.frame.region)}`;
    throw new InputError(
      `Nothing fixes the level of u${where}, so the sources${totals.length > 0 ? " and the terminals' totals" : ''} must sum to zero, ` +
        `but their imbalance is ${feed} (their magnitudes sum to ${magnitude}). ` +
        'Balance them, hold a side or a terminal at a value, or set removeMean to subtract the mean.',
    );
  }

  /**
   * Finds what each group gains in time, where any imbalance adds up. `supply` is f·volume with what its
   * rounding has lost, and `inflow` what the links bring at u = 0.
   */
  takeGains(supply: readonly View[], inflow: View, totals: readonly number[]): void {
    const { description, system } = this.means;
    const [ofLinks, ofF, ofLost] = [inflow, ...supply].map((view) => this.parts.sums(view));
    const fed = this.byGroup(ofLinks.net, totals);
    const rates = this.byGroup(ofLinks.gross, totals.map(Math.abs));
    const [supplied, lost, magnitudes] = [ofF.net, ofLost.net, ofF.gross].map((sums) =>
      this.byGroup(sums),
    );
    let drift = 0;
    this.gains = fed.map((own, group) => {
      const gain = own + supplied[group] + lost[group];
      // Rates and fluxes are rounded as they are scaled, so nothing is known of their last digits.
      if (!(this.stores[group] > 0) || Math.abs(gain) <= ROUNDING * rates[group]) return 0;
      if (Math.abs(gain) > ROUNDING * magnitudes[group]) return gain / system.scale;
      if (description.removeMean) return 0;
      drift = Math.max(drift, Math.abs(gain) / system.scale / this.totals[group]);
      return gain / system.scale;
    });
    [this.drift] = combine(system.frame.grid.ranks, [drift], Math.max);
  }

  /** Spreads over each group what makes b, with what its terminals still lack, sum to zero. */
  balance(b: View, lacking: readonly number[], apart?: Float64Array): void {
    const { parts } = this;
    const spread = (): Float64Array => {
      const { net, gross } = parts.sums(b);
      const feeds = this.byGroup(net, lacking);
      parts.add(
        b,
        this.byPart((group) => -feeds[group] / this.totals[group]),
        this.weights,
      );
      return gross;
    };
    const before = spread();
    const left = spread();
    // A large mean leaves its own rounding behind. Where that is all that is left, f was constant.
    const isNothing = (part: number): boolean =>
      left[part] > 0 &&
      left[part] <= 4 * Number.EPSILON * Math.max(before[part], apart?.[part] ?? 0);
    parts.assign(
      b,
      left.map((_, part) => (this.isSealed[this.groupOf[part]] && isNothing(part) ? 0 : NaN)),
    );
  }

  /** Moves the time 0 on, to where each group holds what it has gained by then. */
  elapse(time: number): void {
    this.gains.forEach((gain, group) => (this.contents[group] += gain * time));
  }

  /** Adds the datum to u outside the groups. */
  raiseOthers(u: View, datum: number): void {
    this.parts.add(
      u,
      new Float64Array(this.parts.length).map((_, part) =>
        this.isSealed[this.groupOf[part]] ? 0 : datum,
      ),
    );
  }

  /** Gives each group its content at a time, or none. Returns the shifts of the floating terminals. */
  level(u: View, time: number | null): number[] {
    const held = this.byGroup(this.parts.sums(u, this.weights).net);
    const wanted = (group: number): number =>
      time === null ? 0 : this.contents[group] + this.gains[group] * time;
    const shiftOf = (group: number): number =>
      this.isSealed[group] && this.totals[group] > 0
        ? (wanted(group) - held[group]) / this.totals[group]
        : 0;
    this.parts.add(u, this.byPart(shiftOf));
    return Array.from(this.groupOf.subarray(this.parts.length), shiftOf);
  }

  /** Values of the floating terminals, less what those of one group share, since `level` decides that. */
  apart(values: Float64Array): Float64Array {
    const groups = this.groupOf.subarray(this.parts.length);
    return values.map((value, j) =>
      this.isSealed[groups[j]]
        ? value - Math.min(...values.filter((_, i) => groups[i] === groups[j]))
        : value,
    );
  }

  /** Sums values by part and by floating terminal over the sealed groups. */
  private byGroup(byPart: Float64Array, byTerminal: readonly number[] = []): Float64Array {
    const { groupOf, isSealed, parts } = this;
    const groups = [...groupOf.subarray(parts.length)];
    const sums = new Float64Array(groupOf.length);
    // A group with a terminal has parts that this rank does not see, so each is counted on one rank.
    const isCounted = (this.isCounted ??=
      groups.length > 0 ? parts.countedHere() : new Uint8Array(0));
    const hasTerminal = new Set(groups);
    byPart.forEach((value, part) => {
      const group = groupOf[part];
      if (isSealed[group] && (!hasTerminal.has(group) || isCounted[part])) sums[group] += value;
    });
    const { ranks } = this.means.system.frame.grid;
    if (groups.length > 0)
      combine(
        ranks,
        groups.map((group) => sums[group]),
      ).forEach((all, j) => (sums[groups[j]] = all));
    groups.forEach((group, j) => (sums[group] += isSealed[group] ? (byTerminal[j] ?? 0) : 0));
    return sums;
  }

  private byPart(valueOf: (group: number) => number): Float64Array {
    const { groupOf, isSealed } = this;
    return new Float64Array(this.parts.length).map((_, part) =>
      isSealed[groupOf[part]] ? valueOf(groupOf[part]) : 0,
    );
  }
}
