import { bytesOf, type Index, type Slot, type Triple } from '../ir/expression.js';
import type { Formula } from '../ir/kernel.js';
import { addressOf, type Box, type View } from '../ir/view.js';
import type { Place } from './lanes.js';

/** How one integer argument of a kernel follows from the views and the box that it is bound to. */
export type Argument = (views: readonly View[], box: Box) => number;

/** The part of an address that moves with the loops. Views that are laid out alike share one. */
export interface Cursor {
  readonly varies: readonly number[];
  /** The arguments that hold the bytes per iteration of the slice and row loops. */
  readonly strides: readonly [number, number];
  /** In a vector kernel: the bytes per iteration of the column loop. */
  readonly columnBytes: number;
  /** In a scalar kernel: the element's size, and the arguments with its column and odd offset. */
  readonly column?: { readonly bytes: number; readonly first: number; readonly odd: number };
}

/** An address: the argument `base` plus a cursor. */
export interface Pointer {
  readonly base: number;
  readonly cursor: Cursor | null;
  /** Pointers that agree in this lie in the same half of a slice, wherever the loops start. */
  readonly half: number;
}

/** An access to a view that varies along one loop. */
export type UniformAccess = Readonly<Record<'view' | 'loop' | 'scale' | 'offset', number>>;

// Offsets in instructions cannot be negative, so pointers aim this far below their element.
export const POINTER_BIAS = 4096;

/** Turns accesses into pointers and offsets, which hold for every shape and address. */
export class Addressing {
  readonly arguments: Argument[] = [];
  readonly pointers: Pointer[] = [];
  readonly cursors = new Map<string, Cursor>();
  /** The accesses that the fast loops replace with one value. */
  readonly uniformAccesses = new Map<string, UniformAccess>();
  /** By the number of each field that is used: the access that lies furthest along the slices. */
  readonly furthestAccesses = new Map<number, Index>();
  private readonly pointerNumbers = new Map<string, number>();

  constructor(
    private readonly formula: Pick<Formula, 'slots' | 'layouts'>,
    private readonly lanes: number,
    private readonly columnStep: number,
  ) {}

  argument(value: Argument): number {
    return this.arguments.push(value) - 1;
  }

  private numberOf(slot: Slot): number {
    const number = this.formula.slots.indexOf(slot);
    if (number < 0) throw new Error('A kernel uses a view that is not among its inputs.');
    return number;
  }

  /** One place per lane, or a single one if all lanes agree. */
  places(slot: Slot, index: Index): Place[] {
    const number = this.numberOf(slot);
    const furthest = this.furthestAccesses.get(number)?.offset[0] ?? -Infinity;
    if (slot.varies.length === 3 && index.offset[0] > furthest)
      this.furthestAccesses.set(number, index);
    const masked = (values: Triple): Triple => [
      slot.varies.includes(0) ? values[0] : 0,
      slot.varies.includes(1) ? values[1] : 0,
      slot.varies.includes(2) ? values[2] : 0,
    ];
    const scale = masked(index.scale);
    const offset = masked(index.offset);
    if (this.lanes === 1 || scale[2] === 0) {
      return [{ pointer: this.pointer(number, scale, offset), offset: POINTER_BIAS }];
    }
    return Array.from({ length: this.lanes }, (_, lane) => {
      const column = offset[2] + lane * scale[2] * this.columnStep;
      return {
        pointer: this.pointer(number, scale, [offset[0], offset[1], column & 1]),
        offset: POINTER_BIAS + (column >> 1) * bytesOf(slot.precision),
      };
    });
  }

  /** The place of the one value that a view holds away from the ends of its loop. */
  uniformPlace(slot: Slot, index: Index): Place {
    const number = this.numberOf(slot);
    const [loop] = slot.varies;
    const access = { view: number, loop, scale: index.scale[loop], offset: index.offset[loop] };
    this.uniformAccesses.set(`${number} ${access.scale} ${access.offset}`, access);
    const pointer = this.intern(`${number} uniform`, () => ({
      cursor: null,
      half: 0,
      base: this.argument((views) => {
        const first = views[number].uniform?.[0] ?? 0;
        return addressOf(views[number], first, first, first) - POINTER_BIAS;
      }),
    }));
    return { pointer, offset: POINTER_BIAS };
  }

  private pointer(number: number, scale: Triple, offset: Triple): number {
    const isScalar = this.lanes === 1;
    return this.intern(`${number} ${scale} ${offset}`, () => ({
      cursor: this.cursor(number, scale, offset[2]),
      half: offset[2] & 1,
      base: this.argument(
        (views, box) =>
          addressOf(
            views[number],
            scale[0] * box[0].start + offset[0],
            scale[1] * box[1].start + offset[1],
            isScalar ? 0 : scale[2] * box[2].start + offset[2],
          ) - POINTER_BIAS,
      ),
    }));
  }

  private cursor(number: number, scale: Triple, columnOffset: number): Cursor | null {
    const { varies, precision } = this.formula.slots[number];
    if (varies.length === 0) return null;
    const isScalar = this.lanes === 1 && varies.includes(2);
    if (isScalar && scale[2] !== 1) throw new Error('A scalar kernel cannot scale its columns.');
    const key = `${this.formula.layouts[number]} ${scale} ${isScalar ? columnOffset : ''}`;
    let cursor = this.cursors.get(key);
    if (!cursor) {
      const stride = (loop: number): number =>
        this.argument((views, box) => views[number].strides[loop] * scale[loop] * box[loop].step);
      const bytes = bytesOf(precision);
      cursor = {
        varies,
        strides: [stride(0), stride(1)],
        columnBytes: (scale[2] * this.columnStep * bytes) / 2,
        column: isScalar
          ? {
              bytes,
              first: this.argument((_, box) => box[2].start + columnOffset),
              odd: this.argument((views) => views[number].strides[2]),
            }
          : undefined,
      };
      this.cursors.set(key, cursor);
    }
    return cursor;
  }

  private intern(key: string, create: () => Pointer): number {
    let number = this.pointerNumbers.get(key);
    if (number === undefined) {
      number = this.pointers.push(create()) - 1;
      this.pointerNumbers.set(key, number);
    }
    return number;
  }
}
