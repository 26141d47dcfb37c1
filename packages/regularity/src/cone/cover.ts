// Covering x ≥ 0 by the lightest Σ wⱼ·vⱼ ≥ x. The dual programme, max y·x with y ≥ 0 and y·vⱼ ≤ 1, is
// feasible at 0, so the simplex method starts at once.
import { inner, type Dense } from '../floating/dense.js';
import type { Image } from '../polytope/grow.js';
import type { Task } from '../task.js';

const LEAST_PIVOT = 1e-9;
const NEW_VERTICES_PER_ROUND = 24;

/** Weights that may fall a little short, scaled to cover the target with room for rounding. */
function scaledToCover(target: Dense, vertices: Dense[], image: Image): Image {
  let factor = 0;
  target.forEach((entry, i) => {
    if (entry === 0) return;
    const sum = image.vertices.reduce(
      (to, j, term) => to + image.weights[term] * vertices[j][i],
      0,
    );
    factor = Math.max(factor, entry / sum);
  });
  factor *= 1 + (target.length + image.vertices.length + 4) * Number.EPSILON;
  return { ...image, weights: image.weights.map((weight) => weight * factor) };
}

/** The sum of the weights. */
export const weightOf = ({ weights }: Image): number => weights.reduce((sum, to) => sum + to, 0);

/** Solves the dual over some vertices, each divided by the target so that all entries count alike. */
function solveDual(
  rows: Dense[],
  target: Dense,
  support: number[],
): { weights: number[]; dual: Dense; objective: number; work: number } {
  const [height, width] = [rows.length, support.length];
  // The last column holds the values of the basic variables, and the last row the reduced costs.
  const table = rows.map((vertex) => {
    const row = new Float64Array(width + 1).fill(1);
    for (let j = 0; j < width; j++) row[j] = vertex[support[j]] / target[support[j]];
    return row;
  });
  const costs = new Float64Array(width + 1).fill(-1, 0, width);
  table.push(costs);
  const free = Array.from({ length: width }, (_, column) => column);
  const basic = rows.map((_, row) => width + row);
  const lengths = new Float64Array(width);
  let pivots = 0;
  for (; pivots < 10 * (height + width); pivots++) {
    let column = -1;
    // Steepest edge, which takes several times fewer pivots than the largest cost.
    lengths.fill(1);
    for (let i = 0; i < height; i++) {
      const row = table[i];
      for (let j = 0; j < width; j++) lengths[j] += row[j] * row[j];
    }
    for (let j = 0, steepest = 0; j < width; j++) {
      if (costs[j] > -1e-13 || costs[j] ** 2 <= steepest * lengths[j]) continue;
      [column, steepest] = [j, costs[j] ** 2 / lengths[j]];
    }
    if (column < 0) break;
    let [row, least] = [-1, Infinity];
    for (let i = 0; i < height; i++) {
      const entry = table[i][column];
      const ratio = (Math.max(0, table[i][width]) + 1e-15) / entry;
      if (entry > LEAST_PIVOT && ratio < least) [row, least] = [i, ratio];
    }
    if (row < 0) break;
    const pivot = table[row];
    const inverse = 1 / pivot[column];
    pivot[column] = 1;
    for (let j = 0; j <= width; j++) pivot[j] *= inverse;
    for (const other of table) {
      const factor = other[column];
      if (other === pivot || factor === 0) continue;
      other[column] = 0;
      for (let j = 0; j <= width; j++) other[j] -= factor * pivot[j];
    }
    [free[column], basic[row]] = [basic[row], free[column]];
  }
  const weights = rows.map(() => 0);
  const dual = new Float64Array(width);
  free.forEach((to, j) => to >= width && (weights[to - width] = Math.max(0, costs[j])));
  basic.forEach((to, i) => to < width && (dual[to] = Math.max(0, table[i][width])));
  return { weights, dual, objective: costs[width], work: 3 * (pivots + 2) * height * width };
}

/** How much of the target each vertex covers, and the vertex that is highest in each coordinate. */
function survey(target: Dense, vertices: Dense[]): { overlaps: Dense; highest: Int32Array } {
  const overlaps = new Float64Array(vertices.length);
  const highest = new Int32Array(target.length);
  const heights = new Float64Array(target.length);
  for (let j = 0; j < vertices.length; j++) {
    const vertex = vertices[j];
    let sum = 0;
    for (let i = 0; i < target.length; i++) {
      sum += Math.min(vertex[i], target[i]);
      if (vertex[i] <= heights[i]) continue;
      heights[i] = vertex[i];
      highest[i] = j;
    }
    overlaps[j] = sum;
  }
  return { overlaps, highest };
}

/** The places of the largest few values above a floor, largest first. */
function largestFew(values: Dense, floor: number): number[] {
  const places: number[] = [];
  for (let place = 0; place < values.length; place++) {
    if (!(values[place] > floor)) continue;
    const rank = places.findLastIndex((other) => values[other] >= values[place]) + 1;
    places.splice(rank, 0, place);
    if (places.length > NEW_VERTICES_PER_ROUND) floor = values[places.pop()!];
  }
  return places;
}

/** A cover of the target that weighs at most `goal`, if one is found. Vertex 0 must be positive. */
export function* findCover(
  target: Dense,
  vertices: Dense[],
  goal: number,
): Task<Image | undefined> {
  const support = [...target.keys()].filter((i) => target[i] > 0);
  if (support.length === 0) return { vertices: [], weights: [] };
  const { overlaps, highest } = survey(target, vertices);
  yield 4 * vertices.length * target.length;
  if (support.some((i) => target[i] > goal * vertices[highest[i]][i])) return undefined;
  const chosen = largestFew(overlaps, 0);
  const single = scaledToCover(target, vertices, { vertices: [chosen[0]], weights: [1] });
  if (weightOf(single) <= goal) return single;
  for (const i of support) {
    if (!chosen.some((vertex) => goal * vertices[vertex][i] >= target[i])) chosen.push(highest[i]);
  }

  // Only the vertices that the dual solution breaks are taken into the programme.
  for (const direction = new Float64Array(target.length); ;) {
    const { weights, dual, objective, work } = solveDual(
      chosen.map((vertex) => vertices[vertex]),
      target,
      support,
    );
    yield work + vertices.length * target.length;
    if (objective <= goal) {
      const used = [...chosen.keys()].filter((term) => weights[term] > 0);
      const image = scaledToCover(target, vertices, {
        vertices: used.map((term) => chosen[term]),
        weights: used.map((term) => weights[term]),
      });
      return used.length > 0 && weightOf(image) <= goal ? image : undefined;
    }
    support.forEach((i, column) => (direction[i] = dual[column] / target[i]));
    const reach = overlaps.map((_, vertex) => inner(vertices[vertex], direction));
    for (const vertex of chosen) reach[vertex] = 0;
    const broken = largestFew(reach, 1 + 1e-12);
    if (broken.length === 0 || objective > goal * reach[broken[0]]) return undefined;
    chosen.push(...broken);
  }
}
