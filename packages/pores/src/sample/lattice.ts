// Boxes of sites in three dimensions. A plane sample is one whose first axis has a single cell.
import { product } from '@anisogrid/basics/internal';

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

const shapeOf = (lines: readonly Line[]): number[] => lines.map(({ widths }) => widths.length);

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

export const NODE = 0;

/** What a site without a node is to its neighbours: nothing, or a value of 0 at its centre or their face. */
export const INSULATED = -1;
export const ZERO_AT_CENTRE = -2;
export const ZERO_AT_FACE = -3;

// A node is counted from the first of its run of 2⁷ sites, so that it fits a byte.
const RUN_BITS = 7;
const RUN_MASK = (1 << RUN_BITS) - 1;

/** A box of sites, some of which are nodes. Those are numbered in the order of their sites. */
export class Lattice {
  readonly shape: readonly number[];
  readonly widths: readonly Float64Array[];
  readonly size: number;
  private readonly ranks: Int8Array;
  private readonly firsts: Int32Array;

  /** `kindAt` gives `NODE`, or one of the kinds above. */
  constructor(
    readonly lines: readonly Line[],
    kindAt: (site: number, at: Int32Array) => number,
  ) {
    [this.shape, this.widths] = [shapeOf(lines), lines.map((line) => line.widths)];
    const ranks = (this.ranks = new Int8Array(product(this.shape)));
    const firsts = (this.firsts = new Int32Array(1 + (ranks.length >> RUN_BITS)));
    let size = 0;
    forSites(this.shape, (site, at) => {
      if ((site & RUN_MASK) === 0) firsts[site >> RUN_BITS] = size;
      const kind = kindAt(site, at);
      ranks[site] = kind === NODE ? size++ - firsts[site >> RUN_BITS] : kind;
    });
    this.size = size;
  }

  /** A site's node, or its kind, which is negative. */
  nodeAt(site: number): number {
    const rank = this.ranks[site];
    return rank < 0 ? rank : this.firsts[site >> RUN_BITS] + rank;
  }

  forNodes(visit: (node: number, site: number, at: Int32Array) => void): void {
    const { ranks } = this;
    let node = 0;
    forSites(this.shape, (site, at) => {
      if (ranks[site] >= 0) visit(node++, site, at);
    });
  }
}

export function fillVolumes(target: Float32Array | Float64Array, lattice: Lattice): void {
  lattice.forNodes((node, _, at) => {
    target[node] = volumeAt(lattice.widths, at);
  });
}

/** Whether its cells are unit cubes, whose volumes and links float32 holds exactly. */
export const isCubic = ({ lines }: Lattice): boolean =>
  lines
    .flatMap((line) => [line.widths, line.steps])
    .every((sizes) => sizes.every((size) => size === 1 || size === 0.5 || size === Infinity));
