// Systems that lie on no grid, as compressed rows. In each, one side is held at 1.
import Delaunator from 'delaunator';
import { countOf, stridesOf } from './grid.js';
import { normalSource, uniformSource } from './random.js';

/**
 * `forLinks` offers each link as two nodes and a conductance, perhaps in pieces. `heldAt` gives a node's
 * value, or undefined if it is an unknown. Only those that a path joins to a held node are kept.
 */
function networkSystem(count, forLinks, heldAt) {
  const starts = new Int32Array(count + 1);
  const listed = [];
  forLinks((a, b, conductance) => (listed.push(a, b, conductance), starts[a]++, starts[b]++));
  for (let node = 0; node < count; node++) starts[node + 1] += starts[node];
  const [others, conductances] = [new Int32Array(starts[count]), new Float64Array(starts[count])];
  for (let at = 0; at < listed.length; at += 3)
    for (let end = 0; end < 2; end++) {
      const link = --starts[listed[at + end]];
      others[link] = listed[at + 1 - end];
      conductances[link] = listed[at + 2];
    }

  const nodes = new Int32Array(count).map((_, node) => node);
  const isReached = new Uint8Array(count).map((_, node) => heldAt(node) !== undefined);
  for (const pending = [...nodes.filter((node) => isReached[node])]; pending.length > 0;) {
    const node = pending.pop();
    for (let link = starts[node]; link < starts[node + 1]; link++) {
      if (!isReached[others[link]]) pending.push(others[link]);
      isReached[others[link]] = 1;
    }
  }
  const free = nodes.filter((node) => isReached[node] && heldAt(node) === undefined);
  const rowOf = new Int32Array(count).fill(-1);
  free.forEach((node, row) => (rowOf[node] = row));

  const [rowPointers, columnIndices, values] = [[0], [], []];
  const rhs = new Float64Array(free.length);
  const sums = new Float64Array(free.length);
  free.forEach((node, row) => {
    const columns = [row];
    for (let link = starts[node]; link < starts[node + 1]; link++) {
      const column = rowOf[others[link]];
      sums[row] += conductances[link];
      if (column < 0) rhs[row] += conductances[link] * heldAt(others[link]);
      else sums[column] -= conductances[link];
      if (column >= 0 && !columns.includes(column)) columns.push(column);
    }
    for (const column of columns.sort((a, b) => a - b)) {
      columnIndices.push(column);
      values.push(sums[column]);
      sums[column] = 0;
    }
    rowPointers.push(values.length);
  });
  function rowTimes(u, row) {
    let sum = 0;
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++)
      sum += values[entry] * u[columnIndices[entry]];
    return sum;
  }
  const matrix = Object.fromEntries(
    Object.entries({ rowPointers, columnIndices, values }).map(([key, list]) => [
      key,
      Float64Array.from(list),
    ]),
  );
  return { shape: [free.length], problem: { matrix }, source: rhs, rhs, matrix, rowTimes };
}

/** Log-normal cells, numbered at random. */
export function renumberedGrid(shape) {
  const [count, strides] = [countOf(shape), stridesOf(shape)];
  const [uniform, normal] = [uniformSource(1), normalSource(2)];
  const cells = new Int32Array(count);
  for (let node = 0; node < count; node++) {
    const other = Math.floor(uniform() * (node + 1));
    cells[node] = cells[other];
    cells[other] = node;
  }
  const nodes = new Int32Array(count);
  cells.forEach((cell, node) => (nodes[cell] = node));
  const resistances = new Float64Array(count).map(() => Math.exp(normal()) / 2);
  function forLinks(join) {
    strides.forEach((stride, axis) => {
      for (let cell = 0; cell < count; cell++)
        if (Math.floor(cell / stride) % shape[axis] > 0)
          join(
            nodes[cell],
            nodes[cell - stride],
            1 / (resistances[cell] + resistances[cell - stride]),
          );
    });
  }
  const ends = { 0: 1, [shape[0] - 1]: 0 };
  return networkSystem(count, forLinks, (node) => ends[Math.floor(cells[node] / strides[0])]);
}

/** Linear elements on the Delaunay triangles of one random point in each square. log k has this spread. */
export function triangleMesh(side, spread) {
  const [uniform, normal] = [uniformSource(1), normalSource(2)];
  const place = (index) => (index === 0 ? 0 : index === side - 1 ? side : index + uniform());
  const points = new Float64Array(2 * side * side).map((_, at) =>
    place(at % 2 ? (at >> 1) % side : Math.floor(at / 2 / side)),
  );
  const { triangles } = new Delaunator(points);
  function forLinks(join) {
    for (let first = 0; first < triangles.length; first += 3) {
      const k = Math.exp(spread * normal());
      for (let corner = 0; corner < 3; corner++) {
        const [apex, a, b] = [0, 1, 2].map((step) => triangles[first + ((corner + step) % 3)]);
        const [[ax, ay], [bx, by]] = [a, b].map((end) =>
          [0, 1].map((axis) => points[2 * end + axis] - points[2 * apex + axis]),
        );
        join(a, b, (k * (ax * bx + ay * by)) / Math.abs(ax * by - ay * bx) / 2);
      }
    }
  }
  function heldAt(node) {
    const [x, y] = points.subarray(2 * node);
    return x % side === 0 || y % side === 0 ? Number(x === 0) : undefined;
  }
  return networkSystem(side * side, forLinks, heldAt);
}

/** Pores on a cubic lattice, each with throats to about 4.4 of its 26 neighbours. A throat conducts r⁴/length. */
export function poreNetwork(side) {
  const [uniform, normal] = [uniformSource(1), normalSource(2)];
  function forLinks(join) {
    for (let pore = 0; pore < side ** 3; pore++) {
      const index = [Math.floor(pore / side ** 2), Math.floor(pore / side) % side, pore % side];
      for (let code = 14; code < 27; code++) {
        if (uniform() > 0.17) continue;
        const offset = [Math.floor(code / 9) - 1, (Math.floor(code / 3) % 3) - 1, (code % 3) - 1];
        const other = index.map((at, axis) => at + offset[axis]);
        if (other.some((at) => at < 0 || at >= side)) continue;
        const conductance = Math.exp(normal() / 2) ** 4 / Math.hypot(...offset);
        join(pore, (other[0] * side + other[1]) * side + other[2], conductance);
      }
    }
  }
  const ends = { 0: 1, [side - 1]: 0 };
  return networkSystem(side ** 3, forLinks, (pore) => ends[Math.floor(pore / side ** 2)]);
}
