import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import {
  apply,
  cholesky,
  genericVector,
  identity,
  lengthOf,
  normalize,
  sizeOf,
  times,
  transposed,
  type Dense,
} from './dense.js';

/** An eigenvalue with imaginary part ≥ 0. A complex vector has its real parts first. */
export interface Eigenpair {
  real: number;
  imaginary: number;
  vector: Dense;
}

/** Estimates of the eigenpairs, largest first, with one of each conjugate pair. */
export function eigenpairs(matrix: Dense): Eigenpair[] {
  const size = sizeOf(matrix);
  const unit = matrix.slice();
  const scale = normalize(unit);
  // The library's QR iteration has no limit on its steps: it never returns on NaN, and may cycle on
  // a matrix with much structure, which a reflection removes.
  if (!(scale > 0 && scale < Infinity)) return [];
  const normal = genericVector(size);
  normalize(normal);
  const mirror = identity(size).map(
    (entry, index) => entry - 2 * normal[Math.floor(index / size)] * normal[index % size],
  );
  const mirrored = Matrix.from1DArray(size, size, times(mirror, times(unit, mirror)));
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    mirrored,
  );
  const pairs = realEigenvalues.flatMap((real, index) => {
    const imaginary = imaginaryEigenvalues[index];
    if (imaginary < 0) return [];
    const columns = imaginary > 0 ? [index, index + 1] : [index];
    const parts = Float64Array.from(columns.flatMap((to) => eigenvectorMatrix.getColumn(to)));
    const vector = apply(mirror, parts);
    normalize(vector);
    return { real: real * scale, imaginary: imaginary * scale, vector };
  });
  return pairs.sort((first, second) => modulus(second) - modulus(first));
}

/** The modulus of the eigenvalue. */
export const modulus = ({ real, imaginary }: Eigenpair): number => Math.hypot(real, imaginary);

const SQUARINGS = 52;

/**
 * An estimate of log ρ(matrix), from the norms of repeated squares. These fall towards it, so the
 * work ends as soon as one is below `floor`, which for most products is after a few squarings.
 */
export function logSpectralRadius(
  matrix: Dense,
  floor = -Infinity,
): { value: number; squarings: number } {
  let power: Dense = matrix.slice();
  let spare: Dense = new Float64Array(matrix.length);
  let value = Math.log(normalize(power));
  let squarings = 0;
  while (squarings < SQUARINGS && value > floor) {
    [power, spare] = [times(power, power, spare), power];
    value += Math.log(normalize(power)) / 2 ** ++squarings;
  }
  return { value, squarings };
}

/** An estimate from above of the spectral norm. */
export function spectralNorm(matrix: Dense): number {
  const size = sizeOf(matrix);
  const gram = times(transposed(matrix), matrix);
  let vector = genericVector(size);
  let spare: Dense = new Float64Array(size);
  let estimate = 0;
  for (let step = 0; step < 40; step++) {
    [vector, spare] = [apply(gram, vector, spare), vector];
    estimate = normalize(vector);
  }
  for (const excess of [1e-14 * size, 1e-11, 1e-7, 1e-4, 1e-3, 4e-3, 0.015, 0.05, 0.2]) {
    const bound = estimate * (1 + excess);
    const slack = gram.map((entry, index) => (index % (size + 1) === 0 ? bound : 0) - entry);
    if (cholesky(slack)) return Math.sqrt(bound);
  }
  return lengthOf(matrix);
}
