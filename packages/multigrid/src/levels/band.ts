// `bandNetwork` also runs in workers, from its source text, so it may use nothing but its parameter.

/**
 * A symmetric band matrix, held as a network. Removing a node joins each two of its neighbours by the
 * product of their links over the sum of all its links. That subtracts nothing from a diffusion operator,
 * so a tiny leak survives beside large links.
 */
export interface BandNetwork {
  /** Per node, its links to the ground, and to a plate that a solve holds at 0 too. */
  readonly toGround: Float64Array;
  readonly toPlate: Float64Array;
  clear(): void;
  /** Adds to the link between two nodes, the earlier first, or to that of one to the ground. */
  add(first: number, second: number, conductance: number): void;
  /**
   * Nodes whose pivot is lost in rounding are held at zero, which solves a singular system too. Gives the
   * conductance from the plate to the ground, and the most negative pivot relative to the size of its row.
   */
  factor(): Record<'conductance' | 'worstPivot', number>;
  /** The first half of a solve, in place: each node hands its inflow on to the later ones. */
  passOn(values: Float64Array): Float64Array;
  /** The second half, which turns those flows into the nodes' values. */
  substitute(values: Float64Array): Float64Array;
  solveInPlace(values: Float64Array): Float64Array;
}

/** For nodes that are joined at most `width` apart. */
export const evenBand = (size: number, width = size): BandNetwork =>
  bandNetwork(new Int32Array(size).map((_, node) => Math.min(size - 1, node + width)));

/** `last` has the last node that each one may be joined to. It never falls. */
export function bandNetwork(last: Int32Array): BandNetwork {
  const size = last.length;
  // The link (i, j) is at i·pitch + j. Rows are read four at a time, as far as the last of them reaches.
  const pitch = last.reduce((widest, column, row) => Math.max(widest, column - row), 0) + 4;
  const links = new Float64Array((size + 1) * (pitch + 1));
  const [toGround, toPlate, inverses] = [0, 1, 2].map(() => new Float64Array(size));

  /** Adds to a row what the removal of the rows from `first` on has made of its links. */
  function gather(band: Float64Array, row: number, first: number): void {
    const own = (row * pitch) | 0;
    let ground = toGround[row];
    let plate = toPlate[row];
    let p = first;
    for (; p + 3 < row; p += 4) {
      const r0 = (p * pitch) | 0;
      const r1 = (r0 + pitch) | 0;
      const r2 = (r1 + pitch) | 0;
      const r3 = (r2 + pitch) | 0;
      const s0 = band[r0 + row] * inverses[p];
      const s1 = band[r1 + row] * inverses[p + 1];
      const s2 = band[r2 + row] * inverses[p + 2];
      const s3 = band[r3 + row] * inverses[p + 3];
      ground +=
        s0 * toGround[p] + s1 * toGround[p + 1] + s2 * toGround[p + 2] + s3 * toGround[p + 3];
      plate += s0 * toPlate[p] + s1 * toPlate[p + 1] + s2 * toPlate[p + 2] + s3 * toPlate[p + 3];
      for (let j = row + 1, end = last[p + 3]; j <= end; j++) {
        band[(own + j) | 0] +=
          s0 * band[(r0 + j) | 0] +
          s1 * band[(r1 + j) | 0] +
          (s2 * band[(r2 + j) | 0] + s3 * band[(r3 + j) | 0]);
      }
    }
    for (; p < row; p++) {
      const other = (p * pitch) | 0;
      const share = band[other + row] * inverses[p];
      ground += share * toGround[p];
      plate += share * toPlate[p];
      for (let j = row + 1, end = last[p]; j <= end; j++)
        band[(own + j) | 0] += share * band[(other + j) | 0];
    }
    toGround[row] = ground;
    toPlate[row] = plate;
  }

  function factor(): ReturnType<BandNetwork['factor']> {
    let conductance = 0;
    let worstPivot = 0;
    for (let row = 0, first = 0; row < size; row++) {
      while (last[first] < row) first++;
      gather(links, row, first);
      const own = (row * pitch) | 0;
      let pivot = toGround[row] + toPlate[row];
      let magnitude = Math.abs(pivot);
      for (let j = row + 1, end = last[row]; j <= end; j++) {
        pivot += links[(own + j) | 0];
        magnitude += Math.abs(links[(own + j) | 0]);
      }
      if (pivot > 1e-14 * magnitude) {
        inverses[row] = 1 / pivot;
        conductance += toPlate[row] * inverses[row] * toGround[row];
        continue;
      }
      for (let p = first; p < row; p++) magnitude += Math.abs(links[p * pitch + row]);
      if (pivot < 0) worstPivot = Math.min(worstPivot, pivot / magnitude);
      inverses[row] = toGround[row] = 0;
      for (let j = row + 1; j <= last[row]; j++) toGround[j] += links[own + j];
    }
    return { conductance, worstPivot };
  }

  function passOn(values: Float64Array): Float64Array {
    for (let row = 0; row < size; row++) {
      const share = values[row] * inverses[row];
      for (let j = row + 1, own = row * pitch, end = last[row]; j <= end; j++)
        values[j] += share * links[own + j];
    }
    return values;
  }

  function substitute(values: Float64Array): Float64Array {
    for (let row = size - 1; row >= 0; row--) {
      let total = values[row];
      for (let j = row + 1, own = row * pitch, end = last[row]; j <= end; j++)
        total += links[own + j] * values[j];
      values[row] = total * inverses[row];
    }
    return values;
  }

  return {
    toGround,
    toPlate,
    clear: () => [links, toGround, toPlate].forEach((values) => values.fill(0)),
    add(first, second, conductance) {
      if (first === second) toGround[first] += conductance;
      else links[first * pitch + second] += conductance;
    },
    factor,
    passOn,
    substitute,
    solveInPlace: (values) => substitute(passOn(values)),
  };
}
