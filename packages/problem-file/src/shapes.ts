import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { ArraySource, Span } from './array-source.js';
import type { ProblemDescription } from './describe.js';

type Shape = readonly number[];

/** A shape as people write it: 20×100. */
export function formatShape(shape: readonly number[]): string {
  return shape.join('×');
}

const longAxes = (shape: Shape): Shape => shape.filter((length) => length > 1);

/** The `shape` key, if it is one that arrays can be compared with. The library judges any other. */
export function statedShape({ shape }: ProblemDescription): Shape | undefined {
  const isShape =
    Array.isArray(shape) &&
    shape.length > 0 &&
    shape.every((length) => Number.isInteger(length) && length > 0);
  return isShape ? shape : undefined;
}

/** The shapes that an array must have: one, or one for each axis if it serves every side. */
export function expectedShapes(span: Span, grid: Shape): Shape[] {
  const side = (axis: number): Shape => grid.filter((_, other) => other !== axis);
  if (span.over === 'grid') return [grid];
  // The library refuses a list with more entries than there are axes.
  if (span.over === 'itself' || (span.axis ?? 0) >= grid.length) return [];
  if (span.over === 'axis') return [[grid[span.axis]]];
  return span.axis === undefined ? [...grid.keys()].map(side) : [side(span.axis)];
}

/** Axes of length 1 may come or go, and a flat list is in row-major order; nothing else may differ. */
function fits(found: Shape, expected: Shape): boolean {
  if (found.length === 0) return true;
  if (product(found) !== product(expected)) return false;
  if (longAxes(found).length === 1 && longAxes(expected).length > 1) return true;
  if (found.length === expected.length) return String(found) === String(expected);
  return String(longAxes(found)) === String(longAxes(expected));
}

function shapeFromArrays(
  description: ProblemDescription,
  shapes: ReadonlyMap<ArraySource, Shape>,
): [Shape, string] | undefined {
  const [widest] = [...shapes]
    .filter(([{ span }, shape]) => span.over === 'grid' && shape.length > 0)
    .sort(([, left], [, right]) => longAxes(right).length - longAxes(left).length);
  if (widest) return [widest[1], String(widest[0])];
  const { spacing } = description;
  if (!Array.isArray(spacing) || !spacing.every((widths) => shapes.has(widths))) return undefined;
  return [spacing.map((widths) => product(shapes.get(widths)!)), 'the grid of the cell widths'];
}

/** The grid's shape, as stated or as the arrays have it, once every array is known to agree. */
export function settleShape(
  description: ProblemDescription,
  shapes: ReadonlyMap<ArraySource, Shape>,
): Shape | undefined {
  const stated = statedShape(description);
  if (description.shape !== undefined && !stated) return undefined;
  const [grid, witness] = stated
    ? [stated, 'the grid']
    : (shapeFromArrays(description, shapes) ?? []);
  if (!grid) return undefined;
  if (!stated && grid.length > 3) {
    throw new InputError(`${witness} has shape ${formatShape(grid)}, but a grid has 1 to 3 axes`);
  }
  for (const [source, found] of shapes) {
    const expected = expectedShapes(source.span, grid).find((shape) => !fits(found, shape));
    if (!expected) continue;
    const part = source.span.over === 'axis' ? 'that axis' : 'that side';
    const wanted =
      source.span.over === 'grid'
        ? ''
        : `, so ${part} needs ${formatShape(expected) || 'one value'}`;
    const isTransposed = String(found.toReversed()) === String(expected);
    throw new InputError(
      `${source} has shape ${formatShape(found)}, but ${witness} has shape ${formatShape(grid)}${wanted}` +
        (isTransposed ? '; is it transposed? Axis 0 comes first, and runs down the rows' : ''),
    );
  }
  return grid;
}
