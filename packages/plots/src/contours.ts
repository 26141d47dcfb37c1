import { checkGrid, type Grid, type Place } from './grid.js';

/** A line along which a field has one value. A closed one ends at its first point. */
export interface ContourLine {
  level: number;
  /** Row and column, where cell (i, j) covers [i, i + 1] × [j, j + 1]. */
  points: [number, number][];
}

/**
 * Marching squares over the cells' middles. An edge is named 2·cell for the one to the next column,
 * and 2·cell + 1 for the one to the next row. Each piece has the higher values on the same hand,
 * so an edge starts at most one piece, and ends at most one.
 */
function piecesAt({ shape: [rows, columns], data }: Grid, level: number): Map<number, number> {
  const next = new Map<number, number>();
  for (let row = 0; row + 1 < rows; row++) {
    for (let cell = row * columns, end = cell + columns - 1; cell < end; cell++) {
      const below = cell + columns;
      const isHigh = data[cell] >= level;
      if (
        isHigh === data[cell + 1] >= level &&
        isHigh === data[below] >= level &&
        isHigh === data[below + 1] >= level
      )
        continue;
      const corners = [data[cell], data[cell + 1], data[below + 1], data[below]];
      if (!corners.every(Number.isFinite)) continue;
      const edges = [2 * cell, 2 * cell + 3, 2 * below, 2 * cell + 1];
      const high = (corner: number): boolean => corners[corner % 4] >= level;
      // At a saddle, the value in the middle tells which corners are joined.
      const turn = corners.reduce((mean, value) => mean + value / 4, 0) >= level ? 3 : 1;
      for (let from = 0; from < 4; from++) {
        if (high(from) || !high(from + 1)) continue;
        let to = (from + turn) % 4;
        while (!high(to) || high(to + 1)) to = (to + turn) % 4;
        next.set(edges[from], edges[to]);
      }
    }
  }
  return next;
}

/** The contours of a field of two axes. They stop at cells whose value is not finite. */
export function contourLines(field: Grid, levels: readonly number[]): ContourLine[] {
  const { shape, data } = field;
  checkGrid(field, shape.length === 2, 'a field of 2 axes');
  return levels.flatMap((level) => {
    const crossing = (edge: number): Place => {
      const [cell, down] = [Math.floor(edge / 2), edge % 2];
      const part = (level - data[cell]) / (data[cell + (down ? shape[1] : 1)] - data[cell]);
      return [
        Math.floor(cell / shape[1]) + 0.5 + down * part,
        (cell % shape[1]) + 0.5 + (1 - down) * part,
      ];
    };
    const next = piecesAt(field, level);
    const ends = new Set(next.values());
    const openStarts = [...next.keys()].filter((edge) => !ends.has(edge));
    const lines: ContourLine[] = [];
    for (const start of [...openStarts, ...next.keys()]) {
      if (!next.has(start)) continue;
      const points: Place[] = [];
      for (let edge: number | undefined = start; edge !== undefined;) {
        points.push(crossing(edge));
        const following = next.get(edge);
        next.delete(edge);
        edge = following;
      }
      lines.push({ level, points });
    }
    return lines;
  });
}
