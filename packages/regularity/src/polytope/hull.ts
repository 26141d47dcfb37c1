import type { Dense } from '../floating/dense.js';

/** A vertex or its conjugate, times cos + i·sin. In a real hull it is the vertex itself. */
export interface Column {
  vertex: number;
  conjugate: boolean;
  cos: number;
  sin: number;
}

/** Σ weights[j]·columns[j]. */
export interface Mixture {
  columns: Column[];
  weights: ArrayLike<number>;
}

/** The length of the first vertices, which lie on the axes and give the hull an interior. */
export const SEED_RADIUS = 2 ** -7;

/**
 * The combinations of some vertices whose weights have moduli that sum to at most 1. In a complex
 * hull the weights are complex and conjugates count as vertices, so each vertex spans an ellipse.
 */
export class Hull {
  /** The real numbers in a vertex. */
  readonly width: number;
  count = 0;
  private store: Dense;

  constructor(
    readonly size: number,
    readonly complex: boolean,
  ) {
    this.width = complex ? 2 * size : size;
    this.store = new Float64Array(4 * size * this.width);
    for (let axis = 0; axis < size; axis++) {
      this.add(new Float64Array(this.width).fill(SEED_RADIUS, axis, axis + 1));
    }
  }

  add(vector: Dense): number {
    if ((this.count + 1) * this.width > this.store.length) {
      const larger = new Float64Array(2 * this.store.length);
      larger.set(this.store);
      this.store = larger;
    }
    this.store.set(vector, this.count * this.width);
    return this.count++;
  }

  vertex(index: number): Dense {
    return this.store.subarray(index * this.width, (index + 1) * this.width);
  }

  /** The columns that are SEED_RADIUS times the unit vectors. */
  seedColumns(): Column[] {
    return Array.from({ length: this.width }, (_, row) => {
      const sin = row < this.size ? 0 : 1;
      return { vertex: row % this.size, conjugate: false, cos: 1 - sin, sin };
    });
  }

  /** Adds weight·column to `sum`. */
  accumulate({ vertex, conjugate, cos, sin }: Column, weight: number, sum: Dense): Dense {
    const { store, size } = this;
    const start = vertex * this.width;
    for (let i = 0; i < size; i++) {
      const x = store[start + i];
      const y = this.complex ? (conjugate ? -1 : 1) * store[start + size + i] : 0;
      sum[i] += weight * (cos * x - sin * y);
      if (this.complex) sum[size + i] += weight * (sin * x + cos * y);
    }
    return sum;
  }

  /** The column of a vertex that reaches furthest in a direction. */
  columnTowards(vertex: number, direction: Dense): Column {
    const { size } = this;
    const values = this.vertex(vertex);
    const along = (from: number, to: number): number => {
      let sum = 0;
      for (let i = 0; i < size; i++) sum += direction[from + i] * values[to + i];
      return sum;
    };
    if (!this.complex) return { vertex, conjugate: false, cos: along(0, 0) < 0 ? -1 : 1, sin: 0 };
    const [xx, yy, yx, xy] = [along(0, 0), along(size, size), along(size, 0), along(0, size)];
    const conjugate = xx * yy < yx * xy;
    const [cos, sin] = conjugate ? [xx - yy, yx + xy] : [xx + yy, yx - xy];
    const length = Math.hypot(cos, sin);
    if (length === 0) return { vertex, conjugate, cos: 1, sin: 0 };
    return { vertex, conjugate, cos: cos / length, sin: sin / length };
  }

  /** How far each of the first `count` listed vertices reaches in a direction. */
  reach(direction: Dense, vertices: Int32Array, count: number, result: Dense): void {
    if (this.complex) return this.reachComplex(direction, vertices, count, result);
    const { store, size } = this;
    // Four at a time, which is what makes this loop, where most time goes, fast. Lists are padded.
    for (let index = 0; index < count; index += 4) {
      const a = vertices[index] * size;
      const b = vertices[index + 1] * size;
      const c = vertices[index + 2] * size;
      const d = vertices[index + 3] * size;
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let i = 0; i < size; i++) {
        const entry = direction[i];
        first += entry * store[a + i];
        second += entry * store[b + i];
        third += entry * store[c + i];
        fourth += entry * store[d + i];
      }
      result[index] = Math.abs(first);
      result[index + 1] = Math.abs(second);
      result[index + 2] = Math.abs(third);
      result[index + 3] = Math.abs(fourth);
    }
  }

  private reachComplex(direction: Dense, vertices: Int32Array, count: number, result: Dense): void {
    const { store, size, width } = this;
    for (let index = 0; index < count; index++) {
      const start = vertices[index] * width;
      let xx = 0;
      let yy = 0;
      let yx = 0;
      let xy = 0;
      for (let i = 0; i < size; i++) {
        const x = store[start + i];
        const y = store[start + size + i];
        const real = direction[i];
        const imaginary = direction[size + i];
        xx += real * x;
        yy += imaginary * y;
        yx += imaginary * x;
        xy += real * y;
      }
      const squares = xx * xx + yy * yy + yx * yx + xy * xy;
      result[index] = Math.sqrt(squares + 2 * Math.abs(xx * yy - yx * xy));
    }
  }

  /** target − mixture. */
  remainder(target: Dense, { columns, weights }: Mixture): Dense {
    const rest = target.slice();
    columns.forEach((column, term) => this.accumulate(column, -weights[term], rest));
    return rest;
  }

  /** A bound on the norm of the target. What the mixture misses is charged to the seeds. */
  cost(target: Dense, mixture: Mixture): number {
    let cost = 0;
    for (const entry of this.remainder(target, mixture)) cost += Math.abs(entry) / SEED_RADIUS;
    for (let term = 0; term < mixture.columns.length; term++)
      cost += Math.abs(mixture.weights[term]);
    return cost;
  }
}

/** Minimises the sum of |weights| that mix a target from a growing choice of vertices. */
export interface Programme {
  /** Starts again, with only the seeds. */
  reset(target: Dense): void;
  /**
   * Optimises with these vertices too, chosen for their reach in `direction`. It may stop once the
   * objective is at most `goal`. The dual is missing if the solver got stuck.
   */
  extend(vertices: number[], direction: Dense, goal: number): { objective: number; dual?: Dense };
  mixture(): Mixture;
  /** The work done since the last reset. */
  work: number;
}
