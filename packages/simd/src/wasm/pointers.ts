import { type Assembler, integer } from './assembler.js';
import type { Locator, Place } from './lanes.js';
import type { Program } from './program.js';

/** The words at the start of every block of arguments; the program's own follow. */
export const header = {
  columns: 0,
  totals: 1,
  /** Per loop, the iterations [from, to) that the fast loops may start. */
  fastRanges: 2,
  length: 8,
} as const;

/** A kernel is f(block, sliceFrom, sliceTo, rowFrom, rowTo), in iterations of its loops. */
export const BLOCK = 0;

/** Per pointer: another that moves with it, and how many bytes it lies beyond that one. */
export interface Tethers {
  readonly leaders: readonly number[];
  readonly distances: readonly number[];
}

// Past this a register per pointer no longer pays.
const MAX_POINTERS_TO_KEEP = 24;

/** Writes the code that finds a program's elements as its loops advance. */
export class Pointers implements Locator {
  /** By pointer: the local that holds its base, if one does. */
  private readonly bases: (number | undefined)[] = [];
  /** By cursor: the local that holds how far it has come, if it has moved. */
  private travelled: (number | undefined)[] = [];

  constructor(
    private readonly code: Assembler,
    private readonly program: Program,
    private readonly tethers: Tethers | null,
  ) {
    const leaders = program.addressing.pointers.filter(
      ({ id, cursor }) => cursor?.varies.length === 3 && (!tethers || tethers.leaders[id] === id),
    );
    if (leaders.length > MAX_POINTERS_TO_KEEP) return;
    leaders.forEach(({ id, base }) => {
      this.argument(base).set((this.bases[id] = code.integerLocal()));
    });
  }

  push({ pointer }: Place): void {
    const { code } = this;
    const leader = this.tethers ? this.tethers.leaders[pointer] : pointer;
    const { base, cursor } = this.program.addressing.pointers[leader];
    const kept = this.bases[leader];
    if (kept === undefined) this.argument(base);
    else code.get(kept);
    const travelled = cursor ? this.travelled[cursor.id] : undefined;
    if (travelled !== undefined) code.get(travelled).op(integer.add);
  }

  access(opcode: number, { pointer, offset }: Place, lane?: number): void {
    const { addressing, lanes } = this.program;
    const pace = lanes > 1 ? lanes * (addressing.pointers[pointer].cursor?.columnBytes ?? 0) : 0;
    this.code.access(opcode, offset + (this.tethers?.distances[pointer] ?? 0), lane, pace);
  }

  /** Adds a loop's share to the cursors, for the length of `inside`. */
  at(loop: number, counter: number, inside: () => void): void {
    const { code, program } = this;
    const outer = this.travelled;
    this.travelled = outer.slice();
    program.addressing.cursors.forEach(({ id, varies, argument, column, columnBytes }) => {
      if (!varies.includes(loop)) return;
      code.get(counter);
      if (loop < 2) {
        this.argument(argument + loop).op(integer.multiply);
      } else if (column) {
        const index = code.integerLocal();
        code.integer(program.columnStep).op(integer.multiply);
        this.argument(argument + 2).op(integer.add);
        code.tee(index).integer(1).op(integer.shiftRight);
        code.integer(column.bytes).op(integer.multiply);
        code.get(index).integer(1).op(integer.and);
        this.argument(argument + 3).op(integer.multiply);
        code.op(integer.add);
      } else {
        code.integer(columnBytes).op(integer.multiply);
      }
      const before = outer[id];
      if (before !== undefined) code.get(before).op(integer.add);
      code.set((this.travelled[id] = code.integerLocal()));
    });
    inside();
    this.travelled = outer;
  }

  private argument(number: number): Assembler {
    return this.code.get(BLOCK).loadInteger(4 * (header.length + number));
  }
}
