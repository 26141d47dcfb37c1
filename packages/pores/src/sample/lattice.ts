// Boxes of sites in three dimensions. A plane sample is one whose first axis has a single cell.

/** One axis of a box of control volumes. */
export interface Line {
  readonly widths: Float64Array;
  /** Entry i is the distance from site i − 1 to site i. At an end, that to a value of 0, or Infinity. */
  readonly steps: Float64Array;
  readonly isPeriodic: boolean;
}

/** How an axis ends: joined to itself, or with each end held at 0 or sealed. */
export type Ends = 'periodic' | 'held' | 'held-low' | 'sealed';

export const AXES = [0, 1, 2] as const;

export function cellLine(widths: Float64Array, ends: Ends): Line {
  const { length } = widths;
  const steps = Float64Array.from(
    { length: length + 1 },
    (_, i) => (widths[(i + length - 1) % length] + widths[i % length]) / 2,
  );
  if (ends !== 'periodic') {
    steps[0] = ends === 'sealed' ? Infinity : widths[0] / 2;
    steps[length] = ends === 'held' ? widths[length - 1] / 2 : Infinity;
  }
  return { widths, steps, isPeriodic: ends === 'periodic' };
}

export const shapeOf = (lines: readonly Line[]): number[] =>
  lines.map(({ widths }) => widths.length);

export const stridesOf = ([, rows, columns]: readonly number[]): number[] => [
  rows * columns,
  columns,
  1,
];

/** Visits the sites in row-major order. `at` holds their indices, and is one array throughout. */
export function forSites(
  [slices, rows, columns]: readonly number[],
  visit: (site: number, at: Int32Array) => void,
): void {
  const at = new Int32Array(3);
  let site = 0;
  for (let slice = 0; slice < slices; slice++) {
    at[0] = slice;
    for (let row = 0; row < rows; row++) {
      at[1] = row;
      for (let column = 0; column < columns; column++) {
        at[2] = column;
        visit(site++, at);
      }
    }
  }
}

/** The area of a site's faces across an axis. */
export const areaAt = (widths: readonly Float64Array[], at: Int32Array, axis: number): number =>
  (axis === 0 ? 1 : widths[0][at[0]]) *
  (axis === 1 ? 1 : widths[1][at[1]]) *
  (axis === 2 ? 1 : widths[2][at[2]]);

export const volumeAt = (widths: readonly Float64Array[], at: Int32Array): number =>
  widths[0][at[0]] * widths[1][at[1]] * widths[2][at[2]];
