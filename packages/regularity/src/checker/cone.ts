import {
  absolute,
  absoluteSum,
  demand,
  dot,
  readIndex,
  readIntegers,
  readList,
  readRatio,
  transpose,
  type Check,
  type Matrix,
  type Ratio,
} from './arithmetic.js';

type Fields = Record<string, unknown>;

const WEIGHT_UNIT = 2n ** 52n;

function readNonnegative(value: unknown, name: string, length: number): bigint[] {
  const entries = readIntegers(value, name, length);
  demand(
    entries.every((entry) => entry >= 0n),
    `${name} must have no negative entry.`,
  );
  return entries;
}

/**
 * The vectors x with |x| below a convex combination of the vertices are the unit ball of a norm. Since
 * |Ax| ≤ |A|·|x|, the images of the vertices under |A| bound the norm of A.
 */
export function* checkCone(family: Matrix[], proof: Fields, upper: Ratio): Check {
  const size = family[0].rows.length;
  const scale = readRatio(proof.scale, 'A scale');
  const vertices = readList(proof.vertices, 'vertices').map((to) =>
    readNonnegative(to, 'A vertex', size),
  );
  demand(
    vertices.length > 0 && transpose(vertices).every((entries) => absoluteSum(entries) > 0n),
    'Some vertex must be positive in each coordinate.',
  );
  demand(scale.numerator > 0n, 'A scale must be positive.');
  const images = readList(proof.images, 'images', vertices.length * family.length);
  const unit = scale.denominator * WEIGHT_UNIT;
  for (const [letter, { rows, denominator }] of family.entries()) {
    const moduli = rows.map((row) => row.map(absolute));
    for (const [index, vertex] of vertices.entries()) {
      const image = Object(images[index * family.length + letter]) as Fields;
      const used = readList(image.vertices, "An image's vertices").map(
        (to) => vertices[readIndex(to, "A vertex's number", 0, vertices.length - 1)],
      );
      const weights = readNonnegative(image.weights, "An image's weights", used.length);
      const cover = (i: number): bigint =>
        used.reduce((sum, other, term) => sum + weights[term] * other[i], 0n);
      demand(
        absoluteSum(weights) * scale.numerator * upper.denominator <= upper.numerator * unit &&
          moduli.every(
            (row, i) => dot(row, vertex) * unit <= cover(i) * scale.numerator * denominator,
          ),
        `The image of vertex ${index} is not shown to lie within the upper bound.`,
      );
      yield 30 * size ** 2;
    }
  }
}

/** If P ≥ 0 and Px ≥ r·x for some x ≥ 0 other than 0, the powers of P grow at least like those of r. */
export function checkGrowth(factors: Matrix[], value: unknown, lower: Ratio): void {
  const vector = readNonnegative(value, 'growingVector', factors[0].rows.length);
  let [image, least] = [vector, 1n];
  for (const { rows, denominator } of factors) {
    demand(
      rows.every((row) => row.every((entry) => entry >= 0n)),
      'A growing vector needs factors without negative entries.',
    );
    image = rows.map((row) => dot(row, image) * lower.denominator);
    least *= denominator * lower.numerator;
  }
  demand(
    absoluteSum(vector) > 0n && image.every((entry, i) => entry >= least * vector[i]),
    'The growing vector does not show that the product reaches the lower bound.',
  );
}
