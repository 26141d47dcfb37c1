// The invariant polytope algorithm of Guglielmi and Protasov: add each image of a vertex that falls
// outside the hull, until none does. The family then has norm at most 1 in the hull's norm.
import {
  apply,
  cholesky,
  identity,
  inner,
  invertTriangular,
  lengthOf,
  sizeOf,
  times,
  transposed,
  type Dense,
} from '../floating/dense.js';
import type { Word } from '../words/products.js';
import { Queue } from '../words/queue.js';
import type { LinearSolver } from '../options.js';
import type { Task } from '../task.js';
import { Hull, type Mixture } from './hull.js';
import { Membership } from './membership.js';
import type { Root } from './roots.js';

/** A mixture with one weight per vertex, as a certificate has it. */
export interface Image {
  /** −1 − j stands for the conjugate of vertex j. */
  vertices: number[];
  /** In a complex hull, a real and an imaginary part per vertex. */
  weights: number[];
}

/** A vertex is a matrix applied to an earlier vertex, a root, or else a seed. */
export type Origin = { parent: number; letter: number } | Root | undefined;

/** A hull that holds the images of its vertices. */
export interface Polytope {
  hull: Hull;
  origins: Origin[];
  /** By vertex, then by matrix. */
  images: Image[];
}

/** How to grow a polytope. */
interface Growth {
  /** An image counts as inside up to norm 1 + slack. */
  slack: number;
  solver: LinearSolver;
  /** Called as the hull grows, with the product behind a new vertex. `false` abandons the run. */
  inspect(word: Word, vertices: number): Task<boolean>;
}

const MOST_STORED_NUMBERS = 6e6;
const LONGEST_VERTEX = 1e4;
const LONGEST_INSPECTED_WORD = 300;

function toImage({ columns, weights }: Mixture, complex: boolean): Image {
  const image: Image = { vertices: [], weights: [] };
  columns.forEach(({ vertex, conjugate, cos, sin }, term) => {
    if (weights[term] === 0) return;
    image.vertices.push(conjugate ? -1 - vertex : vertex);
    image.weights.push(weights[term] * cos);
    if (complex) image.weights.push(weights[term] * sin);
  });
  return image;
}

/** The inverse of the vertices' covariance, whose ellipsoid resembles the hull. */
function* shapeOf(hull: Hull): Task<Dense> {
  const { size, width } = hull;
  const covariance = new Float64Array(size * size);
  for (let index = 0; index < hull.count; index++) {
    const vertex = hull.vertex(index);
    for (let part = 0; part < width; part += size) {
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++)
          covariance[i * size + j] += vertex[part + i] * vertex[part + j];
      }
    }
    if (index % 256 === 0) yield 128 * size * width;
  }
  const factor = invertTriangular(cholesky(covariance) ?? identity(size));
  return times(factor, transposed(factor));
}

/** The product that leads to a vertex, after that of its root. */
export function wordBehind(origins: Origin[], vertex: number): Word {
  const word: Word = [];
  for (let origin = origins[vertex]; origin && word.length < LONGEST_INSPECTED_WORD;) {
    if ('word' in origin) return [...origin.word, ...word.reverse()];
    word.push(origin.letter);
    origin = origins[origin.parent];
  }
  return word.reverse();
}

/** Grows an invariant polytope from the roots, unless it diverges or becomes too large. */
export function* growPolytope(
  family: Dense[],
  roots: Root[],
  { slack, solver, inspect }: Growth,
): Task<Polytope | undefined> {
  const size = sizeOf(family[0]);
  const complex = roots.some(({ vector }) => vector.length > size);
  const hull = new Hull(size, complex);
  const origins: Origin[] = new Array(size).fill(undefined);
  const images: Image[] = [];
  const pending = new Queue<{ parent: number; letter: number; target: Dense; priority: number }>();
  let shape = identity(size);
  const priorityOf = ({ target }: { target: Dense }): number => inner(target, apply(shape, target));
  const enqueue = (parent: number): void =>
    family.forEach((matrix, letter) => {
      const target = apply(matrix, hull.vertex(parent));
      pending.push({ parent, letter, target, priority: priorityOf({ target }) });
    });
  const addVertex = (vector: Dense, origin: Origin): number => {
    const vertex = hull.add(vector);
    origins.push(origin);
    if (origin && 'parent' in origin) {
      const weights = complex ? [1, 0] : [1];
      images[origin.parent * family.length + origin.letter] = { vertices: [vertex], weights };
    }
    enqueue(vertex);
    return vertex;
  };

  for (let seed = 0; seed < size; seed++) enqueue(seed);
  const rootVertices = roots.map((root) => {
    const vector = new Float64Array(hull.width);
    vector.set(root.vector);
    const first = addVertex(vector, root);
    root.word
      .slice(0, -1)
      .reduce(
        (parent, letter) =>
          addVertex(apply(family[letter], hull.vertex(parent)), { parent, letter }),
        first,
      );
    return first;
  });

  /** A cycle returns to its root exactly, where a programme would be wholly degenerate. */
  function asMultipleOfRoot(target: Dense): Mixture | undefined {
    for (const vertex of rootVertices) {
      const column = hull.columnTowards(vertex, target);
      const along = hull.accumulate(column, 1, new Float64Array(hull.width));
      const mixture = { columns: [column], weights: [inner(along, target) / inner(along, along)] };
      if (hull.cost(target, mixture) <= 1 + slack) return mixture;
    }
    return undefined;
  }

  const membership = new Membership(hull, 1 + slack, solver);
  try {
    for (let nextInspection = 0; pending.items.length > 0;) {
      if (hull.count >= nextInspection) {
        nextInspection = 1.1 * hull.count + 4;
        if (!(yield* inspect(wordBehind(origins, hull.count - 1), hull.count))) return undefined;
        shape = yield* shapeOf(hull);
        // The images that stick out most go first, and swallow many of the others.
        pending.reorder(priorityOf);
      }
      const { parent, letter, target } = pending.pop()!;
      const place = parent * family.length + letter;
      if (images[place]) continue;
      const mixture =
        asMultipleOfRoot(target) ?? (yield* membership.express(target, apply(shape, target)));
      if (mixture) {
        images[place] = toImage(mixture, complex);
        continue;
      }
      const stored = hull.count * family.length * (hull.width + 20);
      if (stored > MOST_STORED_NUMBERS || !(lengthOf(target) < LONGEST_VERTEX)) return undefined;
      addVertex(target, { parent, letter });
    }
    return { hull, origins, images };
  } finally {
    membership.dispose();
  }
}
