import { isSize, type FileFacts } from './facts.js';

/** The map's x and y of a raster's first corner, and their steps to the next column and the next row. */
export interface Placement {
  origin: number[];
  across: number[];
  down: number[];
}

/** The same placement, given by the middle of the first pixel. */
export function fromCentre({ origin, across, down }: Placement): Placement {
  return {
    origin: origin.map((part, axis) => part - (across[axis] + down[axis]) / 2),
    across,
    down,
  };
}

/** The cells' sizes along the rows and columns of a raster, and where it lies. */
export function placementFacts({ origin, across, down }: Placement, rows: number): FileFacts {
  const [cellWidth, cellHeight] = [across, down].map((step) => Math.hypot(...step));
  const skew = (across[0] * down[0] + across[1] * down[1]) / (cellWidth * cellHeight);
  if (!isSize(cellWidth) || !isSize(cellHeight) || Math.abs(skew) > 1e-6)
    return { irregularCells: "the raster's cells are not rectangles" };
  const cellSizes = [cellHeight, cellWidth];
  if (across[0] > 0 && across[1] === 0 && down[1] < 0) {
    const [west, south] = [origin[0], origin[1] - rows * cellHeight];
    return { cellSizes, georeference: { west, south, cellWidth, cellHeight } };
  }
  return {
    cellSizes,
    notes: [
      'the raster is turned or mirrored on the map; axes 0 and 1 follow its rows and columns',
    ],
  };
}
