import type { Workspace } from '@anisogrid/simd/internal';
import { dot } from '../sample/vectors.js';
import { Basis } from './basis.js';

export interface Complex {
  readonly real: number;
  readonly imaginary: number;
}

// A vector that leaves less of its diagonal entry as a pivot lies in the span of the earlier ones.
const LEAST_PIVOT = 1e-13;

/** Solves (A + iωC)y = b. Both matrices are symmetric and semidefinite, so no rows are exchanged. */
function solveShifted(
  stiffness: readonly number[][],
  mass: readonly number[][],
  omega: number,
  b: readonly number[],
): [number[], number[]] {
  const re = stiffness.map((row, i) => [...row, b[i]]);
  const im = mass.map((row) => [...row.map((entry) => omega * entry), 0]);
  re.forEach((_, k) => {
    const size = Math.hypot(re[k][k], im[k][k]);
    const isNew = size > LEAST_PIVOT * Math.hypot(stiffness[k][k], omega * mass[k][k]);
    const [c, s] = isNew ? [re[k][k] / size / size, -im[k][k] / size / size] : [0, 0];
    const [x, y] = [re[k], im[k]];
    [re[k], im[k]] = [x.map((v, j) => v * c - y[j] * s), x.map((v, j) => v * s + y[j] * c)];
    re.forEach((row, i) => {
      const [p, q] = [row[k], im[i][k]];
      for (let j = k; i !== k && j < row.length; j++) {
        row[j] -= p * re[k][j] - q * im[k][j];
        im[i][j] -= p * im[k][j] + q * re[k][j];
      }
    });
  });
  return [re.map((row) => row[b.length]), im.map((row) => row[b.length])];
}

/**
 * (A + iωC)u = A·1 within the span of a few real vectors, the first of which is 1. The error of its
 * admittance is the square of that of u, and one span serves many frequencies.
 */
export class ReducedModel {
  private readonly basis: Basis;
  private readonly stiffness: number[][] = [];
  private readonly mass: number[][] = [];

  /** `areas` is C's diagonal, and `leak` is A·1. */
  constructor(
    workspace: Workspace,
    private readonly areas: Float64Array,
    leak: Float64Array,
  ) {
    this.basis = new Basis(workspace, areas.length);
    this.add(new Float64Array(areas.length).fill(1), () => leak);
  }

  /** Keeps a vector, which it scales and rounds in place. Then `multiply` must give A times it. */
  add(vector: Float64Array, multiply: () => Float64Array): void {
    const { basis, areas } = this;
    basis.add(vector);
    const [image, stored] = basis.parts;
    image.set(multiply());
    for (let node = 0; node < areas.length; node++) stored[node] = areas[node] * vector[node];
    for (const [part, matrix] of [this.stiffness, this.mass].entries()) {
      const row = basis.productsWith(part);
      matrix.forEach((own, k) => own.push(row[k]));
      matrix.push(row);
    }
  }

  /** The real and imaginary parts of 1 − u in the basis. They solve (A + iωC)(1 − u) = iω·C·1. */
  private lagAt(omega: number): [number[], number[]] {
    const [re, im] = solveShifted(this.stiffness, this.mass, omega, this.mass[0]);
    return [im.map((value) => -omega * value), re.map((value) => omega * value)];
  }

  /** The real and imaginary parts of 1 − u on the nodes. They hold until the model is next used. */
  fieldAt(omega: number): Float64Array[] {
    this.lagAt(omega).forEach((weights, part) => this.basis.combine(part, weights));
    return this.basis.parts;
  }

  /** One over the current, which at low frequencies is taken where it is stored and else where it enters. */
  impedanceAt(omega: number): Complex {
    const [re, im] = this.lagAt(omega);
    const [areas, leaks] = [this.mass[0], this.stiffness[0]];
    const stored = [areas[0] - dot(areas, re), -dot(areas, im)];
    const [x, y] =
      stored[0] > areas[0] / 2
        ? [-omega * stored[1], omega * stored[0]]
        : [dot(leaks, re), dot(leaks, im)];
    const size = Math.hypot(x, y);
    return { real: x / size / size, imaginary: -y / size / size };
  }
}
