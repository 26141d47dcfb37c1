import type { AxisFlow, EffectiveOptions, Medium } from '../../effective.js';
import { product, valueAt } from '../../problem/checks.js';
import type { Result } from '../../types.js';
import { sumOf } from '../balance.js';
import { densityOf } from '../flux.js';
import { Interior } from '../interior.js';
import { FREE } from '../network/cells.js';
import { flowsThroughFaces } from '../network/flows.js';
import { findGroups } from '../network/groups.js';
import { createNetwork, forEachRunOfLinks, type Network } from '../network/network.js';
import { problemOn, wantedAxes } from './sample.js';

/** u falls by 1 over each period of `axis`, so the links across that seam see 1 more than its values. */
async function cellProblem(
  network: Network,
  interior: Interior,
  axis: number,
  options: EffectiveOptions,
): Promise<Result> {
  const { cells, links, kinds } = network;
  const load = new Float64Array(cells.size);
  for (const cell of cells.layer(axis, cells.shape[axis] - 1)) {
    load[cell] -= links[axis][cell];
    load[cells.neighbour(cell, axis, 1)] += links[axis][cell];
  }
  const widths = cells.widths[axis];
  const length = sumOf([...widths]);
  let reached = 0;
  const profile = widths.map((width) => 0.5 - ((reached += width) - width / 2) / length);
  const guess = load.map((_, cell) => profile[cells.indexAlong(axis, cell)]);
  const { signal, onIteration } = options;
  const result = await interior.solve(
    load,
    { signal, onIteration: (progress) => onIteration?.({ ...progress, axis }) },
    guess,
  );
  result.solution.forEach((_, cell, u) => (u[cell] += kinds[cell] === FREE ? 0.5 : 0));
  return result;
}

/** Σ t·Δuₐ·Δu_b over the links of the groups that wind round both axes. In all others it is 0. */
function mutualEnergy(
  network: Network,
  windingAt: (cell: number) => number,
  fields: readonly Float64Array[],
  a: number,
  b: number,
): number {
  const [first, second, both] = [fields[a], fields[b], (1 << a) | (1 << b)];
  let energy = 0;
  network.links.forEach((links, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift, isSeam) => {
      const [jumpA, jumpB] = [Number(isSeam && axis === a), Number(isSeam && axis === b)];
      let sum = 0;
      for (let cell = from; cell < to; cell++) {
        if (links[cell] === 0 || (windingAt(cell) & both) !== both) continue;
        sum +=
          links[cell] *
          (first[cell] - first[cell + shift] + jumpA) *
          (second[cell] - second[cell + shift] + jumpB);
      }
      energy += sum;
    }),
  );
  return energy;
}

function densityWithJump(network: Network, axis: number, u: Float64Array): Float64Array {
  const { cells, links } = network;
  const faces = flowsThroughFaces(network, u, 'state');
  const [stride, length] = [cells.strides[axis], cells.shape[axis]];
  cells.layer(axis, length - 1).forEach((cell, place) => {
    const highFace = cell + (Math.floor(place / stride) + 1) * stride;
    faces[axis][highFace] += links[axis][cell];
    faces[axis][highFace - length * stride] += links[axis][cell];
  });
  return densityOf(network, faces);
}

/**
 * The tensor of a medium that repeats along every axis, from one cell problem per axis. Its entries
 * are taken as energies, which are symmetric, and whose error is the square of the fields'.
 */
export async function periodicTensor(
  medium: Medium,
  options: EffectiveOptions,
  wantsDensity: boolean,
): Promise<{ axes: (AxisFlow & { fluxDensity?: Float64Array })[]; tensor: number[][] }> {
  const network = createNetwork(problemOn(medium, 'periodic'), 'periodic');
  const { cells, volumes, description } = network;
  const wanted = wantedAxes(options.axes, cells.shape);
  const interior = await Interior.create(network, { stop: 'error', ...options.method });
  const results: Result[] = [];
  try {
    for (const axis of cells.shape.keys())
      results.push(await cellProblem(network, interior, axis, options));
  } finally {
    interior.dispose();
  }

  const { groupOf, windings } = findGroups(network);
  const fields = results.map(({ solution }) => solution);
  const lengths = cells.widths.map((widths) => sumOf([...widths]));
  const volume = product(lengths);
  const energies = lengths.map((_, a) =>
    lengths
      .slice(0, a + 1)
      .map((_, b) => mutualEnergy(network, (cell) => windings[groupOf[cell]], fields, a, b)),
  );
  const energy = (a: number, b: number): number => energies[Math.max(a, b)][Math.min(a, b)];
  const tensor = lengths.map((_, a) =>
    lengths.map((_, b) => (energy(a, b) * (lengths[a] * lengths[b])) / volume),
  );
  const connected = lengths.map((_, axis) => windings.some((winding) => (winding >> axis) & 1));
  const axes = wanted.map((axis) => {
    const { coefficient } = description.axes[axis];
    const meanCoefficient =
      volumes.reduce((sum, own, cell) => sum + own * valueAt(coefficient, cell), 0) / volume;
    const inflow = lengths.map((_, other): [number, number] => [
      energy(other, axis),
      0 - energy(other, axis),
    ]);
    return {
      axis,
      flux: energy(axis, axis),
      fluxBounds: null,
      effectiveCoefficientBounds: null,
      tortuosityBounds: null,
      effectiveCoefficient: tensor[axis][axis],
      meanCoefficient,
      connected: connected[axis],
      tortuosity: connected[axis] ? meanCoefficient / tensor[axis][axis] : null,
      result: { ...results[axis], inflow, connected },
      ...(wantsDensity && { fluxDensity: densityWithJump(network, axis, fields[axis]) }),
    };
  });
  return { axes, tensor };
}
