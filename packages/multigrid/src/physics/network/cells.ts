import { cellWidths } from '../../operator/sides/geometry.js';
import { product } from '../../problem/checks.js';
import type { Description } from '../../problem/describe.js';

/** What a cell is. The numbers are public, through `cellKinds`. */
export const FREE = 0;
export const SOLID = 1;
export const SEALED = 2;
export const TERMINAL = 3;
export const FIXED = 4;

/** The cells of a grid in the caller's row-major order. */
export class Cells {
  readonly shape: readonly number[];
  readonly size: number;
  readonly strides: readonly number[];
  readonly widths: readonly Float64Array[];

  constructor({ shape, axes, isCellCentred }: Description) {
    this.shape = shape;
    this.size = product(shape);
    this.strides = shape.map((_, axis) => product(shape.slice(axis + 1)));
    this.widths = axes.map((axis) => cellWidths(axis, isCellCentred));
  }

  indexAlong(axis: number, cell: number): number {
    return Math.floor(cell / this.strides[axis]) % this.shape[axis];
  }

  /** The place of a cell's line along an axis, in the array of a side across that axis. */
  placeOnSide(axis: number, cell: number): number {
    const stride = this.strides[axis];
    return Math.floor(cell / (stride * this.shape[axis])) * stride + (cell % stride);
  }

  /** The cells at one index of an axis, in the order of a side's array. */
  layer(axis: number, index: number): Int32Array {
    const [stride, length] = [this.strides[axis], this.shape[axis]];
    return new Int32Array(this.size / length).map(
      (_, place) => (Math.floor(place / stride) * length + index) * stride + (place % stride),
    );
  }

  /** The next cell, 1 or −1 along an axis, going round at its ends. */
  neighbour(cell: number, axis: number, step: number): number {
    const [index, length] = [this.indexAlong(axis, cell), this.shape[axis]];
    return cell + (((index + step + length) % length) - index) * this.strides[axis];
  }

  volumes(): Float64Array {
    return outerProduct(this.widths);
  }

  /** The areas of the faces across an axis, in the order of a side's array. */
  areas(axis: number): Float64Array {
    return outerProduct(this.widths.toSpliced(axis, 1));
  }
}

function outerProduct(factors: readonly Float64Array[]): Float64Array {
  return factors.reduce((left, right) => {
    const result = new Float64Array(left.length * right.length);
    for (let i = 0, at = 0; i < left.length; i++) {
      for (let j = 0; j < right.length; j++) result[at++] = left[i] * right[j];
    }
    return result;
  }, Float64Array.of(1));
}
