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

  constructor(
    given: DenseSymbol,
    readonly shape: readonly number[],
  ) {
    checkFourierSize(given, shape);
    const symbol = cropped(
      given,
      shape.map((length) => length - 1),
    );
    this.transform = new Transform(periodsOf(symbol, shape));
    const half = this.transform.shape.at(-1)!;
    this.twist = new Float64Array(2 * half);
    for (let at = 0; at < half; at++) {
      this.twist[2 * at] = Math.cos((Math.PI * at) / (2 * half));
      this.twist[2 * at + 1] = Math.sin((Math.PI * at) / (2 * half));
    }
    const { real, imaginary } = symbol;
    this.spectra = (imaginary ? [real, imaginary] : [real]).map((part) =>
      this.spectrumOf(part, symbol),
    );
  }

  /** target = A·source. Each is a real part and, if the symbol or the vector is complex, an imaginary one. */
  multiply(target: readonly Float64Array[], source: readonly ArrayLike<number>[]): void {
    for (const part of target) part.fill(0);
    this.spectra.forEach((spectrum, left) =>
      source.forEach((part, right) =>
        this.add(target[(left + right) % 2], left + right === 2 ? -1 : 1, spectrum, part),
      ),
    );
  }

  private spectrumOf(entries: Float64Array, symbol: DenseSymbol): Float64Array {
    const { data, shape: periods } = this.transform;
    const [radius, half] = [radiusOf(symbol), periods.at(-1)!];
    const middle = radius.at(-1)!;
    data.fill(0);
    forEachRow(symbol.shape, (start, index) => {
      const row = 2 * wrappedRow(index, radius, periods);
      for (let offset = -middle; offset <= middle; offset++) {
        // An entry that wraps around changes its sign.
        const place = offset < 0 ? offset + 2 * half : offset;
        const entry = (offset < 0 ? -1 : 1) * entries[start + middle + offset];
        data[row + 2 * (place % half) + Math.floor(place / half)] += entry;
      }
    });
    const { twist } = this;
    for (let at = 0; at < data.length; at += 2) {
      const [cos, sin] = [twist[at % twist.length], twist[(at % twist.length) + 1]];
      const real = data[at];
      data[at] = real * cos - data[at + 1] * sin;
      data[at + 1] = real * sin + data[at + 1] * cos;
    }
    this.transform.forward();
    return data.slice();
  }

  /** target += sign·T·source, for real vectors and the real matrix T of a spectrum. */
  private add(
    target: Float64Array,
    sign: number,
    spectrum: Float64Array,
    source: ArrayLike<number>,
  ): void {
    const { shape, transform, twist } = this;
    const { data, shape: periods } = transform;
    const [length, half] = [shape.at(-1)!, periods.at(-1)!];
    const filled = Math.min(length, half);
    const origin = shape.map(() => 0);
    data.fill(0);
    forEachRow(shape, (start, index) => {
      const row = 2 * wrappedRow(index, origin, periods);
      for (let at = 0; at < filled; at++) {
        const low = source[start + at];
        const high = at + half < length ? source[start + at + half] : 0;
        data[row + 2 * at] = low * twist[2 * at] - high * twist[2 * at + 1];
        data[row + 2 * at + 1] = low * twist[2 * at + 1] + high * twist[2 * at];
      }
    });
    transform.forward(shape);
    for (let at = 0; at < data.length; at += 2) {
      const real = data[at];
      data[at] = real * spectrum[at] - data[at + 1] * spectrum[at + 1];
      data[at + 1] = real * spectrum[at + 1] + data[at + 1] * spectrum[at];
    }
    transform.inverse(shape);
    forEachRow(shape, (start, index) => {
      const row = 2 * wrappedRow(index, origin, periods);
      for (let at = 0; at < filled; at++) {
        const real = sign * data[row + 2 * at];
        const imaginary = sign * data[row + 2 * at + 1];
        target[start + at] += real * twist[2 * at] + imaginary * twist[2 * at + 1];
        if (at + half < length)
          target[start + at + half] += imaginary * twist[2 * at] - real * twist[2 * at + 1];
      }
    });
  }
}
