import { product } from '@anisogrid/basics/internal';
import { FourierProduct } from './product.js';
import { mapParts, sizeOf, type DenseSymbol } from './symbol.js';

// Together these leave a product of integers 9 bits for the rounding of its transforms.
const SYMBOL_BITS = 28;
const VECTOR_BITS = 16;

/** The power of 2 that leaves a size so many bits. */
const unitFor = (size: number, bits: number): number =>
  size > 0 ? 2 ** (Math.ceil(Math.log2(size)) - bits) : 1;

/**
 * T_n(f) by FFT, with about four digits more than `FourierProduct` at three times its cost. The leading bits of the
 * symbol and of the vector are integers, whose product can be rounded to its exact value. An ill-conditioned matrix
 * needs that: its smallest eigenvalues are not far above the rounding of the largest.
 */
export class PreciseProduct {
  /** Its error over that of a plain product. */
  static readonly GAIN = 2 ** -12;

  private readonly unit: number;
  private readonly leading: FourierProduct;
  private readonly trailing: FourierProduct;
  private readonly pieces: Float64Array[];
  private readonly images: Float64Array[];

  /** `plain` is the product of the same symbol. */
  constructor(
    symbol: DenseSymbol,
    private readonly plain: FourierProduct,
  ) {
    const unit = (this.unit = unitFor(sizeOf(symbol), SYMBOL_BITS));
    const productOf = (entryOf: (value: number) => number): FourierProduct =>
      new FourierProduct(
        mapParts(symbol, symbol.shape, (part) => part.map(entryOf)),
        plain.shape,
        plain,
      );
    [this.pieces, this.images] = [0, 1].map(() =>
      [0, 1].map(() => new Float64Array(product(plain.shape))),
    );
    this.leading = productOf((value) => Math.round(value / unit));
    this.trailing = productOf((value) => value - unit * Math.round(value / unit));
  }

  multiply(target: readonly Float64Array[], source: readonly Float64Array[]): void {
    let largest = 0;
    for (const part of source)
      for (let at = 0; at < part.length; at++) largest = Math.max(largest, Math.abs(part[at]));
    const unit = unitFor(largest, VECTOR_BITS);
    const [pieces, images] = [
      this.pieces.slice(0, source.length),
      this.images.slice(0, target.length),
    ];
    const forEachEntry = (
      parts: readonly Float64Array[],
      valueOf: (k: number, at: number) => number,
    ): void =>
      parts.forEach((part, k) => {
        for (let at = 0; at < part.length; at++) part[at] = valueOf(k, at);
      });

    forEachEntry(pieces, (k, at) => Math.round(source[k][at] / unit));
    this.leading.multiply(target, pieces);
    this.trailing.multiply(images, pieces);
    forEachEntry(target, (k, at) => unit * (this.unit * Math.round(target[k][at]) + images[k][at]));
    forEachEntry(pieces, (k, at) => source[k][at] - unit * pieces[k][at]);
    this.plain.multiply(images, pieces);
    forEachEntry(target, (k, at) => target[k][at] + images[k][at]);
  }
}
