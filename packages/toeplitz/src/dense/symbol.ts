import { exponentAt, product, turn } from '@anisogrid/basics/internal';
import type { SymbolTerm } from '../terms.js';

/** A symbol in floating point, as a centred row-major box: A[i, j] is its entry at the offset i − j. */
export interface DenseSymbol {
  /** Odd lengths. */
  readonly shape: readonly number[];
  readonly real: Float64Array;
  readonly imaginary?: Float64Array;
}

/** The largest offset along each axis. */
export const radiusOf = ({ shape }: Pick<DenseSymbol, 'shape'>): number[] =>
  shape.map((length) => (length - 1) / 2);

/** The entry on the diagonal, which is the mean of the symbol. */
export const diagonalOf = ({ real }: DenseSymbol): number => real[real.length >> 1];

/** The sum of the entries' magnitudes, which bounds the symbol. */
export function sizeOf({ real, imaginary }: DenseSymbol): number {
  let size = 0;
  for (const part of imaginary ? [real, imaginary] : [real])
    for (let at = 0; at < part.length; at++) size += Math.abs(part[at]);
  return size;
}

/** Applies one linear map to the real and the imaginary part. */
export function mapParts(
  { real, imaginary }: DenseSymbol,
  shape: readonly number[],
  map: (part: Float64Array) => Float64Array,
): DenseSymbol {
  return { shape, real: map(real), ...(imaginary && { imaginary: map(imaginary) }) };
}

/** The smallest box that holds the terms. */
export function denseSymbol(terms: readonly SymbolTerm[], axes: number): DenseSymbol {
  const shape = Array.from({ length: axes }, (_, axis) =>
    terms.reduce((most, { offset }) => Math.max(most, 2 * Math.abs(offset[axis]) + 1), 1),
  );
  const [real, imaginary] = [0, 1].map(() => new Float64Array(product(shape)));
  for (const term of terms) {
    const at = shape.reduce((outer, to, axis) => outer * to + term.offset[axis] + (to - 1) / 2, 0);
    real[at] += term.real;
    imaginary[at] += term.imaginary;
  }
  return { shape, real, ...(imaginary.some(Boolean) && { imaginary }) };
}

/** The nonzero entries. */
export function termsOf({ shape, real, imaginary }: DenseSymbol): SymbolTerm[] {
  const box = { shape, firstIndex: shape.map((length) => (1 - length) / 2 + 0) };
  const terms: SymbolTerm[] = [];
  real.forEach((value, at) => {
    if (value !== 0 || imaginary?.[at])
      terms.push({ offset: exponentAt(box, at), real: value, imaginary: imaginary?.[at] ?? 0 });
  });
  return terms;
}

/** Visits the rows of a box, with the indices of each on the other axes. The list is reused. */
export function forEachRow(
  shape: readonly number[],
  visit: (start: number, index: readonly number[]) => void,
): void {
  const index = shape.slice(0, -1).fill(0);
  for (let start = 0, size = product(shape); start < size; start += shape.at(-1)!) {
    visit(start, index);
    for (let axis = index.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--)
      index[axis] = 0;
  }
}

/** The entries up to these offsets, each times a weight per axis. */
export function cropped(
  symbol: DenseSymbol,
  reach: readonly number[],
  weightOf?: (offset: number, axis: number) => number,
): DenseSymbol {
  const old = radiusOf(symbol);
  const radius = old.map((own, axis) => Math.min(own, reach[axis]));
  if (!weightOf && radius.every((own, axis) => own === old[axis])) return symbol;
  const shape = radius.map((own) => 2 * own + 1);
  const weights = shape.map((length, axis) =>
    new Float64Array(length).map((_, at) => weightOf?.(at - radius[axis], axis) ?? 1),
  );
  const along = weights.at(-1)!;
  return mapParts(symbol, shape, (part) => {
    const kept = new Float64Array(product(shape));
    forEachRow(shape, (start, index) => {
      const from = symbol.shape.reduce(
        (outer, length, axis) => outer * length + (index[axis] ?? 0) + old[axis] - radius[axis],
        0,
      );
      const weight = index.reduce((all, at, axis) => all * weights[axis][at], 1);
      for (let at = 0; at < along.length; at++)
        kept[start + at] = weight * along[at] * part[from + at];
    });
    return kept;
  });
}

/** Without the layers of zeros around it. */
export function trimmed(symbol: DenseSymbol): DenseSymbol {
  const { shape, real, imaginary } = symbol;
  const radius = radiusOf(symbol);
  const reach = shape.map(() => 0);
  const last = shape.length - 1;
  forEachRow(shape, (start, index) => {
    let farthest = -1;
    for (let at = 0; at < shape[last]; at++) {
      if (real[start + at] !== 0 || imaginary?.[start + at])
        farthest = Math.max(farthest, Math.abs(at - radius[last]));
    }
    if (farthest < 0) return;
    reach[last] = Math.max(reach[last], farthest);
    index.forEach((at, axis) => (reach[axis] = Math.max(reach[axis], Math.abs(at - radius[axis]))));
  });
  return cropped(imaginary?.some(Boolean) ? symbol : { shape, real }, reach);
}

/**
 * The symbol as a grid of this shape sees it. Its value at a frequency is the Rayleigh quotient of that
 * wave under one arch of a sine. So it is positive if the matrix is, which a series that is cut off need not be.
 */
export function tapered(symbol: DenseSymbol, shape: readonly number[]): DenseSymbol {
  const reach = shape.map((length) => length - 1);
  return cropped(symbol, reach, (offset, axis) => {
    const [distance, span] = [Math.abs(offset), shape[axis] + 1];
    const angle = (Math.PI * distance) / span;
    return (
      ((span - distance) * Math.cos(angle) + Math.sin(angle) / Math.tan(Math.PI / span)) / span
    );
  });
}

/** A Hermitian symbol's eigenvalue for the wave e^(i·frequency·j). */
export function valueAt(symbol: DenseSymbol, frequency: readonly number[]): number {
  const { shape, real, imaginary } = symbol;
  const radius = radiusOf(symbol);
  const last = shape.length - 1;
  const [cosines, sines] = [0, 1].map(() => new Float64Array(shape[last]));
  for (let offset = 0, middle = radius[last]; offset <= middle; offset++) {
    const [cos, sin] = turn(offset * frequency[last]);
    [cosines[middle - offset], sines[middle - offset]] = [cos, -sin];
    [cosines[middle + offset], sines[middle + offset]] = [cos, sin];
  }
  let total = 0;
  forEachRow(shape, (start, index) => {
    let [even, odd] = [0, 0];
    for (let at = 0; at < cosines.length; at++) {
      const [a, b] = [real[start + at], imaginary ? imaginary[start + at] : 0];
      even += a * cosines[at] + b * sines[at];
      odd += b * cosines[at] - a * sines[at];
    }
    const angle = index.reduce((sum, at, axis) => sum + (at - radius[axis]) * frequency[axis], 0);
    total += even * Math.cos(angle) + odd * Math.sin(angle);
  });
  return total;
}
