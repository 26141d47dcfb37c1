import { apply, type Dense } from '../floating/dense.js';
import { SEED_RADIUS, type Column, type Hull, type Mixture, type Programme } from './hull.js';

const MOST_CANDIDATES = 4096;

/**
 * The primal simplex method for small dense programmes, with the long steps of Barrodale and
 * Roberts. Weights are signed, so every basis is feasible and the search can stop as soon as the
 * objective is low enough. It has no cure for degeneracy: there it gives up.
 */
export class DenseSimplex implements Programme {
  work = 0;
  private target: Dense;
  private basis: Column[] = [];
  private candidateCount = 0;
  private readonly candidates = new Int32Array(MOST_CANDIDATES + 4);
  private readonly reaches = new Float64Array(MOST_CANDIDATES + 4);
  /** The inverse of the basis, whose columns are kept turned so that all weights are ≥ 0. */
  private readonly inverse: Dense;
  private readonly weights: Dense;
  private readonly dual: Dense;
  private readonly entering: Dense;
  private readonly change: Dense;
  private readonly breakpoints: Dense;

  constructor(private readonly hull: Hull) {
    const vector = (): Dense => new Float64Array(hull.width);
    this.inverse = new Float64Array(hull.width ** 2);
    [this.target, this.weights, this.dual] = [vector(), vector(), vector()];
    [this.entering, this.change, this.breakpoints] = [vector(), vector(), vector()];
  }

  reset(target: Dense): void {
    const { width } = this.hull;
    this.target = target;
    this.basis = this.hull.seedColumns();
    this.candidateCount = 0;
    this.work = 0;
    this.inverse.fill(0);
    for (let row = 0; row < width; row++) {
      this.inverse[row * (width + 1)] = this.dual[row] = 1 / SEED_RADIUS;
      this.weights[row] = target[row] / SEED_RADIUS;
      if (target[row] < 0) this.turn(row);
    }
  }

  /** Negates a column of the basis. */
  private turn(row: number): void {
    const { inverse, dual, basis } = this;
    const { width } = this.hull;
    for (let j = 0; j < width; j++) dual[j] += 2 * (inverse[row * width + j] *= -1);
    this.weights[row] *= -1;
    basis[row].cos *= -1;
    basis[row].sin *= -1;
  }

  /** Brings a column into the basis. Returns whether it could. */
  private pivot(column: Column): boolean {
    const { inverse, weights, change, breakpoints, dual, hull } = this;
    const { width } = hull;
    apply(inverse, hull.accumulate(column, 1, this.entering.fill(0)), change);
    let slope = 1;
    for (let row = 0; row < width; row++) {
      slope -= change[row];
      breakpoints[row] = change[row] > 1e-9 ? Math.max(0, weights[row]) / change[row] : Infinity;
    }
    // The objective falls until enough weights have passed through zero.
    let leaving = -1;
    while (slope < 0) {
      let next = 0;
      for (let row = 1; row < width; row++) if (breakpoints[row] < breakpoints[next]) next = row;
      if (breakpoints[next] === Infinity) break;
      if (leaving >= 0) {
        this.turn(leaving);
        change[leaving] *= -1;
      }
      leaving = next;
      breakpoints[next] = Infinity;
      slope += 2 * change[next];
    }
    if (leaving < 0) return false;
    const start = leaving * width;
    const scale = 1 / change[leaving];
    for (let j = 0; j < width; j++) dual[j] = inverse[start + j] *= scale;
    weights[leaving] *= scale;
    for (let row = 0; row < width; row++) {
      if (row === leaving) continue;
      const factor = change[row];
      for (let j = 0, at = row * width; j < width; j++, at++) {
        dual[j] += inverse[at] -= factor * inverse[start + j];
      }
      weights[row] -= factor * weights[leaving];
    }
    this.basis[leaving] = column;
    return true;
  }

  extend(vertices: number[], _: Dense, goal: number): { objective: number; dual?: Dense } {
    const { hull, candidates, reaches, dual, weights } = this;
    if (this.candidateCount + vertices.length > MOST_CANDIDATES) this.candidateCount = 0;
    candidates.set(vertices, this.candidateCount);
    const count = (this.candidateCount += vertices.length);
    // Ellipses have no last pivot, so only a rough optimum is sought between choices of vertices.
    for (let pivots = 0; ; pivots++) {
      let objective = 0;
      for (let row = 0; row < hull.width; row++) objective += Math.abs(weights[row]);
      if (objective <= goal) return { objective, dual };
      if (pivots > 20 * hull.width + 50)
        return { objective, dual: hull.complex ? dual : undefined };
      hull.reach(dual, candidates, count, reaches);
      let best = 0;
      for (let index = 1; index < count; index++) if (reaches[index] > reaches[best]) best = index;
      this.work += hull.width * (3 * hull.width + (hull.complex ? 2 : 1) * count) + 200;
      // Below this reach, these vertices alone cannot bring the objective to the goal.
      if (reaches[best] <= Math.max(1 + 1e-13, objective / goal)) return { objective, dual };
      if (!this.pivot(hull.columnTowards(candidates[best], dual))) return { objective };
    }
  }

  mixture(): Mixture {
    const { basis: columns, weights, hull } = this;
    // One step of refinement removes the rounding that the updates have gathered.
    const correction = apply(this.inverse, hull.remainder(this.target, { columns, weights }));
    return { columns, weights: correction.map((entry, row) => entry + weights[row]) };
  }
}
