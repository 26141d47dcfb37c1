import type { Medium } from '../../effective.js';
import { product, valueAt } from '../../problem/checks.js';
import type { Field, Method } from '../../types.js';
import { solve } from '../front.js';
import { findGroups } from '../network/groups.js';
import { createNetwork, forEachRunOfLinks, type Network } from '../network/network.js';
import { throughFlowProblem } from './sample.js';
import type { BlockStudy } from './small-blocks.js';

/** One layer of blocks across an axis, as a medium in which closed planes keep them apart. */
interface Layer {
  readonly medium: Medium;
  /** Per cell; −1 in the closed planes. */
  readonly blockOf: Int32Array;
  /** Per block, what its k was divided by, so that a weak block counts as much as a strong one. */
  readonly units: Float64Array;
}

function layerOf({ description, block, counts }: BlockStudy, axis: number, place: number): Layer {
  const { shape, axes } = description;
  const indices = shape.map((length, along) => {
    const all = Array.from({ length }, (_, index) => index);
    if (along === axis) return all.slice(place * block[axis], (place + 1) * block[axis]);
    return all.flatMap((index) => (index > 0 && index % block[along] === 0 ? [-1, index] : index));
  });
  const size = product(indices.map(({ length }) => length));
  const [origins, blockOf] = [0, 1].map(() => new Int32Array(size).fill(-1));
  let at = 0;
  const visit = (along: number, origin: number, own: number, isOpen: boolean): void => {
    for (const index of indices[along]) {
      const cell = origin * shape[along] + index;
      const number = own * counts[along] + Math.floor(index / block[along]);
      if (along < shape.length - 1) visit(along + 1, cell, number, isOpen && index >= 0);
      else if (isOpen && index >= 0) {
        origins[at] = cell;
        blockOf[at++] = number;
      } else at++;
    }
  };
  visit(0, 0, 0, true);

  const units = new Float64Array(product(counts));
  blockOf.forEach((own, cell) => {
    if (own >= 0) units[own] = Math.max(units[own], valueAt(axes[axis].coefficient, origins[cell]));
  });
  const fields = new Map<Field, Float64Array>();
  for (const { coefficient } of axes) {
    if (fields.has(coefficient)) continue;
    const k = new Float64Array(size).map((_, cell) =>
      units[blockOf[cell]] > 0 ? valueAt(coefficient, origins[cell]) / units[blockOf[cell]] : 0,
    );
    fields.set(coefficient, k);
  }
  const medium = {
    shape: indices.map(({ length }) => length),
    coefficient: axes.map(({ coefficient }) => fields.get(coefficient) ?? 0),
    spacing: axes.map(({ spacing }, along) =>
      typeof spacing === 'number'
        ? spacing
        : indices[along].map((index) => spacing[Math.max(0, index)]),
    ),
  };
  return { medium, blockOf, units };
}

/** For a drop of 1 a block's conductance is its energy, whose error is the square of the field's. */
function addEnergies(
  network: Network,
  { blockOf, units }: Layer,
  u: Float64Array,
  energies: Float64Array,
): void {
  const { groupOf, windings } = findGroups(network);
  const touched = new Uint8Array(windings.length);
  for (const { cells, conductances, end } of network.sides) {
    cells.forEach((cell, place) => {
      if (conductances[place] > 0) touched[groupOf[cell]] |= 1 << end;
    });
  }
  const add = (cell: number, link: number, drop: number): void => {
    if (link > 0 && touched[groupOf[cell]] === 3)
      energies[blockOf[cell]] += units[blockOf[cell]] * link * drop * drop;
  };
  network.links.forEach((links, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift) => {
      for (let cell = from; cell < to; cell++) add(cell, links[cell], u[cell] - u[cell + shift]);
    }),
  );
  for (const { cells, conductances, values } of network.sides)
    cells.forEach((cell, place) => add(cell, conductances[place], values[place] - u[cell]));
}

/** The conductance of each block along each axis, by multigrid. A whole layer is large enough for threads. */
export async function solveLayers(
  study: BlockStudy,
  method?: Method,
): Promise<{ conductances: Float64Array; threads: number }> {
  const { counts, axes, signal, onProgress } = study;
  const count = product(counts);
  const conductances = new Float64Array(axes.length * count);
  let threads = 1;
  for (const [position, axis] of axes.entries()) {
    for (let place = 0; place < counts[axis]; place++) {
      onProgress?.((position + place / counts[axis]) / axes.length);
      const layer = layerOf(study, axis, place);
      const problem = throughFlowProblem(layer.medium, axis);
      const result = await solve(problem, { stop: 'error', ...method }, { signal });
      addEnergies(
        createNetwork(problem, 'upscale'),
        layer,
        result.solution,
        conductances.subarray(position * count),
      );
      threads = Math.max(threads, result.threads);
    }
  }
  return { conductances, threads };
}
