import { InputError } from '@anisogrid/laurent';
import { formatIndex, valueAt } from '../problem/checks.js';
import type { Field } from '../types.js';
import { FREE } from './network/cells.js';
import { findGroups, heldGroups } from './network/groups.js';
import type { Network } from './network/network.js';
import type { Terminal } from './network/terminals.js';

const BALANCE_TOLERANCE = 1e-10;
const ROUNDING = 1e-14;

/** The groups of a network whose level nothing holds. */
export class FloatingGroups {
  private readonly groupOf: Int32Array;
  /** Per group, the volume of its free cells. */
  private readonly volumes: Float64Array;
  private readonly isHeld: Uint8Array;
  private readonly areAllHeld: boolean;

  /** `storage` holds a level as a reaction does. */
  constructor(
    private readonly network: Network,
    storage: Field = 0,
  ) {
    const groups = findGroups(network);
    this.groupOf = groups.groupOf;
    this.isHeld = heldGroups(network, groups, [network.description.reaction, storage]);
    this.areAllHeld = !this.isHeld.includes(0);
    this.volumes = this.sums((cell) => this.freeVolume(cell));
  }

  /** Of these terminals, one in each floating group: holding it settles the group's level. */
  grounds(terminals: readonly Terminal[]): Set<Terminal> {
    const byGroup = new Map(
      terminals.map((terminal) => [this.groupOf[terminal.cells[0]], terminal]),
    );
    return new Set(
      [...byGroup].flatMap(([group, terminal]) => (this.isHeld[group] ? [] : terminal)),
    );
  }

  /** Makes the supply and the fluxes through sides sum to zero in each group, or refuses. */
  balance(supply: Float64Array): void {
    if (this.areAllHeld) return;
    const { description, cells } = this.network;
    const { sums, magnitudes } = this.feeds(supply);
    const offender = sums.findIndex(
      (sum, group) =>
        Math.abs(sum) > BALANCE_TOLERANCE * magnitudes[group] &&
        !(description.removeMean && this.volumes[group] > 0),
    );
    if (offender >= 0) {
      const where =
        sums.length > 1
          ? ` in the sealed part that holds the point ${formatIndex(this.groupOf.indexOf(offender), cells)}`
          : '';
      throw new InputError(
        `Nothing fixes the level of u${where}, so the sources and the terminals' totals must sum to zero, ` +
          `but their imbalance is ${Number(sums[offender].toPrecision(6))}. ` +
          'Balance them, hold a terminal or a side at a value, or set removeMean to subtract the mean.',
      );
    }
    this.forEachCell((cell, group) => {
      if (this.volumes[group] > 0)
        supply[cell] -= (sums[group] * this.freeVolume(cell)) / this.volumes[group];
    });
  }

  /** Gives the free cells of each group the mean 0. */
  centre(u: Float64Array): void {
    const sums = this.sums((cell) => u[cell] * this.freeVolume(cell));
    this.forEachCell((cell, group) => (u[cell] -= sums[group] / (this.volumes[group] || 1)));
  }

  /**
   * In time, such a group gains just what it is fed. Returns a function that shifts a change of u so
   * that it does: over a long step, hardly anything else ties its level down.
   */
  conserver(supply: Float64Array, storage: Field): (change: Float64Array, step: number) => void {
    const capacityOf = (cell: number): number => valueAt(storage, cell) * this.freeVolume(cell);
    const capacities = this.sums(capacityOf);
    const { sums, magnitudes } = this.feeds(supply);
    const rates = sums.map((sum, group) =>
      Math.abs(sum) > ROUNDING * magnitudes[group] ? sum : 0,
    );
    return (change, step) => {
      const gained = this.sums((cell) => capacityOf(cell) * change[cell]);
      this.forEachCell((cell, group) => {
        if (capacities[group] > 0)
          change[cell] += (step * rates[group] - gained[group]) / capacities[group];
      });
    };
  }

  /** Per group, the sum of its supply and of the fluxes through its sides, and that of their magnitudes. */
  private feeds(supply: Float64Array): { sums: Float64Array; magnitudes: Float64Array } {
    const sums = this.sums((cell) => supply[cell]);
    const magnitudes = this.sums((cell) => Math.abs(supply[cell]));
    for (const side of this.network.sides) {
      side.fluxes.forEach((flux, place) => {
        const group = this.groupOf[side.cells[place]];
        if (flux === 0 || this.isHeld[group]) return;
        sums[group] += flux;
        magnitudes[group] += Math.abs(flux);
      });
    }
    return { sums, magnitudes };
  }

  private freeVolume(cell: number): number {
    return this.network.kinds[cell] === FREE ? this.network.volumes[cell] : 0;
  }

  private forEachCell(visit: (cell: number, group: number) => void): void {
    const { groupOf, isHeld } = this;
    for (let cell = 0; !this.areAllHeld && cell < groupOf.length; cell++) {
      if (groupOf[cell] >= 0 && !isHeld[groupOf[cell]]) visit(cell, groupOf[cell]);
    }
  }

  private sums(valueOf: (cell: number) => number): Float64Array {
    const sums = new Float64Array(this.isHeld.length);
    this.forEachCell((cell, group) => (sums[group] += valueOf(cell)));
    return sums;
  }
}
