// Matrices as other programs assemble them.
import { dissection } from './elimination.js';
import { solveMatrixExactly } from './exact.js';
import { addEntry, emptyRows, indexOf, type Random, type Rows, sample, toCsr } from './sparse.js';

/**
 * Bilinear elements with one k each, on nodes of the given shape. u is 1 on a row of nodes before the
 * first, and 0 on one after the last, so k has one row more and one column fewer than there are nodes.
 */
export function bilinearElements([height, width]: number[], k: Float64Array, aspect: number) {
  const rows = emptyRows(height * width);
  const b = new Float64Array(rows.length);
  const stiffness = (p: number, q: number) => (p === q ? 1 : -1);
  const mass = (p: number, q: number) => (p === q ? 1 / 3 : 1 / 6);
  k.forEach((own, element) => {
    const first = (Math.floor(element / (width - 1)) - 1) * width + (element % (width - 1));
    for (let pair = 0; pair < 16; pair++) {
      const [i, j, p, q] = [pair >> 3, (pair >> 2) & 1, (pair >> 1) & 1, pair & 1];
      const [row, column] = [first + i * width + j, first + p * width + q];
      const entry = (stiffness(i, p) * mass(j, q)) / aspect + aspect * mass(i, p) * stiffness(j, q);
      if (row < 0 || row >= rows.length || column >= rows.length) continue;
      if (column < 0) b[row] -= own * entry;
      else addEntry(rows, row, column, own * entry);
    }
  });
  return { rows, b };
}

/** D·A·D and D·b, with the exact solution of that matrix as it is rounded. */
export function scaledSystem(shape: number[], rows: Rows, b: Float64Array, factors: Float64Array) {
  const matrix = toCsr(rows);
  factors.forEach((factor, row) => {
    for (let entry = matrix.rowPointers[row]; entry < matrix.rowPointers[row + 1]; entry++)
      matrix.values[entry] *= factor * factors[matrix.columnIndices[entry]];
  });
  const rhs = b.map((value, row) => value * factors[row]);
  const smooth = factors.map((factor) => 1 / factor);
  return { matrix, rhs, exact: solveMatrixExactly(matrix, rhs, smooth, dissection(shape)) };
}

export const toUnitDiagonal = (rows: Rows) =>
  Float64Array.from(rows, (row, k) => row.get(k)! ** -0.5);

/** Elements with a few blocks of contrast up to 1e10, and with their unknowns scaled in some way. */
export function hardMatrix(
  random: Random,
  points = random.pick([100, 400, 1000, 1000, 3000, 8000]),
) {
  const width = random.integer(4, Math.round(Math.sqrt(points)));
  const shape = [Math.ceil(points / width), width];
  const elements = [shape[0] + 1, width - 1];
  // Rounding gives each strong cell a leak of 1e-16 of its k, which must not outweigh the weak links.
  const contrast = Math.min(10 ** random.pick([0, 2, 4, 6, 7, 8, 10]), 1e13 / shape[0]);
  const blocks = Array.from({ length: random.integer(1, 4) }, () =>
    elements.map((length) => [random.integer(-2, length - 1), random.integer(1, 10)]),
  );
  const [inside, spread] = [
    random.pick([contrast, contrast, 1 / contrast]),
    random.pick([0, 0, 1]),
  ];
  const k = sample(elements, (index) => {
    const isInside = blocks.some((block) =>
      block.every(([start, length], axis) => index[axis] >= start && index[axis] < start + length),
    );
    return (isInside ? inside : 1) * Math.exp(spread * random.normal());
  });
  const aspect = random.pick([1, 1.5, 1.5, 3, 0.5]);
  const { rows, b } = bilinearElements(shape, k, aspect);
  const scalings = {
    'unit diagonal': () => toUnitDiagonal(rows),
    random: () => random.values(b.length).map((value) => 1000 ** value),
    smooth: () => sample(shape, ([i, j]) => Math.exp((8 * i) / shape[0] + Math.sin(j))),
    none: () => b.map(() => 1),
  };
  const scaling = random.pick([
    'unit diagonal',
    'unit diagonal',
    'random',
    'smooth',
    'none',
  ] as const);
  const load = random.next() < 0.6 ? b : random.values(b.length);
  return {
    name: `${shape.join('×')}, contrast ${inside}, aspect ${aspect}, scaling ${scaling}`,
    shape,
    ...scaledSystem(shape, rows, load, scalings[scaling]()),
  };
}

/** The same matrix with its unknowns shuffled, and what shuffles a vector alike. */
export function renumbered(random: Random, rows: Rows) {
  const keys = random.values(rows.length);
  const order = [...rows.keys()].sort((a, b) => keys[a] - keys[b]);
  const placeOf = new Map(order.map((row, place) => [row, place]));
  return {
    matrix: toCsr(
      order.map(
        (row) => new Map([...rows[row]].map(([column, value]) => [placeOf.get(column)!, value])),
      ),
    ),
    moved: (vector: Float64Array) => Float64Array.from(order, (row) => vector[row]),
  };
}

/** Visits the triangles of a square of nodes, with the gradients of their hat functions. */
function forTriangles(
  side: number,
  place: (node: number) => number[],
  flips: () => boolean,
  visit: (nodes: number[], gradients: number[][], area: number) => void,
) {
  for (let corner = 0; corner < side * (side - 1); corner++) {
    if (corner % side === side - 1) continue;
    const [a, b, c, d] = [corner, corner + 1, corner + side + 1, corner + side];
    for (const nodes of flips()
      ? [
          [a, b, c],
          [a, c, d],
        ]
      : [
          [a, b, d],
          [b, c, d],
        ]) {
      const edges = nodes.map((_, k) =>
        place(nodes[(k + 2) % 3]).map((at, axis) => at - place(nodes[(k + 1) % 3])[axis]),
      );
      const doubled = Math.abs(edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0]);
      visit(
        nodes,
        edges.map(([x, y]) => [y / doubled, -x / doubled]),
        doubled / 2,
      );
    }
  }
}

/** Linear elements of log-normal k, many of them obtuse. A film holds one side at 1 and the other at 0. */
export function triangles(random: Random, side: number) {
  const rows = emptyRows(side * side);
  const points = rows.map((_, node) =>
    indexOf(node, [side, side]).map((at) => at + 0.49 * random.next()),
  );
  forTriangles(
    side,
    (node) => points[node],
    () => random.next() < 0.5,
    (nodes, gradients, area) => {
      const k = area * Math.exp(random.normal());
      gradients.forEach(([x, y], i) =>
        gradients.forEach(([p, q], j) => addEntry(rows, nodes[i], nodes[j], k * (x * p + y * q))),
      );
    },
  );
  for (let node = 0; node < side; node++)
    for (const at of [node, rows.length - 1 - node]) addEntry(rows, at, at, 1);
  return { rows, b: new Float64Array(rows.length).fill(1, 0, side) };
}

/** Plane elasticity with two unknowns a node, and springs that hold one side. */
export function elasticity(
  side: number,
  modulus: (index: number[]) => number,
  isHeld = true,
): Rows {
  const rows = emptyRows(2 * side * side);
  const place = (node: number) => indexOf(node, [side, side]);
  forTriangles(
    side,
    place,
    () => true,
    (nodes, gradients, area) => {
      const k = area * modulus(place(nodes[0]));
      for (let pair = 0; pair < 36; pair++) {
        const [i, a, j, b] = indexOf(pair, [3, 2, 3, 2]);
        const [g, h] = [gradients[i], gradients[j]];
        const entry = g[a] * h[b] + g[b] * h[a] + (a === b ? g[0] * h[0] + g[1] * h[1] : 0);
        addEntry(rows, 2 * nodes[i] + a, 2 * nodes[j] + b, k * entry);
      }
    },
  );
  for (let row = 0; isHeld && row < 2 * side; row++) addEntry(rows, row, row, 1);
  return rows;
}
