import { product } from '@anisogrid/basics/internal';
import FFT from 'fft.js';
import { forEachRow, mapParts, radiusOf, tapered, type DenseSymbol } from './symbol.js';

// Lines that lie side by side are fetched together, so that they share their cache lines.
const BATCH = 8;

/** The least power of 2 that is at least this, and at least 2. */
export const fastLength = (least: number): number => 2 ** Math.ceil(Math.log2(Math.max(2, least)));

/** Copies neighbouring lines, whose points are `stride` apart, one after the other into a batch, or back. */
function moveLines(
  batch: Float64Array,
  size: number,
  data: Float64Array,
  first: number,
  stride: number,
  goesBack: boolean,
): void {
  for (let point = 0, row = first; point < size; point += 2, row += stride) {
    for (let own = point, at = row; own < batch.length; own += size, at += 2) {
      if (goesBack) {
        data[at] = batch[own];
        data[at + 1] = batch[own + 1];
      } else {
        batch[own] = data[at];
        batch[own + 1] = data[at + 1];
      }
    }
  }
}

/** Complex values on a box, with their parts interleaved, and their Fourier transform in place. */
export class Transform {
  readonly data: Float64Array;
  private readonly plans: FFT[] = [];
  /** Per axis, room for a batch of lines before and after their transforms. */
  private readonly batches: Float64Array[][] = [];

  /** Each length is 1 or a power of 2. */
  constructor(readonly shape: readonly number[]) {
    this.data = new Float64Array(2 * product(shape));
    shape.forEach((length, axis) => {
      if (length === 1) return;
      const count = Math.min(BATCH, product(shape.slice(axis + 1)));
      this.plans[axis] = new FFT(length);
      this.batches[axis] = [0, 1].map(() => new Float64Array(2 * length * count));
    });
  }

  /** Values past the lengths `live` must be 0. Lines that hold nothing else are passed over. */
  forward(live = this.shape): void {
    for (let axis = this.shape.length - 1; axis >= 0; axis--) this.along(axis, live, false);
  }

  /** Only values within the lengths `live` come out right. */
  inverse(live = this.shape): void {
    for (let axis = 0; axis < this.shape.length; axis++) this.along(axis, live, true);
  }

  private along(axis: number, live: readonly number[], isInverse: boolean): void {
    const { shape, data } = this;
    const [length, plan] = [shape[axis], this.plans[axis]];
    if (!plan) return;
    const [batch, done] = this.batches[axis];
    const count = batch.length / (2 * length);
    const [lines, results] = [batch, done].map((all) =>
      Array.from({ length: count }, (_, line) =>
        all.subarray(2 * length * line, 2 * length * (line + 1)),
      ),
    );
    const stride = 2 * product(shape.slice(axis + 1));
    const run = (target: Float64Array, source: Float64Array): void =>
      isInverse ? plan.inverseTransform(target, source) : plan.transform(target, source);
    forEachRow([...live.slice(0, axis), 1], (_, index) => {
      const start = index.reduce((outer, at, own) => outer * shape[own] + at, 0) * length * stride;
      if (stride === 2) {
        run(done, data.subarray(start, start + 2 * length));
        data.set(done, start);
        return;
      }
      for (let first = start; first < start + stride; first += 2 * count) {
        moveLines(batch, 2 * length, data, first, stride, false);
        for (let line = 0; line < count; line++) run(results[line], lines[line]);
        moveLines(done, 2 * length, data, first, stride, true);
      }
    });
  }
}

/** Where a row of a centred box begins in a periodic one. */
export const wrappedRow = (
  index: readonly number[],
  radius: readonly number[],
  periods: readonly number[],
): number =>
  index.reduce(
    (outer, at, axis) => outer * periods[axis] + ((at - radius[axis]) & (periods[axis] - 1)),
    0,
  ) * periods.at(-1)!;

/** Visits each entry of a centred box, with the place of its real part in a transform of these lengths. */
function forEachWrapped(
  shape: readonly number[],
  periods: readonly number[],
  visit: (entry: number, place: number) => void,
): void {
  const [radius, last] = [radiusOf({ shape }), shape.length - 1];
  forEachRow(shape, (start, index) => {
    const row = wrappedRow(index, radius, periods);
    for (let at = 0; at < shape[last]; at++)
      visit(start + at, 2 * (row + ((at - radius[last]) & (periods[last] - 1))));
  });
}

/** A Hermitian symbol at the frequencies 2π·k/counts, row-major. Each count is 1 or a power of 2. */
export function sampled(symbol: DenseSymbol, counts: readonly number[]): Float64Array {
  const { shape, real, imaginary } = symbol;
  const transform = new Transform(counts);
  const { data } = transform;
  forEachWrapped(shape, counts, (entry, place) => {
    data[place] += real[entry];
    data[place + 1] += imaginary?.[entry] ?? 0;
  });
  transform.forward();
  return new Float64Array(data.length / 2).map((_, at) => data[2 * at]);
}

/**
 * A symbol whose Toeplitz matrix on this grid is positive definite and near the inverse of the given one's: a
 * corner of the inverse of a circulant.
 */
export function reciprocalSymbol(symbol: DenseSymbol, grid: readonly number[]): DenseSymbol {
  const counts = grid.map((length) => (length === 1 ? 1 : fastLength(2 * length - 1)));
  const values = sampled(tapered(symbol, grid), counts);
  const floor = Number.EPSILON * values.reduce((a, b) => Math.max(a, b));
  const transform = new Transform(counts);
  const { data } = transform;
  values.forEach((value, at) => (data[2 * at] = 1 / Math.max(value, floor)));
  transform.inverse();
  const shape = grid.map((length) => 2 * length - 1);
  return mapParts(symbol, shape, (part) => {
    const entries = new Float64Array(product(shape));
    const which = part === symbol.real ? 0 : 1;
    forEachWrapped(shape, counts, (entry, place) => (entries[entry] = data[place + which]));
    return entries;
  });
}
