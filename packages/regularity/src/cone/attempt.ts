// Nonnegative matrices keep the positive cone, so a polytope need only lie above the images of its
// vertices, and not hold them. That takes few vertices in any dimension (Guglielmi and Protasov).
import { exactRational } from '@anisogrid/laurent';
import type { Integer } from '../checker/certificate.js';
import { apply, inner, lengthOf, sizeOf, type Dense } from '../floating/dense.js';
import { wordBehind, type Image, type Origin } from '../polytope/grow.js';
import { fractionText, toInteger } from '../polytope/proof.js';
import type { Attempt } from '../words/attempt.js';
import { Queue } from '../words/queue.js';
import { findCover, weightOf } from './cover.js';
import { perronVector } from './perron.js';
import { Growth } from './products.js';

// The first vertex has all its entries this large, beside roots of length 1, and gives an interior.
const SEED_ENTRY = 2 ** -20;
const SMALLEST_ENTRY = 2 ** -70;
const LONGEST_VERTEX = 1e6;
const MOST_STORED_NUMBERS = 2e6;

/** The vectors times one power of two, which makes them integers. */
export function asIntegers(vectors: Dense[]): Integer[][] {
  const smallest = vectors.reduce(
    (least, vector) => vector.reduce((low, to) => (to > 0 && to < low ? to : low), least),
    1,
  );
  const unit = 2 ** (53 - Math.floor(Math.log2(smallest)));
  return vectors.map((vector) => Array.from(vector, (entry) => toInteger(entry * unit)));
}

/** By a polytope in the positive cone. The frame must keep the coordinates. */
export const byCone: Attempt = function* (frame, { scale, slack, words, rivals, inspect }) {
  const family = frame.family.map((matrix) => matrix.map((entry) => entry / scale));
  const size = sizeOf(family[0]);
  const vertices: Dense[] = [];
  const origins: Origin[] = [];
  const images: Image[] = [];
  const pending = new Queue<{ parent: number; letter: number; target: Dense; priority: number }>();
  const addVertex = (vector: Dense, origin: Origin): void => {
    const vertex = vector.map((entry) => entry && Math.max(entry, SMALLEST_ENTRY));
    const parent = vertices.push(vertex) - 1;
    origins.push(origin);
    family.forEach((matrix, letter) => {
      const target = apply(matrix, vertex);
      // Long images go first, and cover many of the others.
      pending.push({ parent, letter, target, priority: inner(target, target) });
    });
  };

  addVertex(new Float64Array(size).fill(SEED_ENTRY), undefined);
  for (const word of words) {
    const vector = yield* perronVector(family, word, rivals[0].value / scale);
    if (!(yield* findCover(vector, vertices, 1))) addVertex(vector, { word, vector });
  }
  const growth = new Growth(family);
  const rounding = 1 + (size + 4) * Number.EPSILON;
  for (let nextInspection = vertices.length + 4; pending.items.length > 0;) {
    const { parent, letter, target } = pending.pop()!;
    const cover = yield* findCover(target, vertices, 1 + slack);
    images[parent * family.length + letter] = cover ?? {
      vertices: [vertices.length],
      weights: [rounding],
    };
    if (cover) continue;
    const stored = vertices.length * family.length * size;
    if (stored > MOST_STORED_NUMBERS || !(lengthOf(target) < LONGEST_VERTEX)) return undefined;
    addVertex(target, { parent, letter });
    if (vertices.length < nextInspection) continue;
    nextInspection = 1.1 * vertices.length + 2;
    // Only a product that seems to outgrow the scale is worth multiplying out.
    growth.best = { word: [], value: 1 - slack };
    yield* growth.considerEndings(wordBehind(origins, vertices.length - 1));
    if (!(yield* inspect(growth.best.word, vertices.length))) return undefined;
  }
  const heaviest = images.reduce((most, image) => Math.max(most, weightOf(image)), 0);
  return {
    value: scale * frame.unit * heaviest * rounding,
    checkingWork: 30 * images.length * size ** 2,
    proof: () => ({
      kind: 'cone',
      vertices: asIntegers(vertices),
      scale: fractionText(exactRational(scale).mul(exactRational(frame.unit))),
      images: images.map(({ vertices: used, weights }) => ({
        vertices: used,
        weights: weights.map((weight) => toInteger(Math.ceil(weight * 2 ** 52))),
      })),
    }),
  };
};
