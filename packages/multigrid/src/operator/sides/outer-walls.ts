import type { Description } from '../../problem/describe.js';
import type { Frame } from '../frame.js';
import { axesInMemory, cellWidths } from './geometry.js';
import { mixedWalls } from './mixed-terms.js';
import { sideWalls, type Wall } from './walls.js';

/** All links from the grid to its sides. */
export function outerWalls(description: Description, frame: Frame, scale: number): Wall[] {
  const widths = axesInMemory(description, frame.order).map((axis) =>
    cellWidths(axis, description.isCellCentred),
  );
  return [
    ...sideWalls(description, frame, widths, scale),
    ...mixedWalls(description, frame, widths, scale),
  ];
}
