import type { BlockProof, ProductTree } from '../checker/certificate.js';
import {
  apply,
  cholesky,
  identity,
  invertTriangular,
  lengthOf,
  normalize,
  sizeOf,
  times,
  transposed,
  type Dense,
} from '../floating/dense.js';
import { spectralNorm } from '../floating/spectrum.js';
import type { Task } from '../task.js';
import { Queue } from '../words/queue.js';

/** Coordinates y = Rx in which the Euclidean norm suits a family. */
interface Ellipsoid {
  /** R, upper triangular, with integer entries. */
  basis: Dense;
  /** R·A·R⁻¹ for each matrix. */
  family: Dense[];
  condition: number;
  /** An estimate of the rounding error in `family`. */
  error: number;
}

const LARGEST_CONDITION = 1e7;

/** A multiple of the matrix, rounded to integers of at most so many bits. */
export function roundedToBits(matrix: Dense, bits: number): Dense {
  const largest = matrix.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  return matrix.map((entry) => Math.round(entry * (2 ** bits / largest)));
}

/** The condition number of an upper triangular matrix, in the Frobenius norm, over its size. */
export const conditionOf = (factor: Dense): number =>
  (lengthOf(factor) * lengthOf(invertTriangular(factor))) / sizeOf(factor);

function inBasis(family: Dense[], factor: Dense): Ellipsoid {
  const size = sizeOf(factor);
  const basis = roundedToBits(factor, 52);
  const inverse = invertTriangular(basis);
  const ones = new Float64Array(size).fill(1);
  const spread = (matrix: Dense): number =>
    lengthOf([inverse, matrix, basis].reduce<Dense>((to, by) => apply(by.map(Math.abs), to), ones));
  return {
    basis,
    family: family.map((matrix) => times(basis, times(matrix, inverse))),
    condition: conditionOf(basis),
    error: Number.EPSILON * Math.max(...family.map(spread)),
  };
}

/** Steps towards the leading eigenvector of X ↦ Σ weight·AᵀXA, kept positive definite. */
function* invariantForm(family: Dense[], weights: number[], steps: number): Task<Dense> {
  const size = sizeOf(family[0]);
  const transposes = family.map(transposed);
  let form = identity(size);
  normalize(form);
  for (let step = 0; step < steps; step++) {
    const next = new Float64Array(form.length);
    for (const [letter, matrix] of family.entries()) {
      const term = times(transposes[letter], times(form, matrix));
      for (let index = 0; index < next.length; index++)
        next[index] += weights[letter] * term[index];
      yield 2 * size ** 3 + 200;
    }
    normalize(next);
    // Keeping part of the last form damps cycles, and keeps the form from becoming singular.
    form = next.map((entry, index) => 0.6 * entry + 0.4 * form[index]);
    normalize(form);
  }
  return form;
}

/** The best of a sequence of ellipsoids. The sequence ends once no norm is above `enough`. */
export function* fitEllipsoid(family: Dense[], enough: number): Task<Ellipsoid> {
  const size = sizeOf(family[0]);
  const rounds = Math.min(24, Math.max(8, 2e7 / (family.length * size ** 3)));
  let current = inBasis(family, identity(size));
  let [best, bestNorm] = [current, Infinity];
  let weights = family.map(() => 1);
  for (let round = 0; current.condition < LARGEST_CONDITION; round++) {
    const norms = current.family.map(spectralNorm);
    const largest = Math.max(...norms);
    if (largest < bestNorm) [best, bestNorm] = [current, largest];
    if (round >= rounds || largest <= enough) break;
    // The matrices with the largest norms get more say.
    if (round > 1)
      weights = weights.map((weight, letter) => weight * (norms[letter] / largest) ** 2);
    const factor = cholesky(yield* invariantForm(current.family, weights, 8));
    if (!factor) break;
    current = inBasis(family, times(factor, current.basis));
  }
  return best;
}

interface Leaf {
  node: ProductTree;
  product: Dense;
  /** The log of the factor that was taken out of the product. */
  logScale: number;
  length: number;
  /** ‖product‖^(1/length). */
  priority: number;
}

const LONGEST_PRODUCT = 48;

/**
 * Gripenberg's branch and bound: always extends the product that holds the bound up. The function
 * returned carries on until so many have been extended in all. Trees must stay small, since the
 * checker forms each of their products exactly.
 */
export function branchAndBound(
  { basis, family, error }: Ellipsoid,
  offer: (upper: number, proof: () => BlockProof) => void,
): (mostSteps: number) => Task {
  const size = sizeOf(basis);
  const root: ProductTree = [];
  const order = new Map<ProductTree, number>();
  const treeAfter = (steps: number, node = root): ProductTree =>
    (order.get(node) ?? steps) < steps ? node.map((child) => treeAfter(steps, child)) : [];
  const leaves = new Queue<Leaf>();
  leaves.push({ node: root, product: identity(size), logScale: 0, length: 0, priority: Infinity });
  return function* (mostSteps) {
    while (order.size < mostSteps && leaves.items[0].length < LONGEST_PRODUCT) {
      const parent = leaves.pop()!;
      order.set(parent.node, order.size);
      for (const matrix of family) {
        const product = times(parent.product, matrix);
        const frobenius = normalize(product);
        const logScale = parent.logScale + Math.log(frobenius);
        const length = parent.length + 1;
        const norm = spectralNorm(product) * frobenius + length * error;
        const priority = Math.exp((parent.logScale + Math.log(norm)) / length);
        const node: ProductTree = [];
        parent.node.push(node);
        leaves.push({ node, product, logScale, length, priority });
        yield 3 * size ** 3 + 40 * size ** 2 + 2000;
      }
      const steps = order.size;
      offer(leaves.items[0].priority * (1 + 1e-14), () => ({
        kind: 'ellipsoid',
        basis: [...basis],
        tree: treeAfter(steps),
      }));
    }
  };
}
