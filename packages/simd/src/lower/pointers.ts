import { addressAt, intAt } from '../ir/buffers.js';
import type { Storage } from '../ir/expression.js';
import { assign, declare, type Node, node, type Operator } from '../ir/node.js';
import { type Address, Int } from '../ir/scalars.js';
import type { Addressing, Cursor, Place } from './addressing.js';

/** The words at the start of every block of arguments; the program's own follow. */
export const header = {
  columns: 0,
  totals: 1,
  /** Per loop, the iterations [from, to) that the fast loops may start. */
  fastRanges: 2,
  length: 8,
} as const;

/** Per pointer: another that moves with it, and how many bytes it lies beyond that one. */
export interface ConstantOffsets {
  readonly leaders: readonly number[];
  readonly distances: readonly number[];
}

export const VECTORS = { f32: 'f32x4', f64: 'f64x2', flag: 'i8x16', code: 'i8' } as const;

// Past this a register per pointer no longer pays.
const MAX_POINTERS_TO_KEEP = 24;

const kept = (value: { readonly node: Node }): Node => assign(declare('i32'), value.node);

/** Finds a program's elements as its loops advance. */
export class Pointers {
  /** By pointer: its address before the loops have moved it. */
  private readonly bases: (Node | undefined)[] = [];
  /** By cursor: how far it has come, if it has moved. */
  private travelled: (Int | undefined)[] = [];

  constructor(
    private readonly block: Address,
    private readonly addressing: Addressing,
    private readonly offsets: ConstantOffsets | null,
  ) {
    const leaders = addressing.moving.filter(({ id }) => !offsets || offsets.leaders[id] === id);
    if (leaders.length > MAX_POINTERS_TO_KEEP) return;
    for (const { id, base } of leaders) this.bases[id] = kept(this.argument(base));
  }

  /** A load or a store at a place. Some take a vector too, and one of its lanes. */
  access(stored: Storage, operator: Operator, place: Place, vector?: Node, lane?: number): Node {
    const { offsets, addressing } = this;
    const { lanes } = addressing;
    const leader = offsets ? offsets.leaders[place.pointer] : place.pointer;
    const { base, cursor } = addressing.pointers[leader];
    const start = (this.bases[leader] ??= addressAt(this.block, 4 * (header.length + base)).node);
    const travelled = cursor && this.travelled[cursor.id];
    const address = travelled ? node('i32', 'add', [start, travelled.node]) : start;
    const offset = offsets ? place.offset + offsets.distances[place.pointer] : place.offset;
    const pace = cursor && lanes > 1 ? lanes * cursor.columnBytes : 0;
    return node(
      VECTORS[stored],
      operator,
      vector ? [address, vector] : [address],
      lane === undefined ? [offset, pace] : [offset, pace, lane],
    );
  }

  /** Adds a loop's share to the cursors, for the length of `inside`. */
  at(loop: number, counter: Int, inside: () => void): void {
    const outer = this.travelled;
    this.travelled = this.addressing.cursors.map((cursor) => {
      const before = outer[cursor.id];
      if (!cursor.varies.includes(loop)) return before;
      const bytes = this.bytesAlong(loop, counter, cursor);
      return new Int(kept(before ? bytes.plus(before) : bytes));
    });
    inside();
    this.travelled = outer;
  }

  private bytesAlong(loop: number, counter: Int, { argument, column, columnBytes }: Cursor): Int {
    if (loop < 2) return counter.times(this.argument(argument + loop));
    if (!column) return counter.times(columnBytes);
    const index = new Int(
      kept(counter.times(this.addressing.columnStep).plus(this.argument(argument + 2))),
    );
    // Before column 0 this shifts in a zero for a one, but the product loses that bit.
    const inHalf = index.shiftedRight(1).times(column.bytes);
    return inHalf.plus(index.and(1).times(this.argument(argument + 3)));
  }

  private argument(number: number): Int {
    return intAt(this.block, 4 * (header.length + number));
  }
}
