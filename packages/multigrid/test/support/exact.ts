// A reference that is accurate at any contrast: an elimination that subtracts nothing, refined with
// residuals of about 32 digits.
import { assemble } from './assemble.js';
import { norm, type Rows } from './sparse.js';

/** A number as the unevaluated sum of two floats. */
type Wide = readonly [number, number];

function twoSum(a: number, b: number): Wide {
  const sum = a + b;
  const share = sum - a;
  return [sum, a - (sum - share) + (b - share)];
}

function plus(a: Wide, b: Wide): Wide {
  const [high, low] = [twoSum(a[0], b[0]), twoSum(a[1], b[1])];
  const first = twoSum(high[0], high[1] + low[0]);
  return twoSum(first[0], first[1] + low[1]);
}

function scaled(a: Wide, factor: number): Wide {
  const upper = (value: number) => 134217729 * value - (134217729 * value - value);
  const [x, y, product] = [upper(a[0]), upper(factor), a[0] * factor];
  const lost = x * y - product + x * (factor - y) + (a[0] - x) * y + (a[0] - x) * (factor - y);
  return twoSum(product, lost + a[1] * factor);
}

const less = (a: Wide, b: Wide) => plus(a, [-b[0], -b[1]]);

function over(a: Wide, b: Wide): Wide {
  const first = a[0] / b[0];
  return twoSum(first, less(a, scaled(b, first))[0] / b[0]);
}

/** Removes node after node from a network of conductances, by the star-mesh transform. */
function eliminate(rows: Rows, givenLeaks: Float64Array) {
  const leaks = givenLeaks.slice();
  // Breadth first, so that the front stays narrow across periodic seams too.
  const order: number[] = [];
  const rank = new Int32Array(rows.length).fill(-1);
  for (let start = 0, next = 0; start < rows.length; start++) {
    if (rank[start] < 0) rank[start] = order.push(start) - 1;
    for (; next < order.length; next++)
      for (const q of rows[order[next]].keys()) if (rank[q] < 0) rank[q] = order.push(q) - 1;
  }
  let reach = 0;
  const later = order.map((p, i) => {
    for (const q of rows[p].keys()) reach = Math.max(reach, rank[q]);
    const links = new Float64Array(Math.max(0, reach - i));
    for (const [q, entry] of rows[p]) if (rank[q] > i) links[rank[q] - i - 1] = -entry;
    return links;
  });
  const pivots = later.map((links, i) => {
    const pivot = links.reduce((total, link) => total + link, leaks[order[i]]);
    for (let j = 0; j < links.length; j++) {
      if (links[j] === 0) continue;
      const [share, target] = [links[j] / pivot, later[i + 1 + j]];
      leaks[order[i + 1 + j]] += share * leaks[order[i]];
      for (let k = j + 1; k < links.length; k++) target[k - j - 1] += share * links[k];
    }
    return pivot || Infinity;
  });
  return (b: ArrayLike<number>) => {
    const x = Float64Array.from(order, (p) => b[p]);
    later.forEach((links, i) => {
      x[i] /= pivots[i];
      for (let j = 0; j < links.length; j++) x[i + 1 + j] += links[j] * x[i];
    });
    for (let i = x.length - 1; i >= 0; i--)
      for (let j = 0; j < later[i].length; j++) x[i] += (later[i][j] / pivots[i]) * x[i + 1 + j];
    return Float64Array.from(rank, (i) => x[i]);
  };
}

/**
 * The solution of a diffusion problem, and its flux in through each side. `sensitivity` is the relative
 * change in u that rounding the sources to float64 can make.
 */
export function solveExactly(problem: any) {
  const { rows, network } = assemble(problem);
  const { anchors, walls, volumes, held, floatingParts } = network;
  const sumOver = (part: number[], value: (p: number) => Wide) =>
    part.reduce<Wide>((total, p) => plus(total, value(p)), [0, 0]);
  const removeMean = (part: number[], values: Wide[], isDensity: boolean) => {
    const total = sumOver(part, (p) => scaled(values[p], isDensity ? volumes[p] : 1));
    const mean = over(
      total,
      sumOver(part, (p) => [volumes[p], 0]),
    );
    for (const p of part)
      values[p] =
        part.length === 1 ? [0, 0] : less(values[p], scaled(mean, isDensity ? 1 : volumes[p]));
  };

  const b = rows.map((): Wide => [0, 0]);
  const [leaks, sizes] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  for (const { position, conductance, source } of anchors) {
    b[position] = plus(b[position], [source, 0]);
    leaks[position] += conductance;
    sizes[position] += Math.abs(source);
  }
  for (const part of floatingParts) {
    removeMean(part, b, false);
    // All that is left of a constant f is the rounding of its products with the volumes.
    if (part.every((p) => Math.abs(b[p][0]) <= 2 * Number.EPSILON * sizes[p]))
      for (const p of part) [b[p], sizes[p]] = [[0, 0], 0];
    const diagonal = (p: number) => rows[p].get(p) ?? 0;
    const pin = part.reduce((best, p) => (diagonal(p) > diagonal(best) ? p : best));
    leaks[pin] = diagonal(pin);
  }

  const solve = eliminate(rows, leaks);
  const u = rows.map((): Wide => [0, 0]);
  for (let pass = 0; pass < 5; pass++) {
    const r = rows.map((row, p) => {
      let total = b[p];
      for (const [q, entry] of row) total = plus(total, scaled(less(u[p], u[q]), entry));
      return total;
    });
    for (const { position: p, conductance } of anchors)
      r[p] = less(r[p], scaled(u[p], conductance));
    solve(r.map(([high]) => high)).forEach((step, p) => (u[p] = plus(u[p], [step, 0])));
  }
  for (const part of floatingParts) removeMean(part, u, true);

  const solution = Float64Array.from(u, ([high], p) => high + held[p]);
  const inflow = (axis: number, end: number) =>
    walls
      .filter((wall) => wall.axis === axis && wall.end === end && volumes[wall.position] > 0)
      .reduce<Wide>(
        (total, { position, conductance, source }) =>
          plus(total, less([source, 0], scaled(u[position], conductance))),
        [0, 0],
      )[0];
  const sensitivity = (Number.EPSILON * norm(solve(sizes))) / (norm(solution) || 1);
  return { solution, inflow, sensitivity };
}
