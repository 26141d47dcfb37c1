import { InputError } from '@anisogrid/laurent';
import type { Triple } from '@anisogrid/simd/internal';
import {
  AXES,
  coefficientValue,
  type Grid,
  modulo,
  onHost,
  share,
  type Step,
  type Stencil,
} from '@anisogrid/grid/internal';
import { formatShape } from '../problem/checks.js';
import { evenBand } from './band.js';
import type { Level } from './level.js';

const MAX_BAND_ENTRIES = 1e8;
const MAX_OPERATIONS = 4e10;

/** Numbers the points with the longest axis slowest. A periodic axis is folded, so its seam is short. */
function numbering({ grid, radius }: Stencil): {
  numberOf: (point: Triple) => number;
  width: number;
} {
  const { shape, periodic } = grid;
  const strides = [0, 0, 0];
  let stride = 1;
  for (const axis of AXES.toSorted((a, b) => shape[a] - shape[b])) {
    strides[axis] = stride;
    stride *= shape[axis];
  }
  const place = (axis: number, index: number): number =>
    periodic[axis] ? Math.min(2 * index, 2 * (shape[axis] - index) - 1) : index;
  const overAxes = (term: (axis: number) => number): number =>
    term(0) * strides[0] + term(1) * strides[1] + term(2) * strides[2];
  return {
    numberOf: (point) =>
      place(0, point[0]) * strides[0] +
      place(1, point[1]) * strides[1] +
      place(2, point[2]) * strides[2],
    width: overAxes((axis) => Math.min(shape[axis] - 1, radius[axis] * (periodic[axis] ? 2 : 1))),
  };
}

function ownPoints({ slab, shape }: Grid): Triple[] {
  const points: Triple[] = [];
  for (let slice = slab[0]; slice < slab[1]; slice++) {
    for (let row = 0; row < shape[1]; row++) {
      for (let column = 0; column < shape[2]; column++) points.push([slice, row, column]);
    }
  }
  return points;
}

/** Lists (node, node, conductance) for the rows of these points. A complex unknown is two nodes. */
function listLinks(
  stencil: Stencil,
  points: readonly Triple[],
  numberOf: (point: Triple) => number,
  parts: number,
): number[] {
  const { grid } = stencil;
  const { shape, periodic } = grid;
  const list: number[] = [];
  const beside: [number, number, number] = [0, 0, 0];
  for (const point of points) {
    const own = parts * numberOf(point);
    const neighbourAt = (offset: Triple): number | null => {
      for (let axis = 0; axis < 3; axis++) {
        const index = point[axis] + offset[axis];
        const isInside = index >= 0 && index < shape[axis];
        if (!isInside && !periodic[axis]) return null;
        beside[axis] = isInside ? index : modulo(index, shape[axis]);
      }
      return parts * numberOf(beside);
    };
    let leak = coefficientValue(grid, stencil.leak, point);
    for (const { offset, conductance } of stencil.couplings) {
      const value = coefficientValue(grid, conductance, point);
      const other = neighbourAt(offset);
      if (other === null) leak += value;
      else if (own < other)
        for (let part = 0; part < parts; part++) list.push(own + part, other + part, value);
    }
    let skewSum = 0;
    for (const { offset, entry, sign } of stencil.skew) {
      const other = neighbourAt(offset);
      if (other === null) continue;
      const value = sign * coefficientValue(grid, entry, point);
      skewSum += value;
      if (own < other) list.push(own, other + 1, value, own + 1, other, -value);
    }
    for (let part = 0; part < parts; part++)
      list.push(own + part, own + part, leak + (part === 0 ? -skewSum : skewSum));
  }
  return list;
}

export interface DirectSolver {
  /** u = A⁻¹b. */
  readonly solve: readonly Step[];
  /** To be called before the first solve, and whenever the stencil's values have changed. */
  factor(): { isIndefinite: boolean };
}

/** The exact solver of the coarsest level. With `floats`, constants are in the stencil's null space. */
export function directSolver({ stencil, u, b }: Level, floats: boolean): DirectSolver {
  const { grid } = stencil;
  const { ranks } = grid;
  const coupled = stencil.skew.length > 0 ? 2 : 1;
  const { numberOf, width: pointWidth } = numbering(stencil);
  const size = coupled * grid.points;
  const width = Math.max(1, coupled * (pointWidth + 1) - 1);
  if (size * width > MAX_BAND_ENTRIES || size * width * width > MAX_OPERATIONS) {
    const shape = formatShape(grid.shape.filter((length) => length > 1));
    throw new InputError(
      `The coarsest grid, ${shape}, is too large to solve exactly. The transfers must coarsen it further.`,
    );
  }

  const points = ownPoints(grid);
  const network = evenBand(size, width);
  const factor = (): { isIndefinite: boolean } => {
    network.clear();
    for (const list of ranks.gather(listLinks(stencil, points, numberOf, coupled))) {
      for (let k = 0; k < list.length; k += 3) network.add(list[k], list[k + 1], list[k + 2]);
    }
    // An infinite leak holds the last node at zero, whatever rounding has left of its pivot.
    if (floats) network.add(size - 1, size - 1, Infinity);
    return { isIndefinite: network.factor().worstPivot < -1e-3 };
  };

  const offsets = points.map((point) => grid.offset(...point));
  const numbersByRank = ranks
    .gather(points.map((point) => coupled * numberOf(point)))
    .map((list) => Int32Array.from(list));
  const numbers = numbersByRank[ranks.rank];
  const values = new Float64Array(size);
  const own = new Float64Array(points.length);
  const removeMean = (): void => {
    const mean = values.reduce((total, value) => total + value) / size;
    for (let node = 0; node < size; node++) values[node] -= mean;
  };

  const solve = (): void => {
    for (let first = 0; first < u.length; first += coupled) {
      for (let part = 0; part < coupled; part++) {
        const [memory, origin] = grid.open(b[first + part]);
        for (let k = 0; k < own.length; k++) own[k] = memory[origin + offsets[k]];
        const received = ranks.size === 1 ? [own] : ranks.gather(own);
        for (let rank = 0; rank < received.length; rank++) {
          for (let k = 0; k < received[rank].length; k++)
            values[numbersByRank[rank][k] + part] = received[rank][k];
        }
      }
      if (floats) removeMean();
      network.solveInPlace(values);
      if (floats) removeMean();
      for (let part = 0; part < coupled; part++) {
        const [memory, origin] = grid.open(u[first + part]);
        for (let k = 0; k < own.length; k++)
          memory[origin + offsets[k]] = values[numbers[k] + part];
      }
    }
  };
  return { solve: [onHost(solve), ...u.map((view) => share(grid, view))], factor };
}
