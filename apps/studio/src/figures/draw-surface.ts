import { colourScale } from '@anisogrid/plots';
import type { Size } from '../ui/use-size.js';
import { blankPage, drawText, RULE } from './canvas.js';
import type { Mesh } from './mesh.js';
import type { Range } from './picture.js';
import { scaleOf } from './scale.js';

/** In degrees. */
export interface Angles {
  azimuth: number;
  elevation: number;
}

/** A view of a box from the given angles, without perspective. */
export interface Camera {
  box: readonly Range[];
  /** Pixels across and down, and the nearness to the eye. */
  project(x: number, y: number, z: number): [number, number, number];
}

const BOX_HEIGHT = 0.62;

export function boxOf({ points }: Mesh): Range[] {
  return [0, 1, 2].map((coordinate) => {
    let [low, high] = coordinate === 2 ? [0, 0] : [Infinity, -Infinity];
    for (let at = 0; at < points.length; at += 3) {
      if (Number.isNaN(points[at + 2])) continue;
      low = Math.min(low, points[at + coordinate]);
      high = Math.max(high, points[at + coordinate]);
    }
    return high > low ? [low, high] : [low, low + 1];
  });
}

export function cameraOf(
  box: readonly Range[],
  { azimuth, elevation }: Angles,
  { width, height }: Size,
): Camera {
  const [turn, tilt] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
  const [cosine, sine, level, steep] = [
    Math.cos(turn),
    Math.sin(turn),
    Math.cos(tilt),
    Math.sin(tilt),
  ];
  const spans = box.map(([low, high]) => high - low);
  const middles = box.map(([low, high]) => (low + high) / 2);
  const side = Math.max(spans[0], spans[1]);
  // The scale holds for every azimuth, so that the surface keeps its size as it turns.
  const diagonal = Math.hypot(spans[0], spans[1]) / side;
  const scale = Math.min(
    (width - 70) / diagonal,
    (height - 44) / (diagonal * steep + BOX_HEIGHT * level),
  );
  return {
    box,
    project(x, y, z) {
      const [first, second] = [(x - middles[0]) / side, (y - middles[1]) / side];
      const up = (BOX_HEIGHT * (z - middles[2])) / spans[2];
      const near = first * cosine + second * sine;
      return [
        width / 2 + scale * (second * cosine - first * sine),
        height / 2 - 10 + scale * (near * steep - up * level),
        near,
      ];
    },
  };
}

function drawAxes(context: CanvasRenderingContext2D, { box, project }: Camera): void {
  const floor = box[2][0];
  const centre = project((box[0][0] + box[0][1]) / 2, (box[1][0] + box[1][1]) / 2, floor);
  const line = (from: readonly number[], to: readonly number[]): void => {
    context.beginPath();
    context.moveTo(from[0], from[1]);
    context.lineTo(to[0], to[1]);
    context.stroke();
  };
  context.strokeStyle = RULE;
  context.lineWidth = 1;
  for (const axis of [0, 1]) {
    const at = (along: number, other: number): number[] =>
      axis === 0 ? project(along, other, floor) : project(other, along, floor);
    const [front, back] = box[1 - axis].toSorted((a, b) => at(0, b)[2] - at(0, a)[2]);
    const [start, end] = box[axis].map((along) => at(along, front));
    const middle = at((box[axis][0] + box[axis][1]) / 2, front);
    const length = Math.hypot(middle[0] - centre[0], middle[1] - centre[1]) || 1;
    const beside = (point: number[], gap: number): number[] =>
      [0, 1].map((side) => point[side] + (gap * (middle[side] - centre[side])) / length);
    for (const edge of box[axis]) line(at(edge, front), at(edge, back));
    const pixels = Math.hypot(end[0] - start[0], end[1] - start[1]);
    if (pixels < 50) continue;
    for (const { value, label } of scaleOf(box[axis], [0, pixels], { gap: 45 }).ticks) {
      line(at(value, front), at(value, back));
      drawText(context, label, beside(at(value, front), 12));
    }
    drawText(context, `axis ${axis}`, beside(middle, 40));
  }
  const corners = box[0].flatMap((x) => box[1].map((y) => [x, y]));
  const [[x, y]] = corners.sort((a, b) => project(a[0], a[1], 0)[0] - project(b[0], b[1], 0)[0]);
  const [bottom, top] = box[2].map((z) => project(x, y, z));
  line(bottom, top);
  if (bottom[1] - top[1] < 40) return;
  for (const { value, label } of scaleOf(box[2], [bottom[1], top[1]], { gap: 36 }).ticks) {
    const [across, down] = project(x, y, value);
    line([across - 3, down], [across, down]);
    if (bottom[1] - down > 10) drawText(context, label, [across - 5, down], { align: 'right' });
  }
}

/** Draws a height field over its axes, from the back to the front, coloured by height and lit from the left. */
export function drawSurface(
  canvas: HTMLCanvasElement,
  mesh: Mesh,
  camera: Camera,
  size: Size,
): void {
  const context = blankPage(canvas, size);
  drawAxes(context, camera);
  const {
    shape: [rows, columns],
    points,
  } = mesh;
  const colours = colourScale([], { range: camera.box[2] });
  const seen = Array.from({ length: rows * columns }, (_, at) =>
    camera.project(points[3 * at], points[3 * at + 1], points[3 * at + 2]),
  );
  const flat = Array.from({ length: rows * columns }, (_, at) =>
    camera.project(points[3 * at], points[3 * at + 1], 0),
  );
  const cornersOf = (at: number): number[] => [at, at + 1, at + columns + 1, at + columns];
  const cells = [...seen.keys()]
    .filter((at) => at < (rows - 1) * columns && (at + 1) % columns > 0)
    .filter((at) => cornersOf(at).every((corner) => !Number.isNaN(points[3 * corner + 2])))
    .sort((a, b) => seen[a][2] - seen[b][2]);
  context.lineWidth = 0.6;
  for (const cell of cells) {
    const corners = cornersOf(cell);
    const mean = (of: (corner: number) => number): number =>
      corners.reduce((sum, corner) => sum + of(corner), 0) / 4;
    const middle = mean((corner) => seen[corner][0]);
    // How steeply the cell rises to the right, on the screen.
    const slope =
      mean((corner) => (seen[corner][0] - middle) * (flat[corner][1] - seen[corner][1])) /
      (mean((corner) => (seen[corner][0] - middle) ** 2) || 1);
    const light = 0.97 + (0.26 * slope) / Math.hypot(1, slope);
    const [red, green, blue] = colours.colourOf(mean((corner) => points[3 * corner + 2]));
    context.fillStyle =
      context.strokeStyle = `rgb(${Math.round(red * light)},${Math.round(green * light)},${Math.round(blue * light)})`;
    context.beginPath();
    for (const corner of corners) context.lineTo(seen[corner][0], seen[corner][1]);
    context.closePath();
    context.fill();
    // The outline closes the hairline gaps between cells.
    context.stroke();
  }
}
