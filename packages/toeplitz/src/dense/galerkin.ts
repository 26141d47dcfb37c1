import { positions, product } from '@anisogrid/basics/internal';
import {
  denseSymbol,
  forEachRow,
  mapParts,
  radiusOf,
  termsOf,
  type DenseSymbol,
} from './symbol.js';

/** A transfer in floating point. */
export interface FloatTransfer {
  readonly taps: readonly { readonly offset: readonly number[]; readonly weight: number }[];
  readonly dilation: readonly number[];
}

/** p(z)·p(1/z)/|det M|. */
function correlationOf({ taps, dilation }: FloatTransfer): DenseSymbol {
  const pairs = taps.flatMap((first) =>
    taps.map((second) => ({
      offset: first.offset.map((step, axis) => step - second.offset[axis]),
      real: (first.weight * second.weight) / product(dilation),
      imaginary: 0,
    })),
  );
  return denseSymbol(pairs, dilation.length);
}

/** `galerkinSymbol` in floating point, up to the offsets `reach`. */
export function coarseSymbol(
  symbol: DenseSymbol,
  transfer: FloatTransfer,
  reach?: readonly number[],
): DenseSymbol {
  const { dilation } = transfer;
  const correlation = correlationOf(transfer);
  const [fine, spread] = [radiusOf(symbol), radiusOf(correlation)];
  const radius = fine.map((own, axis) =>
    Math.min(reach?.[axis] ?? Infinity, Math.floor((own + spread[axis]) / dilation[axis])),
  );
  const shape = radius.map((own) => 2 * own + 1);
  const last = shape.length - 1;
  const terms = termsOf(correlation);
  return mapParts(symbol, shape, (part) => {
    const sums = new Float64Array(product(shape));
    for (const { offset, real: weight } of terms) {
      const sourceOf = (at: number, axis: number): number =>
        dilation[axis] * (at - radius[axis]) + offset[axis] + fine[axis];
      const [first, step, length] = [sourceOf(0, last), dilation[last], symbol.shape[last]];
      const begin = Math.max(0, Math.ceil(-first / step));
      const end = Math.min(shape[last], Math.ceil((length - first) / step));
      forEachRow(shape, (start, index) => {
        let row = 0;
        for (let axis = 0; axis < last; axis++) {
          const at = sourceOf(index[axis], axis);
          if (at < 0 || at >= symbol.shape[axis]) return;
          row = row * symbol.shape[axis] + at;
        }
        const from = row * length + first;
        for (let at = begin; at < end; at++) sums[start + at] += weight * part[from + at * step];
      });
    }
    return sums;
  });
}

/**
 * A mask between a grid and those coarse points that have all of it inside. No row is then cut off, and
 * so PᵀAP/|det M| is again a Toeplitz matrix, whatever the lengths.
 */
export class InnerTransfer {
  readonly coarseShape: readonly number[];
  /** Where each row of the coarse grid begins on the fine one. */
  private readonly rows: number[];
  private readonly shifts: number[];

  /** `placing`, from 0 to 1, is the share of the points left over that lie before the first mask. */
  constructor(
    readonly transfer: FloatTransfer,
    readonly shape: readonly number[],
    placing = 0.5,
  ) {
    const { taps, dilation } = transfer;
    const along = shape.map((length, axis) => {
      const offsets = taps.map(({ offset }) => offset[axis]);
      const room = length - 1 - (Math.max(...offsets) - Math.min(...offsets));
      const count = Math.max(0, Math.floor(room / dilation[axis]) + 1);
      return {
        count,
        origin: Math.round(placing * (room % dilation[axis])) - Math.min(...offsets),
      };
    });
    this.coarseShape = along.map(({ count }) => count);
    const origin = along.map((own) => own.origin);
    this.rows = positions(this.coarseShape.with(-1, 1), shape, origin, dilation);
    this.shifts = taps.map(({ offset }) =>
      shape.reduce((outer, length, axis) => outer * length + offset[axis], 0),
    );
  }

  /** The symbol of the coarse matrix. */
  coarsen(symbol: DenseSymbol): DenseSymbol {
    return coarseSymbol(
      symbol,
      this.transfer,
      this.coarseShape.map((length) => length - 1),
    );
  }

  /** coarse = Pᵀ·fine/|det M|. */
  restrict(coarse: Float64Array, fine: Float64Array): void {
    const share = 1 / product(this.transfer.dilation);
    coarse.fill(0);
    this.forEachRun((weight, to, from, step, count) => {
      for (let at = 0; at < count; at++) coarse[to + at] += share * weight * fine[from + at * step];
    });
  }

  /** fine += P·coarse. */
  prolong(fine: Float64Array, coarse: Float64Array): void {
    this.forEachRun((weight, from, to, step, count) => {
      for (let at = 0; at < count; at++) fine[to + at * step] += weight * coarse[from + at];
    });
  }

  private forEachRun(
    visit: (weight: number, coarse: number, fine: number, step: number, count: number) => void,
  ): void {
    const { taps, dilation } = this.transfer;
    const [step, count] = [dilation.at(-1)!, this.coarseShape.at(-1)!];
    this.rows.forEach((start, row) =>
      taps.forEach(({ weight }, tap) =>
        visit(weight, row * count, start + this.shifts[tap], step, count),
      ),
    );
  }
}
