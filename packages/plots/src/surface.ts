import { Canvas } from './canvas.js';
import { colourAt, palette, type Colour } from './colours.js';
import { checkGrid, rangeOf, type Grid } from './grid.js';
import { drawBox, intoBox } from './surface-axes.js';

/** How to draw a surface. */
export interface SurfaceOptions {
  title?: string;
  /** Points of shape rows×columns×3, drawn as a net that the surface may hide. */
  controlPoints?: Grid;
  /** Per axis of the grid, whether its last point joins its first. */
  closed?: readonly boolean[];
  /** Degrees by which the scene is turned about the third coordinate, which points up. Default 35. */
  azimuth?: number;
  /** Degrees by which the eye is above the horizon. Default 28. */
  elevation?: number;
  /** Names for the three coordinates. With them each is scaled to fill a box, which gets axes. */
  axisLabels?: readonly [string, string, string];
}

/** Across, down and towards the eye, in samples. */
type Vector = [number, number, number];

const [width, height, margin, titleHeight] = [800, 640, 24, 24];
// Each pixel is the mean of this many samples each way, which smooths the edges.
const samplesPerPixel = 2;
const [columns, rows] = [width * samplesPerPixel, height * samplesPerPixel];
const light = [-0.35, -0.5, 0.79];

/** Samples that keep the colour of whatever is nearest to the eye. */
class DepthBuffer {
  private readonly depths = new Float32Array(columns * rows).fill(-Infinity);
  private readonly colours = new Uint8ClampedArray(3 * columns * rows);

  private put(x: number, y: number, depth: number, colour: Colour): void {
    const sample = y * columns + x;
    if (x < 0 || x >= columns || !(depth > this.depths[sample])) return;
    this.depths[sample] = depth;
    for (let channel = 0; channel < 3; channel++)
      this.colours[3 * sample + channel] = colour[channel];
  }

  /** Fills a triangle, blending the colours of its corners. */
  triangle([first, second, third]: Vector[], colours: Colour[]): void {
    const side = (from: Vector, to: Vector, x: number, y: number): number =>
      (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
    const area = side(first, second, third[0], third[1]);
    if (!area) return;
    const least = (axis: number): number =>
      Math.ceil(Math.min(first[axis], second[axis], third[axis]));
    const most = (axis: number): number => Math.max(first[axis], second[axis], third[axis]);
    for (let y = least(1), bottom = most(1); y <= bottom; y++) {
      for (let x = least(0), right = most(0); x <= right; x++) {
        const [a, b] = [side(second, third, x, y) / area, side(third, first, x, y) / area];
        const c = 1 - a - b;
        if (Math.min(a, b, c) < -1e-9) continue;
        const blend = (channel: number): number =>
          a * colours[0][channel] + b * colours[1][channel] + c * colours[2][channel];
        this.put(x, y, a * first[2] + b * second[2] + c * third[2], [blend(0), blend(1), blend(2)]);
      }
    }
  }

  /** Draws a rod, lifted towards the eye so that it shows where it lies on the surface. */
  rod(from: Vector, to: Vector, radius: number): void {
    const steps = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1])) || 1;
    for (let step = 0; step <= steps; step++) {
      const [x, y, depth] = from.map((start, axis) => start + (step / steps) * (to[axis] - start));
      for (let row = Math.ceil(y - radius); row <= y + radius; row++) {
        for (let column = Math.ceil(x - radius); column <= x + radius; column++) {
          if (Math.hypot(column - x, row - y) <= radius)
            this.put(column, row, depth + 4 + 2 * radius, palette.control);
        }
      }
    }
  }

  /** Paints what was drawn over whatever the canvas holds. */
  paintOn(canvas: Canvas): void {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const sum: Vector = [0, 0, 0];
        let covered = 0;
        for (let part = 0; part < samplesPerPixel ** 2; part++) {
          const row = y * samplesPerPixel + Math.floor(part / samplesPerPixel);
          const sample = row * columns + x * samplesPerPixel + (part % samplesPerPixel);
          if (this.depths[sample] === -Infinity) continue;
          covered++;
          for (let channel = 0; channel < 3; channel++)
            sum[channel] += this.colours[3 * sample + channel];
        }
        if (covered === 0) continue;
        const mean: Vector = [sum[0] / covered, sum[1] / covered, sum[2] / covered];
        canvas.paint(x, y, mean, covered / samplesPerPixel ** 2);
      }
    }
  }
}

/** Turns the grids to face the eye, and scales them together to fill the picture. */
function project(grids: Grid[], { azimuth = 35, elevation = 28 }: SurfaceOptions): Float64Array[] {
  const [turn, tilt] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
  const [cosine, sine, level, raised] = [
    Math.cos(turn),
    Math.sin(turn),
    Math.cos(tilt),
    Math.sin(tilt),
  ];
  const views = grids.map(({ data }) => {
    const view = new Float64Array(data.length);
    for (let start = 0; start < data.length; start += 3) {
      const away = sine * data[start] + cosine * data[start + 1];
      view[start] = cosine * data[start] - sine * data[start + 1];
      view[start + 1] = -level * data[start + 2] - raised * away;
      view[start + 2] = raised * data[start + 2] - level * away;
      if (!Number.isFinite(away + data[start + 2])) view.fill(NaN, start, start + 3);
    }
    return view;
  });
  const ranges = [0, 1, 2].map((axis) => rangeOf(views.flatMap((view) => rangeOf(view, axis, 3))));
  const room = [width - 2 * margin, height - 2 * margin - titleHeight];
  const unit =
    Math.max(...room.map((pixels, axis) => (ranges[axis][1] - ranges[axis][0]) / pixels)) || 1;
  const centre = [width / 2, (height + titleHeight) / 2, 0];
  const place = (value: number, axis: number): number =>
    samplesPerPixel * (centre[axis] + (value - (ranges[axis][0] + ranges[axis][1]) / 2) / unit);
  return views.map((view) => view.map((value, index) => place(value, index % 3)));
}

/** Walks a grid of projected points, wrapping round its closed axes and stopping at open ends. */
function meshOf(
  shape: readonly number[],
  view: Float64Array,
  closed: readonly boolean[],
): {
  indexOf(row: number, column: number): number;
  pointAt(row: number, column: number): Vector;
} {
  const along = (axis: number, index: number): number =>
    closed[axis]
      ? (index + shape[axis]) % shape[axis]
      : Math.min(shape[axis] - 1, Math.max(0, index));
  const indexOf = (row: number, column: number): number =>
    3 * (along(0, row) * shape[1] + along(1, column));
  return {
    indexOf,
    pointAt(row, column) {
      const index = indexOf(row, column);
      return [view[index], view[index + 1], view[index + 2]];
    },
  };
}

/** How brightly a surface with these two tangents is lit, on either face. */
function brightness(first: number[], second: number[]): number {
  const normal = [1, 2, 0].map(
    (axis) => first[axis] * second[(axis + 1) % 3] - first[(axis + 1) % 3] * second[axis],
  );
  const facing =
    Math.abs(normal[0] * light[0] + normal[1] * light[1] + normal[2] * light[2]) /
    Math.hypot(...normal);
  return 0.4 + 0.7 * (Number.isNaN(facing) ? 0.7 : facing);
}

/** A shaded PNG of the surface through points of shape rows×columns×3, coloured by height. */
export function surfacePng(points: Grid, options: SurfaceOptions = {}): Uint8Array {
  const { controlPoints, closed = [], axisLabels } = options;
  const grids = controlPoints ? [points, controlPoints] : [points];
  for (const grid of grids)
    checkGrid(
      grid,
      grid.shape.length === 3 && grid.shape[2] === 3,
      'points of shape rows×columns×3',
    );
  const box = axisLabels && intoBox(grids);
  const views = project(box ? [...box.grids, box.corners] : grids, options);
  const buffer = new DepthBuffer();
  const { indexOf, pointAt } = meshOf(points.shape, views[0], closed);
  const [lowest, highest] = rangeOf(points.data, 2, 3);
  const shadeRow = (row: number): Colour[] =>
    Array.from({ length: points.shape[1] + 1 }, (_, column) => {
      const tangent = (down: number, across: number): number[] => {
        const behind = pointAt(row - down, column - across);
        return pointAt(row + down, column + across).map((value, axis) => value - behind[axis]);
      };
      const lit = brightness(tangent(1, 0), tangent(0, 1));
      // The darkest end of the scale would hide the shading.
      const [red, green, blue] = colourAt(
        0.3 + (0.65 * (points.data[indexOf(row, column) + 2] - lowest)) / (highest - lowest || 1),
      );
      return [lit * red, lit * green, lit * blue];
    });
  let upper = shadeRow(0);
  for (let row = 0; row < points.shape[0]; row++) {
    const lower = shadeRow(row + 1);
    for (let column = 0; column < points.shape[1]; column++) {
      const [start, end] = [pointAt(row, column), pointAt(row + 1, column + 1)];
      buffer.triangle(
        [start, pointAt(row + 1, column), end],
        [upper[column], lower[column], lower[column + 1]],
      );
      buffer.triangle(
        [start, pointAt(row, column + 1), end],
        [upper[column], upper[column + 1], lower[column + 1]],
      );
    }
    upper = lower;
  }

  if (controlPoints) {
    const net = meshOf(controlPoints.shape, views[1], closed);
    for (let row = 0; row < controlPoints.shape[0]; row++) {
      for (let column = 0; column < controlPoints.shape[1]; column++) {
        const point = net.pointAt(row, column);
        buffer.rod(point, net.pointAt(row + 1, column), 1);
        buffer.rod(point, net.pointAt(row, column + 1), 1);
        buffer.rod(point, point, controlPoints.data.length > 3000 ? 2 : 7);
      }
    }
  }
  const canvas = new Canvas(width, height);
  if (box) {
    const corners = views.at(-1)!.map((value) => value / samplesPerPixel);
    drawBox(canvas, corners, box.ranges, axisLabels);
  }
  buffer.paintOn(canvas);
  canvas.title(options.title);
  return canvas.toPng();
}
