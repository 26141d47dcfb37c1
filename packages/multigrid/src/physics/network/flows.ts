import { valueAt } from '../../problem/checks.js';
import { FREE } from './cells.js';
import type { Diagonal } from './mixed-links.js';
import { forEachRunOfLinks, type Network, type SideLinks } from './network.js';

/** A `state` feels the values and fluxes of the sides. A `change` of a state does not. */
export type Role = 'state' | 'change';

type Values = ArrayLike<number>;

const flowIn = (side: SideLinks, place: number, u: Values, role: Role): number =>
  role === 'state'
    ? side.fluxes[place] + side.conductances[place] * (side.values[place] - u[side.cells[place]])
    : -side.conductances[place] * u[side.cells[place]];

function flowAlong(
  { from, to, conductances, values }: Diagonal,
  link: number,
  u: Values,
  role: Role,
): number {
  const beyond = to ? u[to[link]] : role === 'state' && values ? values[link] : 0;
  return conductances[link] * (u[from[link]] - beyond);
}

function exchange(
  net: Float64Array,
  links: Float64Array,
  u: Values,
  from: number,
  to: number,
  shift: number,
): void {
  for (let cell = from; cell < to; cell++) {
    const flow = links[cell] * (u[cell] - u[cell + shift]);
    net[cell] -= flow;
    net[cell + shift] += flow;
  }
}

/** Adds to each cell of `net` what flows into it along its links, less what reacts in it. */
export function addNetInflow(
  network: Network,
  u: Values,
  role: Role,
  net: Float64Array,
): Float64Array {
  const { links, diagonals, sides, kinds, volumes } = network;
  links.forEach((along, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift) => exchange(net, along, u, from, to, shift)),
  );
  for (const diagonal of diagonals) {
    const { from, to } = diagonal;
    for (let link = 0; link < from.length; link++) {
      const flow = flowAlong(diagonal, link, u, role);
      net[from[link]] -= flow;
      if (to) net[to[link]] += flow;
    }
  }
  for (const side of sides) {
    for (let place = 0; place < side.cells.length; place++)
      net[side.cells[place]] += flowIn(side, place, u, role);
  }
  const { reaction } = network.description;
  for (let cell = 0; reaction !== 0 && cell < net.length; cell++) {
    if (kinds[cell] === FREE) net[cell] -= valueAt(reaction, cell) * volumes[cell] * u[cell];
  }
  return net;
}

/** A diagonal's flow takes the two ways round its corner, half each, so that every cell balances. */
function routeDiagonals(network: Network, u: Values, role: Role, faces: Float64Array[]): void {
  const { cells, description } = network;
  const cross = (cell: number, axis: number, step: number, flow: number): number => {
    const [stride, { length, sides }] = [cells.strides[axis], description.axes[axis]];
    const index = cells.indexAlong(axis, cell) + Number(step > 0);
    const face = cell + (Math.floor(cell / (stride * length)) + Number(step > 0)) * stride;
    faces[axis][face] += step * flow;
    if (!sides && index % length === 0) faces[axis][face - step * length * stride] += step * flow;
    return cells.neighbour(cell, axis, step);
  };
  for (const diagonal of network.diagonals) {
    const { a, b, stepA, stepB, from, to } = diagonal;
    const { length, sides } = description.axes[b];
    from.forEach((cell, link) => {
      const flow = flowAlong(diagonal, link, u, role);
      const beside = cells.indexAlong(b, cell) + stepB;
      const isCorner = sides && (beside < 0 || beside >= length);
      // The half cell at a cell-centred side has no face of its own along that side.
      const firstAlongB = isCorner ? 0 : !to && description.isCellCentred ? flow : flow / 2;
      if (!isCorner) cross(cross(cell, b, stepB, firstAlongB), a, stepA, firstAlongB);
      const next = cross(cell, a, stepA, flow - firstAlongB);
      if (to) cross(next, b, stepB, flow - firstAlongB);
    });
  }
}

/** Per axis, the flow along it through each face. That axis is one longer than the grid's. */
export function flowsThroughFaces(network: Network, u: Values, role: Role): Float64Array[] {
  const { cells, links } = network;
  const faces = links.map((along, axis) => {
    const [stride, length] = [cells.strides[axis], cells.shape[axis]];
    const flows = new Float64Array(cells.size + cells.size / length);
    forEachRunOfLinks(network, axis, (from, to, shift, isSeam) => {
      const toHighFace = (Math.floor(from / (stride * length)) + 1) * stride;
      for (let cell = from; cell < to; cell++) {
        flows[cell + toHighFace] = along[cell] * (u[cell] - u[cell + shift]);
        if (isSeam) flows[cell + toHighFace - length * stride] = flows[cell + toHighFace];
      }
    });
    return flows;
  });
  for (const side of network.sides) {
    const { axis, end } = side;
    const stride = cells.strides[axis];
    side.cells.forEach((cell, place) => {
      faces[axis][cell + (Math.floor(place / stride) + end) * stride] +=
        (1 - 2 * end) * flowIn(side, place, u, role);
    });
  }
  routeDiagonals(network, u, role, faces);
  return faces;
}

/** Per axis, the flow in through the low and the high side, as the solver's result has it. */
export function flowsThroughSides(network: Network, u: Values, role: Role): [number, number][] {
  const { cells, description, links } = network;
  const totals = links.map((): [number, number] => [0, 0]);
  const acrossSeam = (axis: number, flow: number): void => {
    totals[axis][0] += flow;
    totals[axis][1] -= flow;
  };
  for (const side of network.sides) {
    for (let place = 0; place < side.cells.length; place++)
      totals[side.axis][side.end] += flowIn(side, place, u, role);
  }
  description.axes.forEach(({ sides, length }, axis) => {
    for (const cell of sides ? [] : cells.layer(axis, length - 1))
      acrossSeam(axis, links[axis][cell] * (u[cell] - u[cells.neighbour(cell, axis, 1)]));
  });
  for (const diagonal of network.diagonals) {
    const { a, b, stepA, stepB, from, to } = diagonal;
    from.forEach((cell, link) => {
      const flow = flowAlong(diagonal, link, u, role);
      if (!to) totals[a][Number(stepA > 0)] -= flow;
      for (const [axis, step] of [
        [a, stepA],
        [b, stepB],
      ]) {
        const { sides, length } = description.axes[axis];
        if (!sides && cells.indexAlong(axis, cell) === (step > 0 ? length - 1 : 0))
          acrossSeam(axis, step * flow);
      }
    });
  }
  return totals;
}
