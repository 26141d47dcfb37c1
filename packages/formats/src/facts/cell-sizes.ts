import { brief, type CellSize, type Georeference } from '../file-facts.js';

// Files keep sizes as float32, or as fractions of two integers.
const tolerance = 1e-6;

/** Whether two sizes are the same, as far as files keep them. */
export function isSameSize(left: number, right: number): boolean {
  return Math.abs(left - right) <= tolerance * Math.abs(left);
}

/** Whether the cells of two rasters lie on each other, as far as files keep their place. */
export function isSamePlace(left?: Georeference, right?: Georeference): boolean {
  if (!left || !right) return left === right;
  return (
    Math.abs(left.west - right.west) <= left.cellWidth / 100 &&
    Math.abs(left.south - right.south) <= left.cellHeight / 100 &&
    Math.abs((left.angle ?? 0) - (right.angle ?? 0)) <= tolerance &&
    Math.abs(left.cellWidth / right.cellWidth - 1) <= 100 * tolerance &&
    Math.abs(left.cellHeight / right.cellHeight - 1) <= 100 * tolerance
  );
}

function widthsOf(size: CellSize): ArrayLike<number> & Iterable<number> {
  return typeof size === 'number' ? [size] : size;
}

/** A size, or each of them, times a factor. */
export function scaled(size: CellSize, factor: number): CellSize {
  return typeof size === 'number' ? size * factor : size.map((width) => width * factor);
}

/** One number in the place of widths that are all the same. */
export function simplified(widths: Float64Array): CellSize {
  return widths.every((width) => isSameSize(widths[0], width)) ? widths[0] : widths;
}

/** Whether the cells are all cubes of one size. */
export function areAllEqual(sizes: readonly CellSize[]): boolean {
  const all = sizes.flatMap((size) => [...widthsOf(size)]);
  return all.every((width) => isSameSize(all[0], width));
}

/** Whether two files state the same cells. */
export function areSameCells(left: readonly CellSize[], right: readonly CellSize[]): boolean {
  return (
    left.length === right.length &&
    left.every((size, axis) => {
      const [own, other] = [size, right[axis]].map(widthsOf);
      return own.length === other.length && [...own].every((w, k) => isSameSize(w, other[k]));
    })
  );
}

/** Sizes for a message: `(8 to 100) × 300 × 300 ft`. */
export function formatCellSizes(sizes: readonly CellSize[], unit?: string): string {
  const format = (size: CellSize): string => {
    if (typeof size === 'number') return brief(size);
    const sorted = size.toSorted();
    return `(${brief(sorted[0])} to ${brief(sorted[sorted.length - 1])})`;
  };
  return sizes.map(format).join(' × ') + (unit ? ` ${unit}` : '');
}
