import { checkLength, product, valueAt } from '../problem/checks.js';
import type { NumericArray, Problem } from '../types.js';
import { FREE, SEALED } from './network/cells.js';
import { flowsThroughFaces } from './network/flows.js';
import { findGroups, heldGroups } from './network/groups.js';
import { createNetwork, describeDiffusion, type Network } from './network/network.js';
import { supplyOf } from './network/supply.js';

function facesOf(network: Network, solution: NumericArray): Float64Array[] {
  const u = checkLength('The solution', solution, network.cells, 'finite');
  const state = typeof u === 'number' ? new Float64Array(network.cells.size).fill(u) : u;
  return flowsThroughFaces(network, state, 'state');
}

/**
 * Per axis, the flow along it through each face, by the links that the solver used. That axis of the
 * array is one longer than the grid's: face i lies before cell i.
 */
export function faceFlows(problem: Problem, solution: NumericArray): Float64Array[] {
  return facesOf(createNetwork(problem, 'A flux'), solution);
}

/** The flows through faces as densities in cells. */
export function densityOf({ cells }: Network, faces: readonly Float64Array[]): Float64Array {
  const density = new Float64Array(faces.length * cells.size);
  faces.forEach((flows, axis) => {
    const [stride, length, areas] = [cells.strides[axis], cells.shape[axis], cells.areas(axis)];
    for (
      let line = 0, at = axis * cells.size, face = 0;
      line < areas.length;
      line += stride, face += stride
    ) {
      for (let index = 0; index < length; index++) {
        for (let offset = 0; offset < stride; offset++, face++)
          density[at++] = (flows[face] + flows[face + stride]) / 2 / areas[line + offset];
      }
    }
  });
  return density;
}

/** −k∇u in each cell, as the mean of its two faces per axis. Its shape is (axes, …shape). */
export function fluxDensity(problem: Problem, solution: NumericArray): Float64Array {
  const network = createNetwork(problem, 'A flux');
  return densityOf(network, facesOf(network, solution));
}

/**
 * What each cell is: 0 open, 1 solid, 2 a sealed pore, 3 a terminal, 4 fixed. A pore is sealed if
 * nothing holds its level or feeds it, and no path in it leads round a periodic axis.
 */
export function cellKinds(problem: Problem): Uint8Array {
  const { axes, fixed, shape } = describeDiffusion(problem, 'The kind of a cell');
  const isOpen = axes.every(({ coefficient: k }) =>
    typeof k === 'number' ? k > 0 : !k.includes(0),
  );
  if (isOpen && !fixed && !problem.terminals) return new Uint8Array(product(shape));
  const network = createNetwork(problem, 'The kind of a cell');
  const { kinds, sides, terminals, description } = network;
  const groups = findGroups(network);
  const { groupOf, windings } = groups;
  const isLive = heldGroups(network, groups, [description.reaction]);
  const supply = supplyOf(network, problem);
  for (const { cells, fluxes } of sides)
    cells.forEach(
      (cell, place) => (supply[cell] = Math.abs(supply[cell]) + Math.abs(fluxes[place])),
    );
  for (const { cells } of terminals) isLive[groupOf[cells[0]]] = 1;
  const { rhsImaginary = 0, transient } = problem;
  for (let cell = 0; cell < kinds.length; cell++) {
    const isFed = supply[cell] !== 0 || valueAt(rhsImaginary, cell) !== 0;
    if (kinds[cell] === FREE && isFed) isLive[groupOf[cell]] = 1;
  }
  // In time, a pore keeps what it started with.
  if (transient) return kinds;
  return kinds.map((kind, cell) =>
    kind === FREE && !isLive[groupOf[cell]] && !windings[groupOf[cell]] ? SEALED : kind,
  );
}
