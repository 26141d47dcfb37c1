import { Workspace } from '@anisogrid/simd/internal';
import { buildLevels, graphOf, GraphEquation, realsAt, reserveSites } from '../src/internal.js';

export interface Network {
  leak: number[];
  /** Set if the nodes are a grid's. */
  shape?: number[];
  /** Per node, its neighbours' conductances. */
  rows: Map<number, number>[];
}

export function random(seed: number) {
  let state = seed * 2654435761 + 1;
  return () => {
    state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x6d2b79f5;
    state = Math.imul(state ^ (state >>> 12), 0x297a2d39);
    return ((state ^ (state >>> 15)) >>> 0) / 2 ** 32;
  };
}

export const emptyNetwork = (size: number): Network => ({
  leak: new Array(size).fill(0),
  rows: Array.from({ length: size }, () => new Map()),
});

export function join({ rows }: Network, a: number, b: number, conductance: number) {
  if (a === b) return;
  rows[a].set(b, conductance);
  rows[b].set(a, conductance);
}

/** A box whose first slice leaks. */
export function box(shape: number[], conductance: (axis: number) => number): Network {
  const network = emptyNetwork(shape.reduce((a, b) => a * b));
  shape.forEach((length, axis) => {
    const stride = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
    network.rows.forEach((_, node) => {
      if (Math.floor(node / stride) % length > 0)
        join(network, node, node - stride, conductance(axis));
      else if (axis === 0) network.leak[node] = conductance(axis);
    });
  });
  return { ...network, shape };
}

/** Gaussian elimination that subtracts nothing, and so is accurate for sources of one sign. */
export function solveDirectly(network: Network, sources: number[]): number[] {
  const rows = network.rows.map((row) => new Map(row));
  const [leak, b] = [[...network.leak], [...sources]];
  const diagonals = rows.map((row, node) => {
    const diagonal = [...row.values()].reduce((a, b) => a + b, leak[node]);
    for (const [other, link] of row) {
      rows[other].delete(node);
      leak[other] += (link * leak[node]) / diagonal;
      b[other] += (link * b[node]) / diagonal;
      for (const [third, next] of row)
        if (third !== other)
          rows[other].set(third, (rows[other].get(third) ?? 0) + (link * next) / diagonal);
    }
    return diagonal;
  });
  for (let node = b.length - 1; node >= 0; node--) {
    for (const [other, link] of rows[node]) b[node] += link * b[other];
    b[node] /= diagonals[node];
  }
  return b;
}

export function loadNetwork(
  workspace: Workspace,
  { leak, rows, shape = [1, 1, rows.length] }: Network,
) {
  const mark = workspace.mark();
  const size = rows.length;
  const linkBytes = 12 * rows.reduce((all, row) => all + row.size, 0);
  const [lines, columns] = [1, 1, ...shape].slice(-2);
  const located = reserveSites(workspace, [0, lines, columns], size);
  const [lengths, leaks, links] = [4 * size + 4, 8 * size, linkBytes].map((bytes) =>
    workspace.allocate(bytes),
  );
  const memory = new DataView(workspace.words.buffer);
  let at = links;
  rows.forEach((row, node) => {
    memory.setInt32(lengths + 4 * node, 12 * row.size, true);
    const line = Math.floor(node / columns);
    const site = Math.floor(line / lines) * located.sliceUnit + (line % lines) * located.rowUnit;
    memory.setInt32(located.sites + 4 * node, site + (node % columns), true);
    memory.setFloat64(leaks + 8 * node, leak[node], true);
    for (const [other, conductance] of row) {
      memory.setInt32(at, other, true);
      memory.setFloat64(at + 4, conductance, true);
      at += 12;
    }
  });
  const [graph] = graphOf(
    workspace,
    {
      ...located,
      size,
      lengths,
      leak: leaks,
      precision: 'f64',
      pieces: [links],
      bytes: [linkBytes],
    },
    mark,
  );
  return graph;
}

export function solveNetwork(network: Network, sources: number[], threads = 1, skippedBytes = 0) {
  const workspace = new Workspace();
  workspace.useThreads(threads);
  workspace.allocate(skippedBytes, false);
  const graph = loadNetwork(workspace, network);
  const { size } = graph;
  const levels = buildLevels(graph, { pins: [], precision: 'f32', isSigned: false });
  const solver = new GraphEquation(graph, levels);
  realsAt(workspace, solver.b, size).set(sources);
  solver.start(1);
  let iterations = 0;
  for (let last = Infinity; iterations++ < 100;) {
    const { zAp } = solver.precondition();
    const { curvature, slope } = solver.turn(-zAp / last || 0);
    const { size, sizeOfX } = solver.advance(curvature && slope / curvature);
    if (size <= 1e-9 * sizeOfX) break;
    last = curvature;
  }
  solver.settle();
  workspace.stopThreads();
  return { solution: realsAt(workspace, solver.x, size).slice(), iterations, levels };
}
