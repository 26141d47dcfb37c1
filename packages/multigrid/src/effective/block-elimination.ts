// `createBlockSolver` also runs in workers, from its source text. It may use nothing but its
// parameters and the globals of the language.

import type { BandNetwork, bandNetwork } from '../levels/band.js';
import type { Arithmetic, linkConductance } from '../system/link.js';
import type { BlockJob } from './block-job.js';

interface Ordering {
  /** Per cell: its row if it is black, and −1 if it is red. */
  readonly rowOf: Int32Array;
  readonly black: BandNetwork;
}

/**
 * Returns a function that finds one block's conductance between its two faces along each axis, by
 * eliminating all of its cells. The red cells of a checkerboard go first, and the black ones follow by
 * diagonal planes, in a narrow band. The low face is its plate, and the high one its ground.
 */
export function createBlockSolver(
  job: BlockJob,
  conductanceOf: typeof linkConductance,
  bandOf: typeof bandNetwork,
): (block: number) => void {
  const { shape, coefficients, widths, axes, conductances, progress } = job;
  const counts = shape.map((length, axis) => Math.ceil(length / job.block[axis]));
  const most = job.block[0] * job.block[1] * job.block[2];
  const orderings = new Map<string, Ordering>();
  // Per axis and cell: the link to the next cell, and the one across the cell's own half.
  const [links, halves] = [0, 1].map(() => shape.map(() => new Float64Array(most)));
  const numbers: Arithmetic<number> = {
    add: (a, b) => a + b,
    multiply: (a, b) => a * b,
    divide: (a, b) => a / b,
  };
  const [near, weights] = [new Int32Array(6), new Float64Array(6)];

  function order(size: readonly number[]): Ordering {
    const steps = [size[1] * size[2], size[2], 1];
    const indexOf = (cell: number): number[] =>
      steps.map((step, axis) => Math.floor(cell / step) % size[axis]);
    const planes = Array.from({ length: size[0] * steps[0] }, (_, cell) =>
      indexOf(cell).reduce((a, b) => a + b),
    );
    const black = [...planes.keys()]
      .filter((cell) => planes[cell] % 2 === 1)
      .sort((a, b) => planes[a] - planes[b]);
    const rowOf = new Int32Array(planes.length).fill(-1);
    black.forEach((cell, row) => (rowOf[cell] = row));
    const last = Int32Array.from(black.keys());
    rowOf.forEach((own, cell) => {
      if (own >= 0) return;
      const rows = indexOf(cell).flatMap((index, axis) => [
        ...(index > 0 ? [rowOf[cell - steps[axis]]] : []),
        ...(index < size[axis] - 1 ? [rowOf[cell + steps[axis]]] : []),
      ]);
      for (const row of rows) last[row] = Math.max(last[row], ...rows);
    });
    for (let row = 1; row < last.length; row++) last[row] = Math.max(last[row], last[row - 1]);
    return { rowOf, black: bandOf(last) };
  }

  function findLinks(start: readonly number[], size: readonly number[], axis: number): void {
    const [k, half, link] = [coefficients[axis], halves[axis], links[axis]];
    for (let i = 0, cell = 0; i < size[0]; i++) {
      for (let j = 0; j < size[1]; j++) {
        const first = ((start[0] + i) * shape[1] + start[1] + j) * shape[2] + start[2];
        const a = widths[0][start[0] + i];
        const b = widths[1][start[1] + j];
        for (let l = 0; l < size[2]; l++, cell++) {
          const c = widths[2][start[2] + l];
          half[cell] =
            2 *
            Math.abs(k[first + l]) *
            (axis === 0 ? (b * c) / a : axis === 1 ? (a * c) / b : (a * b) / c);
        }
      }
    }
    const step = [size[1] * size[2], size[2], 1][axis];
    for (let cell = 0, end = size[0] * size[1] * size[2] - step; cell < end; cell++)
      link[cell] = conductanceOf(numbers, 1, 1, half[cell], 1, half[cell + step]);
  }

  /** Returns the conductance that the red cells add between the two faces. */
  function removeRed({ rowOf, black }: Ordering, size: readonly number[], axis: number): number {
    const steps = [size[1] * size[2], size[2], 1];
    const { toPlate: low, toGround: high } = black;
    const index = [0, 0, 0];
    let direct = 0;
    for (let cell = 0; cell < rowOf.length; cell++) {
      const toLow = index[axis] === 0 ? halves[axis][cell] : 0;
      const toHigh = index[axis] === size[axis] - 1 ? halves[axis][cell] : 0;
      if (rowOf[cell] >= 0) {
        low[rowOf[cell]] += toLow;
        high[rowOf[cell]] += toHigh;
      } else {
        let count = 0;
        let sum = toLow + toHigh;
        for (let along = 0; along < 3; along++) {
          if (index[along] > 0) {
            near[count] = rowOf[cell - steps[along]];
            sum += weights[count++] = links[along][cell - steps[along]];
          }
          if (index[along] < size[along] - 1) {
            near[count] = rowOf[cell + steps[along]];
            sum += weights[count++] = links[along][cell];
          }
        }
        const inverse = sum > 0 ? 1 / sum : 0;
        direct += toLow * inverse * toHigh;
        for (let a = 0; a < count; a++) {
          const share = weights[a] * inverse;
          low[near[a]] += share * toLow;
          high[near[a]] += share * toHigh;
          for (let b = 0; b < a; b++)
            black.add(Math.min(near[a], near[b]), Math.max(near[a], near[b]), share * weights[b]);
        }
      }
      for (let along = 2; along >= 0 && ++index[along] === size[along]; along--) index[along] = 0;
    }
    return direct;
  }

  return (block) => {
    const place = [
      Math.floor(block / (counts[1] * counts[2])),
      Math.floor(block / counts[2]) % counts[1],
      block % counts[2],
    ];
    const start = place.map((index, axis) => index * job.block[axis]);
    const size = start.map((from, axis) => Math.min(job.block[axis], shape[axis] - from));
    const ordering = orderings.get(String(size)) ?? order(size);
    orderings.set(String(size), ordering);
    for (let axis = 0; axis < 3; axis++) findLinks(start, size, axis);
    axes.forEach((axis, position) => {
      ordering.black.clear();
      conductances[position * (progress.length - 1) + block] =
        removeRed(ordering, size, axis) + ordering.black.factor().conductance;
    });
    Atomics.store(progress, 1 + block, 1);
  };
}
