// A tree of forms grows like a high power of how badly its first form suits the long products. So
// this samples the tree and descends on its size, which shrinks large trees 10 to 1000 times.
import {
  apply,
  cholesky,
  genericVector,
  identity,
  invertTriangular,
  normalize,
  sizeOf,
  times,
  transposed,
  type Dense,
} from '../floating/dense.js';
import type { Task } from '../task.js';

/** A product that stands for `weight` nodes of the tree, with its norm and leading singular vectors. */
interface Sample {
  product: Dense;
  weight: number;
  norm: number;
  left: Dense;
  right: Dense;
}

/** What sampling a tree has found. */
interface Survey {
  nodes: number;
  /** The mean, over the nodes that branch, of the gradient of log ‖RPR⁻¹‖ at R = I. */
  gradient: Dense;
  /** The nodes that were computed. */
  visited: number;
}

const [LEAST_POPULATION, LARGEST_POPULATION] = [10, 100];
const DEPTH = 50;
const [FEW_ROUNDS, MOST_ROUNDS] = [10, 40];
const MOST_WORK = 6e9;
// At the radius itself the tree would have no end, along the powers of the best product.
const ROOM = 1.005;
// Products of a large norm have the most descendants, so more of them are kept.
const IMPORTANCE = 4;

const nodeWork = (size: number): number => size ** 3 + 12 * size ** 2 + 2000;

/** A factor on the right hardly turns the left singular vector, so the parent's is a good start. */
function extended(parent: Sample, matrix: Dense): Sample {
  const product = times(parent.product, matrix);
  const transpose = transposed(product);
  const [left, right] = [parent.left.slice(), parent.right.slice()];
  let norm = 0;
  for (let before = -1; norm > 1.002 * before;) {
    before = norm;
    normalize(apply(transpose, left, right));
    norm = normalize(apply(product, right, left));
  }
  return { product, weight: parent.weight, norm, left, right };
}

/** Systematic resampling, which keeps the expected weights and needs no random numbers. */
function thinned(samples: Sample[], population: number): Sample[] {
  if (samples.length <= population) return samples;
  const importance = samples.map(({ weight, norm }) => weight * norm ** IMPORTANCE);
  const total = importance.reduce((sum, part) => sum + part);
  let credit = 0.5;
  return samples.flatMap((sample, index) => {
    const chance = Math.min(1, (population * importance[index]) / total);
    if (!((credit += chance) >= 1)) return [];
    credit--;
    return { ...sample, weight: sample.weight / chance };
  });
}

/** Estimates the tree of the products whose beginnings all have a norm above 1. */
function* survey(family: Dense[], population: number): Task<Survey> {
  const size = sizeOf(family[0]);
  const gradient = new Float64Array(size * size);
  const start = genericVector(size);
  let level: Sample[] = [
    { product: identity(size), weight: 1, norm: 1, left: start, right: start },
  ];
  let [branching, visited] = [1, 0];
  for (let depth = 0; depth < DEPTH && level.length > 0; depth++) {
    const next: Sample[] = [];
    for (const parent of level) {
      next.push(...family.map((matrix) => extended(parent, matrix)).filter(({ norm }) => norm > 1));
      visited += family.length;
      yield family.length * nodeWork(size);
    }
    level = thinned(next, population);
    for (const { weight, left, right } of level) {
      branching += weight;
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) {
          gradient[i * size + j] += weight * (left[i] * left[j] - right[i] * right[j]);
        }
      }
    }
  }
  const nodes = branching * family.length;
  return { nodes, gradient: gradient.map((entry) => entry / branching), visited };
}

/**
 * An upper triangular R, such that the tree of the matrices RAR⁻¹ at a scale is smaller. It is
 * `undefined` if the gain is small or too costly. The scale is read afresh in each round.
 */
export function* fitToTree(family: Dense[], scale: () => number): Task<Dense | undefined> {
  const size = sizeOf(family[0]);
  const affordable = MOST_WORK / (FEW_ROUNDS * DEPTH * family.length * nodeWork(size));
  if (affordable < LEAST_POPULATION) return undefined;
  const population = Math.min(LARGEST_POPULATION, affordable);
  const unit = identity(size);
  let basis = unit;
  let [first, last, spent] = [0, 0, 0];
  for (let round = 0; round < MOST_ROUNDS && spent * nodeWork(size) < MOST_WORK; round++) {
    const divisor = ROOM * scale();
    const inverse = invertTriangular(basis).map((entry) => entry / divisor);
    const { nodes, gradient, visited } = yield* survey(
      family.map((matrix) => times(basis, times(matrix, inverse))),
      population,
    );
    [first, last, spent] = [first || nodes, nodes, spent + visited];
    // The form (I − step·G/2)⁴ is near exp(−2·step·G), and definite since ‖G‖ ≤ 1.
    const step = 1 / (1 + round / 8);
    const root = unit.map((entry, at) => entry - (step * gradient[at]) / 2);
    const square = times(root, root);
    const factor = cholesky(times(square, square));
    if (!factor) break;
    basis = times(factor, basis);
    // The whole tree is larger than the part surveyed, and is built twice, as it is also checked.
    if (10 * nodes < spent) break;
  }
  return last < first / 2 ? basis : undefined;
}
