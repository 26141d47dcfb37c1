// The box round the graph of a function: a floor and two far walls, with their scales.
import { fractionOf, roundTicks, widened, type Range } from './axes.js';
import { textWidth, type Canvas } from './canvas.js';
import { palette } from './colours.js';
import type { Point } from './font.js';
import { rangeOf, type Grid } from './grid.js';

const SIDES = [1, 1, 0.65];
// The share of a side that is left free round the box, for its labels.
const ROOM = 0.1;

/** Points moved into the box, the range of each coordinate, and the corners of the room round it. */
export function intoBox(grids: Grid[]): { grids: Grid[]; ranges: Range[]; corners: Grid } {
  const ranges = SIDES.map((_, axis) =>
    widened(rangeOf(grids.flatMap(({ data }) => rangeOf(data, axis, 3)))),
  );
  const placed = (value: number, at: number): number =>
    SIDES[at % 3] * fractionOf(value, ranges[at % 3]);
  const corners = Float64Array.from({ length: 24 }, (_, at) => {
    const [axis, room] = [at % 3, at % 3 < 2 ? ROOM : 0];
    return (Math.floor(at / 3) >> axis) & 1 ? SIDES[axis] + room : -room;
  });
  return {
    grids: grids.map(({ shape, data }) => ({ shape, data: Float64Array.from(data, placed) })),
    ranges,
    corners: { shape: [2, 4, 3], data: corners },
  };
}

/** Draws the box, given its room's corners as they are seen: across, down and towards the eye. */
export function drawBox(
  canvas: Canvas,
  corners: Float64Array,
  ranges: Range[],
  labels: readonly string[],
): void {
  /** Where a point is seen, given as shares of the box's sides. */
  const seen = (shares: number[], part: number): number =>
    shares.reduce((sum, share, axis) => {
      const along = axis < 2 ? (share + ROOM) / (1 + 2 * ROOM) : share;
      return sum + along * (corners[3 * 2 ** axis + part] - corners[part]);
    }, corners[part]);
  const at = (shares: number[]): Point => [seen(shares, 0), seen(shares, 1)];
  const origin = [0, 0, 0];
  const far = origin.map((_, axis) => Number(seen(origin.with(axis, 1), 2) < seen(origin, 2)));
  const near = far.map((side) => 1 - side);
  const sides = [far.with(0, near[0]), far.with(1, near[1])];
  const left = at(sides[0])[0] < at(sides[1])[0] ? sides[0] : sides[1];

  ranges.forEach((range, axis) => {
    const ticks = roundTicks(range, 5).map(({ value, label }) => ({
      share: fractionOf(value, range),
      label,
    }));
    const rules = [0, 1, ...ticks.map(({ share }) => share)].flatMap((share) => {
      const start = far.with(axis, share);
      return [1, 2].map((step) => [
        at(start),
        at(start.with((axis + step) % 3, near[(axis + step) % 3])),
      ]);
    });
    canvas.stroke(rules, palette.missing);

    const edge = axis < 2 ? far.with(1 - axis, near[1 - axis]) : left;
    const beside = (share: number, distance: number): Point => {
      const shares = edge.with(axis, share);
      const [x, y] = at(shares);
      if (axis === 2) return [x - distance, y];
      const [backX, backY] = at(shares.with(1 - axis, far[1 - axis]));
      const step = distance / (Math.hypot(x - backX, y - backY) || 1);
      return [x + step * (x - backX), y + step * (y - backY)];
    };
    const marks = ticks.map(({ share }) => [beside(share, 0), beside(share, 6)]);
    canvas.stroke([[beside(0, 0), beside(1, 0)], ...marks], palette.ink);
    const widest = Math.max(0, ...ticks.map(({ label }) => textWidth(label)));
    // The foot of the upright axis belongs to the last label of a level one.
    for (const { share, label } of ticks.filter((tick) => axis < 2 || tick.share > 0.05)) {
      canvas.text(label, beside(share, 16 + widest / 2), { anchor: 0.5, size: 13 });
    }
    const style = { anchor: 0.5, size: 17, upright: axis === 2 && labels[axis].length > 1 };
    canvas.text(labels[axis], beside(0.5, 44 + widest), style);
  });
}
