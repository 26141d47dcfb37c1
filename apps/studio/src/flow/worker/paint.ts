import { ELECTRODE_LABELS, type Place, type Stroke } from '../model.js';

/** A medium of two axes that strokes change in place. */
export interface Sheet {
  shape: readonly number[];
  /** One field, or one per axis. */
  coefficient: Float64Array[];
  faces?: { factor: Float64Array[] };
  electrodes: Uint8Array;
  /** 1 in the cells of painted channels. */
  channels: Uint8Array;
}

// A line of this reach has no gap through which two cells could share a face.
const LEAST_RADIUS = 0.71;

/** Visits the cells whose middles lie within a distance of the stroke. */
function forEachCell(
  [rows, columns]: readonly number[],
  places: readonly Place[],
  radius: number,
  visit: (cell: number) => void,
): void {
  places.forEach((end, index) => {
    const start = places[Math.max(0, index - 1)];
    const [down, across] = [end[0] - start[0], end[1] - start[1]];
    const length = down * down + across * across || 1;
    const [[firstRow, endRow], [firstColumn, endColumn]] = [rows, columns].map((count, axis) => [
      Math.max(0, Math.floor(Math.min(start[axis], end[axis]) - radius)),
      Math.min(count, Math.ceil(Math.max(start[axis], end[axis]) + radius)),
    ]);
    for (let row = firstRow; row < endRow; row++) {
      for (let column = firstColumn; column < endColumn; column++) {
        const y = row + 0.5 - start[0];
        const x = column + 0.5 - start[1];
        const along = Math.min(1, Math.max(0, (y * down + x * across) / length));
        const distance = (y - along * down) ** 2 + (x - along * across) ** 2;
        if (distance <= radius * radius) visit(row * columns + column);
      }
    }
  });
}

/** Paints a stroke. Erasing brings `unpainted` back. */
export function paint(sheet: Sheet, stroke: Stroke, unpainted: readonly Float64Array[]): void {
  const { shape, coefficient, electrodes, channels } = sheet;
  const { tool, places } = stroke;
  const radius = Math.max(LEAST_RADIUS, stroke.width / 2);
  if (tool === 'high' || tool === 'low') {
    const label = ELECTRODE_LABELS[tool];
    // Unlike electrodes that touched would be a short circuit, so this one clears a margin.
    forEachCell(shape, places, radius + 1.01, (cell) => {
      if (electrodes[cell] !== label) electrodes[cell] = 0;
    });
    return forEachCell(shape, places, radius, (cell) => (electrodes[cell] = label));
  }
  const painted = tool === 'wall' ? 0 : stroke.coefficient;
  coefficient.forEach((field, axis) =>
    forEachCell(shape, places, radius, (cell) => {
      electrodes[cell] = 0;
      channels[cell] = tool === 'channel' ? 1 : 0;
      field[cell] = tool === 'erase' ? unpainted[axis][cell] : painted;
    }),
  );
}
