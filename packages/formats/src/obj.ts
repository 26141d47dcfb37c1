import { InputError } from '@anisogrid/laurent';
import { checkFilled, formatShape, type ArrayToWrite } from './array.js';
import { checkLimit, limits } from './limits.js';

/**
 * A Wavefront OBJ mesh of quadrilaterals from points of shape rows×columns×3, or a polyline from
 * points of shape n×3. `closed` says, per axis of the grid, whether its last point joins its first.
 */
export function writeObj(
  points: ArrayToWrite,
  { closed = [] }: { closed?: readonly boolean[] } = {},
): string {
  checkFilled(points);
  const { shape, data } = points;
  if (shape.at(-1) !== 3 || shape.length < 2 || shape.length > 3) {
    throw new InputError(
      `OBJ needs points of shape n×3 or rows×columns×3, not ${formatShape(shape)}`,
    );
  }
  checkLimit(data.length, limits.textValues / 4, 'coordinates in an OBJ file', '; write .npy');
  const lines: string[] = [];
  for (let start = 0; start < data.length; start += 3) {
    lines.push(`v ${data[start]} ${data[start + 1]} ${data[start + 2]}`);
  }
  const [rows, columns] = shape;
  const steps = (axis: number): number => shape[axis] - (closed[axis] ? 0 : 1);
  if (shape.length === 2) {
    lines.push(
      `l ${Array.from({ length: steps(0) + 1 }, (_, step) => (step % rows) + 1).join(' ')}`,
    );
  } else {
    const vertex = (row: number, column: number): number =>
      (row % rows) * columns + (column % columns) + 1;
    for (let row = 0; row < steps(0); row++) {
      for (let column = 0; column < steps(1); column++) {
        const corners = [
          vertex(row, column),
          vertex(row + 1, column),
          vertex(row + 1, column + 1),
          vertex(row, column + 1),
        ];
        lines.push(`f ${corners.join(' ')}`);
      }
    }
  }
  return `${lines.join('\n')}\n`;
}
