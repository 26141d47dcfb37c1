import { assemble } from './assemble.js';
import { addEntry, emptyRows, indexOf, positionOf, type Random, sizeOf } from './sparse.js';

const at = (field: any, cell: number): number => (typeof field === 'number' ? field : field[cell]);

/**
 * A problem with terminals and sources as a graph in which each terminal is one node, solved by
 * removing nodes one by one. That subtracts nothing, so it is exact at any contrast.
 */
export function circuitOf(problem: any) {
  const { shape, terminals } = problem;
  const size = sizeOf(shape);
  const labels = [...new Set<number>(terminals.where)].filter(Boolean).sort((a, b) => a - b);
  const nodeOf = (cell: number) =>
    terminals.where[cell] ? size + labels.indexOf(terminals.where[cell]) : cell;
  const k = (axis: number, cell: number) =>
    at(
      Array.isArray(problem.coefficient) ? problem.coefficient[axis] : (problem.coefficient ?? 1),
      cell,
    );
  const width = (axis: number, index: number) =>
    at(problem.spacing[axis] ?? problem.spacing, index);
  const { anchors, volumes } = assemble({
    ...problem,
    coefficient: shape.map((_: number, axis: number) =>
      Float64Array.from({ length: size }, (_, cell) => (terminals.where[cell] ? 0 : k(axis, cell))),
    ),
  }).network;

  const links = emptyRows(size + labels.length);
  for (let cell = 0; cell < size; cell++) {
    const index = indexOf(cell, shape);
    index.forEach((i, axis) => {
      if (i + 1 === shape[axis] && (problem.boundary[axis] ?? problem.boundary) !== 'periodic')
        return;
      const j = (i + 1) % shape[axis];
      const other = positionOf(index.with(axis, j), shape);
      if (nodeOf(cell) === nodeOf(other)) return;
      const half = (own: number, along: number) =>
        terminals.where[own] ? 0 : width(axis, along) / 2 / k(axis, own);
      const area = index.reduce((all, along, b) => (b === axis ? all : all * width(b, along)), 1);
      addEntry(links, nodeOf(cell), nodeOf(other), area / (half(cell, i) + half(other, j)));
      addEntry(links, nodeOf(other), nodeOf(cell), area / (half(cell, i) + half(other, j)));
    });
  }
  const [leak, load] = [0, 1].map(() => new Float64Array(links.length));
  for (const { position, conductance, source } of anchors) {
    leak[position] += conductance;
    load[position] += source;
  }
  for (const { at: index, rate } of problem.sources ?? []) load[positionOf(index, shape)] += rate;
  labels.forEach((label, i) => (load[size + i] = terminals.totals?.[label] ?? 0));

  function without(nodes: number[]) {
    const [rows, leaks, loads] = [links.map((row) => new Map(row)), leak.slice(), load.slice()];
    const pivots = new Float64Array(rows.length);
    for (const node of nodes) {
      pivots[node] = [...rows[node].values()].reduce((sum, link) => sum + link, leaks[node]);
      for (const [a, link] of rows[node]) {
        const share = link / pivots[node];
        rows[a].delete(node);
        leaks[a] += share * leaks[node];
        loads[a] += share * loads[node];
        for (const [b, other] of rows[node]) if (a !== b) addEntry(rows, a, b, share * other);
      }
    }
    return { rows, leaks, loads, pivots };
  }
  const cells = [...Array(size).keys()];

  function matrix() {
    const { rows, leaks } = without(cells);
    return labels.map((_, i) =>
      labels.map((_, j) =>
        i === j
          ? [...rows[size + i].values()].reduce((a, b) => a + b, leaks[size + i])
          : -(rows[size + i].get(size + j) ?? 0),
      ),
    );
  }

  function solve() {
    const order = [
      ...cells,
      ...labels.flatMap((label, i) => (label in (terminals.totals ?? {}) ? size + i : [])),
    ];
    const { rows, leaks, loads, pivots } = without(order);
    const u = new Float64Array(links.length);
    labels.forEach((label, i) => (u[size + i] = terminals.values?.[label] ?? 0));
    for (const node of order.reverse()) {
      if (pivots[node] > 0)
        u[node] =
          [...rows[node]].reduce((sum, [other, link]) => sum + link * u[other], loads[node]) /
          pivots[node];
    }
    const flows = labels.map((label, i) => {
      const node = size + i;
      const out = [...rows[node]].reduce(
        (sum, [other, link]) => sum + link * (u[node] - u[other]),
        leaks[node] * u[node] - loads[node],
      );
      return { label, value: u[node], inflow: terminals.totals?.[label] ?? out };
    });
    return { solution: Float64Array.from(cells, (cell) => u[nodeOf(cell)]), terminals: flows };
  }
  return { labels, matrix, solve, links, leak, load, volumes, nodeOf };
}

/** Rough cells of uneven widths, with two held terminals and two floating ones, each of a few loose cells. */
export function randomCircuit(random: Random, contrast: number): any {
  const shape = random.pick([[14, 13], [6, 5, 7], [40], [9, 20]]);
  const size = sizeOf(shape);
  const field = () =>
    random.values(size).map((value) => (value > 0 ? 1 : 1 / contrast) * Math.exp(value));
  const where = new Float64Array(size);
  // Cells whose indices are all even share no face, but across the seam of an odd period.
  const spots = [...where.keys()].filter((cell) =>
    indexOf(cell, shape).every((i, axis) => i % 2 === 0 && i < shape[axis] - 1),
  );
  for (let count = 0; count < 10; count++)
    where[spots.splice(random.integer(0, spots.length - 1), 1)[0]] = 1 + (count % 4);
  const side = () =>
    random.pick<any>([
      'neumann',
      'neumann',
      { dirichlet: random.next() },
      { robin: { alpha: 0.3, value: 1 } },
      { neumann: 0.1 / contrast },
    ]);
  return {
    shape,
    centering: 'cell',
    spacing: shape.map((length) => random.values(length).map((value) => 1 + value / 2)),
    coefficient: random.next() < 0.5 ? field() : shape.map(field),
    boundary: shape.map(() => (random.next() < 0.2 ? 'periodic' : { low: side(), high: side() })),
    reaction: random.pick([0, 0, 0.01 / contrast]),
    rhs: random.pick([0, random.values(size).map((value) => value / contrast)]),
    sources: [{ at: shape.map(() => 1), rate: -2 / contrast }],
    terminals: { where, values: { 1: 5, 2: -1 }, totals: { 3: 0, 4: 3 / contrast } },
  };
}
