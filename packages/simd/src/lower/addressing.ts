import { bytesOf, type Index, type Slot, storageOf } from '../ir/expression.js';
import type { Formula } from '../ir/kernel.js';
import { addressOf, type Box, type View } from '../ir/view.js';

/** Where one lane of a vector lives: a pointer, plus a fixed offset. */
export interface Place {
  readonly pointer: number;
  readonly offset: number;
}

/** The part of an address that moves with the loops. Views that are laid out alike share one. */
export interface Cursor {
  readonly id: number;
  readonly view: number;
  readonly varies: readonly number[];
  readonly scale: Index['scale'];
  /**
   * Its arguments start here: the bytes per iteration of the slice and row loops and, with a `column`,
   * the first column and the bytes to the odd half.
   */
  readonly argument: number;
  /** In a vector kernel: the bytes per iteration of the column loop. */
  readonly columnBytes: number;
  /** In a scalar kernel: the element's size, and how far it lies from the loop's column. */
  readonly column: { readonly bytes: number; readonly offset: number } | null;
}

/** An address: the argument `base` plus a cursor. */
export interface Pointer {
  readonly id: number;
  readonly view: number;
  /** Null for the one value of a uniform interior. */
  readonly index: Index | null;
  readonly base: number;
  readonly cursor: Cursor | null;
  /** Pointers that agree in this lie in the same half of a slice, wherever the loops start. */
  readonly half: number;
}

// Offsets in instructions cannot be negative, so pointers aim this far below their element.
export const POINTER_BIAS = 4096;

const isSameScale = (a: Index['scale'], b: Index['scale']): boolean =>
  a[0] === b[0] && a[1] === b[1] && a[2] === b[2];

/** An index that is zero in the loops along which a slot does not vary. */
function masked({ varies }: Slot, index: Index): Index {
  if (varies.length === 3) return index;
  const scale: [number, number, number] = [0, 0, 0];
  const offset: [number, number, number] = [0, 0, 0];
  for (let k = 0; k < varies.length; k++) {
    scale[varies[k]] = index.scale[varies[k]];
    offset[varies[k]] = index.offset[varies[k]];
  }
  return { scale, offset };
}

/** Turns accesses into pointers and offsets, which hold for every shape and address. */
export class Addressing {
  readonly pointers: Pointer[] = [];
  /** Those of them that lead into fields. */
  readonly moving: Pointer[] = [];
  readonly cursors: Cursor[] = [];
  /** By the number of each field that is read all over: the access that lies furthest along the slices. */
  readonly furthestAccesses = new Map<number, Index>();
  argumentCount = 0;
  private readonly pointersByView: Pointer[][];

  constructor(
    private readonly formula: Pick<Formula, 'slots' | 'layouts'>,
    readonly lanes: number,
    /** The step of the column loop. The other steps are free until the kernel is bound. */
    readonly columnStep: number,
  ) {
    this.pointersByView = formula.slots.map(() => []);
  }

  /** Writes the arguments of a call into `words`, from `first` on. */
  writeArguments(words: Int32Array, first: number, views: readonly View[], box: Box): void {
    const { pointers, cursors } = this;
    const slice = box[0].start;
    const row = box[1].start;
    const column = box[2].start;
    for (let k = 0; k < pointers.length; k++) {
      const { view, index, base } = pointers[k];
      const address = index
        ? addressOf(
            views[view],
            index.scale[0] * slice + index.offset[0],
            index.scale[1] * row + index.offset[1],
            this.lanes === 1 ? 0 : index.scale[2] * column + index.offset[2],
          )
        : views[view].uniformInterior!.sample;
      words[first + base] = address - POINTER_BIAS;
    }
    for (let k = 0; k < cursors.length; k++) {
      const cursor = cursors[k];
      const { strides } = views[cursor.view];
      const at = first + cursor.argument;
      words[at] = strides[0] * cursor.scale[0] * box[0].step;
      words[at + 1] = strides[1] * cursor.scale[1] * box[1].step;
      if (!cursor.column) continue;
      words[at + 2] = column + cursor.column.offset;
      words[at + 3] = strides[2];
    }
  }

  /** One place per lane, or a single one if all lanes agree. */
  places(slot: Slot, given: Index): Place[] {
    const view = this.formula.slots.indexOf(slot);
    if (slot.varies.length === 3 && !slot.hasUniformInterior) {
      const furthest = this.furthestAccesses.get(view);
      if (!furthest || given.offset[0] > furthest.offset[0]) this.furthestAccesses.set(view, given);
    }
    const index = masked(slot, given);
    const step = index.scale[2] * this.columnStep;
    let column = index.offset[2];
    if (this.lanes === 1 || step === 0)
      return [{ pointer: this.pointer(view, index, column), offset: POINTER_BIAS }];
    const bytes = bytesOf(storageOf(slot));
    const places: Place[] = [];
    for (let lane = 0, pointer = 0; lane < this.lanes; lane++, column += step) {
      if (lane === 0 || step & 1) pointer = this.pointer(view, index, column & 1);
      places.push({ pointer, offset: POINTER_BIAS + (column >> 1) * bytes });
    }
    return places;
  }

  /** The place of the one value of a uniform interior. */
  uniformPlaces(slot: Slot): Place[] {
    const view = this.formula.slots.indexOf(slot);
    const known = this.pointersByView[view].find(({ index }) => !index);
    return [{ pointer: known?.id ?? this.addPointer(view, null), offset: POINTER_BIAS }];
  }

  /** The pointer for an index, with `column` in place of its last offset. */
  private pointer(view: number, { scale, offset }: Index, column: number): number {
    const known = this.pointersByView[view];
    for (let k = known.length - 1; k >= 0; k--) {
      const { index } = known[k];
      if (
        index &&
        index.offset[0] === offset[0] &&
        index.offset[1] === offset[1] &&
        index.offset[2] === column &&
        isSameScale(index.scale, scale)
      )
        return known[k].id;
    }
    return this.addPointer(view, { scale, offset: [offset[0], offset[1], column] });
  }

  private addPointer(view: number, index: Index | null): number {
    const cursor = index && this.cursor(view, index);
    const half = index ? index.offset[2] & 1 : 0;
    const id = this.pointers.length;
    const pointer = { id, view, index, base: this.argumentCount++, cursor, half };
    this.pointers.push(pointer);
    if (cursor?.varies.length === 3) this.moving.push(pointer);
    this.pointersByView[view].push(pointer);
    return id;
  }

  private cursor(view: number, { scale, offset }: Index): Cursor | null {
    const { slots, layouts } = this.formula;
    const { varies } = slots[view];
    if (varies.length === 0) return null;
    const isScalar = this.lanes === 1 && varies.includes(2);
    if (isScalar && scale[2] !== 1) throw new Error('A scalar kernel cannot scale its columns.');
    const { cursors } = this;
    for (let k = 0; k < cursors.length; k++) {
      const known = cursors[k];
      if (
        layouts[known.view] === layouts[view] &&
        isSameScale(known.scale, scale) &&
        (!isScalar || known.column?.offset === offset[2])
      )
        return known;
    }
    const bytes = bytesOf(storageOf(slots[view]));
    const cursor = {
      id: cursors.length,
      view,
      varies,
      scale,
      argument: this.argumentCount,
      columnBytes: (scale[2] * this.columnStep * bytes) / 2,
      column: isScalar ? { bytes, offset: offset[2] } : null,
    };
    this.argumentCount += isScalar ? 4 : 2;
    cursors.push(cursor);
    return cursor;
  }
}
