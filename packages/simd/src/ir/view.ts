import { bytesOf, type Slot, storageOf, type Triple } from './expression.js';

/** The indices or iterations [from, to) of a loop. */
export type Interval = readonly [number, number];

/**
 * A slot that has a place in a workspace's memory. A slice holds its even columns and then its odd
 * ones, so that every second column is contiguous.
 */
export interface View extends Slot {
  /** The byte address of element (0, 0, 0). */
  readonly address: number;
  /**
   * Bytes to the next slice, to the next row, and from the even columns to the odd ones. Views that
   * share this very list share their loop counters too.
   */
  readonly strides: Triple;
  /** Per loop, the indices [from, to) within which it holds one value; and the address of such a value. */
  readonly uniformInterior?: { readonly ranges: readonly Interval[]; readonly sample: number };
}

export function addressOf(view: View, slice: number, row: number, column: number): number {
  const { strides } = view;
  const inRow = view.varies.includes(2)
    ? (column >> 1) * bytesOf(storageOf(view)) + (column & 1) * strides[2]
    : 0;
  return view.address + slice * strides[0] + row * strides[1] + inRow;
}

/** The loop indices start, start + step, …; the step may be negative. */
export interface Range {
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

export type Box = readonly [Range, Range, Range];
