import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { cropped, forEachRow, radiusOf, type DenseSymbol } from './symbol.js';
import { fastLength, Transform, wrappedRow } from './transform.js';

// Each takes 32 bytes, in the spectrum and in the work space.
const MOST_FREQUENCIES = 2 ** 25;

/** The lengths of the complex transforms that apply a symbol on a grid. */
function periodsOf(symbol: Pick<DenseSymbol, 'shape'>, shape: readonly number[]): number[] {
  return radiusOf(symbol).map((radius, axis) => {
    const least = shape[axis] + Math.min(radius, shape[axis] - 1);
    if (axis === shape.length - 1) return fastLength(least / 2);
    return least === 1 ? 1 : fastLength(least);
  });
}

/** The cost of one product by FFT, in multiplications by an entry of a stencil; Infinity past the limit. */
export function fourierCost(symbol: Pick<DenseSymbol, 'shape'>, shape: readonly number[]): number {
  const count = product(periodsOf(symbol, shape));
  return count > MOST_FREQUENCIES ? Infinity : 2 * count * Math.log2(count);
}

/** Refuses a matrix whose transforms would not fit, before anything of that size is built. */
export function checkFourierSize(
  symbol: Pick<DenseSymbol, 'shape'>,
  shape: readonly number[],
): void {
  if (fourierCost(symbol, shape) < Infinity) return;
  throw new InputError(
    `A wide stencil on the grid ${shape.join('×')} needs transforms of ` +
      `${periodsOf(symbol, shape).join('×')} frequencies, and the limit is ${MOST_FREQUENCIES}.`,
  );
}

/** values *= factors, both complex. */
function multiplyInPlace(values: Float64Array, factors: Float64Array): void {
  for (let at = 0; at < values.length; at += 2) {
    const real = values[at];
    values[at] = real * factors[at] - values[at + 1] * factors[at + 1];
    values[at + 1] = real * factors[at + 1] + values[at + 1] * factors[at];
  }
}

/** Makes a complex row of the two halves of a real one, which may stop short. */
function fold(row: Float64Array, twist: Float64Array, source: Float64Array): void {
  const half = row.length / 2;
  for (let at = 0, end = Math.min(half, source.length); at < end; at++) {
    const low = source[at];
    const high = at + half < source.length ? source[at + half] : 0;
    row[2 * at] = low * twist[2 * at] - high * twist[2 * at + 1];
    row[2 * at + 1] = low * twist[2 * at + 1] + high * twist[2 * at];
  }
}

/** Undoes `fold`, and adds the real row to the target with a sign. */
function unfold(target: Float64Array, sign: number, row: Float64Array, twist: Float64Array): void {
  const half = row.length / 2;
  for (let at = 0, end = Math.min(half, target.length); at < end; at++) {
    const real = sign * row[2 * at];
    const imaginary = sign * row[2 * at + 1];
    target[at] += real * twist[2 * at] + imaginary * twist[2 * at + 1];
    if (at + half < target.length)
      target[at + half] += imaginary * twist[2 * at] - real * twist[2 * at + 1];
  }
}

function quarterTurn(count: number): Float64Array {
  const twist = new Float64Array(2 * count);
  for (let at = 0; at < count; at++) {
    twist[2 * at] = Math.cos((Math.PI * at) / (2 * count));
    twist[2 * at + 1] = Math.sin((Math.PI * at) / (2 * count));
  }
  return twist;
}

/**
 * T_n(f) by FFT. It is a corner of a matrix that is circulant along all axes but the last, and skew-circulant
 * along that one. There the two halves of a real row become the parts of a complex one, twisted by a
 * quarter turn, which halves the transforms.
 */
export class FourierProduct {
  private readonly transform: Transform;
  private readonly twist: Float64Array;
  /** Of the real part of the symbol, and of its imaginary part if it has one. */
  private readonly spectra: Float64Array[];

  /** It borrows the work space of `sibling`, if that has the same size. */
  constructor(
    given: DenseSymbol,
    readonly shape: readonly number[],
    sibling?: FourierProduct,
  ) {
    checkFourierSize(given, shape);
    const symbol = cropped(
      given,
      shape.map((length) => length - 1),
    );
    const periods = periodsOf(symbol, shape);
    const lender = `${sibling?.transform.shape}` === `${periods}` ? sibling : undefined;
    this.transform = lender?.transform ?? new Transform(periods);
    this.twist = lender?.twist ?? quarterTurn(periods.at(-1)!);
    const { real, imaginary } = symbol;
    this.spectra = (imaginary ? [real, imaginary] : [real]).map((part) =>
      this.spectrumOf(part, symbol),
    );
  }

  /** target = A·source. Each is a real part and, if the symbol or the vector is complex, an imaginary one. */
  multiply(target: readonly Float64Array[], source: readonly Float64Array[]): void {
    for (const part of target) part.fill(0);
    this.spectra.forEach((spectrum, left) =>
      source.forEach((part, right) =>
        this.add(target[(left + right) % 2], left + right === 2 ? -1 : 1, spectrum, part),
      ),
    );
  }

  /** The row of the work space for a row of a box that is centred on `centre`. */
  private rowAt(index: readonly number[], centre: readonly number[]): Float64Array {
    const { data, shape } = this.transform;
    const start = 2 * wrappedRow(index, centre, shape);
    return data.subarray(start, start + this.twist.length);
  }

  private spectrumOf(entries: Float64Array, symbol: DenseSymbol): Float64Array {
    const { transform, twist } = this;
    const radius = radiusOf(symbol);
    const middle = radius.at(-1)!;
    const wrapped = new Float64Array(twist.length);
    transform.data.fill(0);
    forEachRow(symbol.shape, (start, index) => {
      wrapped.set(entries.subarray(start + middle, start + 2 * middle + 1));
      // An entry that wraps around changes its sign.
      for (let back = 1; back <= middle; back++)
        wrapped[wrapped.length - back] = -entries[start + middle - back];
      fold(this.rowAt(index, radius), twist, wrapped);
    });
    transform.forward();
    return transform.data.slice();
  }

  /** target += sign·T·source, for real vectors and the real matrix T of a spectrum. */
  private add(
    target: Float64Array,
    sign: number,
    spectrum: Float64Array,
    source: Float64Array,
  ): void {
    const { shape, transform, twist } = this;
    const [length, origin] = [shape.at(-1)!, shape.map(() => 0)];
    transform.data.fill(0);
    forEachRow(shape, (start, index) =>
      fold(this.rowAt(index, origin), twist, source.subarray(start, start + length)),
    );
    transform.forward(shape);
    multiplyInPlace(transform.data, spectrum);
    transform.inverse(shape);
    forEachRow(shape, (start, index) =>
      unfold(target.subarray(start, start + length), sign, this.rowAt(index, origin), twist),
    );
  }
}
