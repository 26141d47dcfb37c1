import {
  absolute,
  absoluteSum,
  bitLength,
  ceilingRoot,
  demand,
  dot,
  multiply,
  readIndex,
  readInteger,
  readIntegers,
  readList,
  readRatio,
  readRows,
  transpose,
  type Check,
  type Matrix,
  type Ratio,
  type Rows,
} from './arithmetic.js';

type Fields = Record<string, unknown>;

const DEEPEST_PRODUCT = 200;

/** Reads an upper triangular matrix with a positive diagonal, which is therefore invertible. */
export function readBasis(value: unknown, size: number): Rows {
  const basis = readRows(value, 'A basis', size, size);
  demand(
    basis.every((row, index) => row[index] > 0n && absoluteSum(row.slice(0, index)) === 0n),
    'A basis must be upper triangular, with a positive diagonal.',
  );
  return basis;
}

/** RᵀR. */
function gram(rows: Rows): Rows {
  const columns = transpose(rows);
  const lower = columns.map((column, i) => columns.slice(0, i + 1).map((to) => dot(column, to)));
  return lower.map((_, i) => lower.map((__, j) => (j <= i ? lower[i][j] : lower[j][i])));
}

/**
 * A sufficient test that a symmetric G is positive definite. After scaling G to about 2^240, it
 * finds integers with G = LLᵀ + shift·I + E, where no entry of E exceeds shift/n.
 */
export function isPositiveDefinite(matrix: Rows): boolean {
  const size = matrix.length;
  const excess = BigInt(bitLength(absoluteSum(matrix.map((row, index) => row[index]))) - 240);
  // Entries of L's diagonal are at most 2^120, and rounding leaves at most twice that, plus 1.
  const shift = BigInt(size) << 122n;
  const factor: Rows = [];
  for (let i = 0; i < size; i++) {
    const row: bigint[] = [];
    for (let j = 0; j < i; j++) {
      row.push(((matrix[i][j] >> excess) - dot(row, factor[j])) / factor[j][j]);
    }
    const pivot = (matrix[i][i] >> excess) - shift - dot(row, row);
    if (pivot <= 0n) return false;
    factor.push([...row, ceilingRoot(pivot)]);
  }
  return true;
}

/** Every long product is a chain of leaves and a short rest, so the leaves bound the growth. */
export function* checkEllipsoid(family: Matrix[], proof: Fields, upper: Ratio): Check {
  const size = family[0].rows.length;
  const basis = readBasis(proof.basis, size);
  const form = gram(basis);
  // image/scale is R·P/upper^depth, for the product P of the node.
  function* visit(node: unknown, image: Rows, scale: bigint, depth: number): Check {
    demand(depth <= DEEPEST_PRODUCT, `A tree of products may be ${DEEPEST_PRODUCT} deep at most.`);
    yield size ** 3;
    if (depth > 0 && readList(node, 'A node').length === 0) {
      const [formWeight, imageWeight] = [scale ** 2n, upper.denominator ** BigInt(2 * depth)];
      const slack = gram(image).map((row, i) =>
        row.map((entry, j) => form[i][j] * formWeight - entry * imageWeight),
      );
      demand(isPositiveDefinite(slack), 'The norm of a product exceeds the upper bound.');
      return;
    }
    for (const [index, child] of readList(node, 'A node', family.length).entries()) {
      const { rows, denominator } = family[index];
      yield* visit(child, multiply(image, rows), scale * denominator * upper.numerator, depth + 1);
    }
  }
  yield* visit(proof.tree, basis, 1n, 0);
}

/** R·A·R⁻¹, by solving X·R = det(R)·R·A, whose solution is integral. */
export function* changeBasis({ rows, denominator }: Matrix, basis: Rows): Check<Matrix> {
  const determinant = basis.reduce((product, row, index) => product * row[index], 1n);
  const columns = transpose(basis);
  const result: Rows = [];
  for (const row of multiply(basis, rows)) {
    const solved: bigint[] = [];
    row.forEach((entry, j) =>
      solved.push((entry * determinant - dot(solved, columns[j])) / basis[j][j]),
    );
    result.push(solved);
    yield 100 * row.length ** 2;
  }
  return { rows: result, denominator: denominator * determinant };
}

/**
 * In the norm whose unit ball is the polytope, vertices have norm at most 1 and a remainder r has
 * norm at most ‖r‖₁/radius. That bounds the image of each vertex, and so the norm of each matrix.
 */
export function* checkPolytope(family: Matrix[], proof: Fields, upper: Ratio): Check {
  const size = family[0].rows.length;
  const basis = readBasis(proof.basis, size);
  const parts = proof.complex === true ? 2 : 1;
  const radius = readInteger(proof.radius, 'A radius');
  const scale = readRatio(proof.scale, 'A scale');
  demand(radius > 0n && scale.numerator > 0n, 'A radius and a scale must be positive.');
  const vertices = [
    ...basis.map((_, unit) =>
      Array.from({ length: parts * size }, (__, index) => (index === unit ? radius : 0n)),
    ),
    ...readList(proof.vertices, 'vertices').map((to) => readIntegers(to, 'A vertex', parts * size)),
  ];
  const images = readList(proof.images, 'images', vertices.length * family.length);

  /** The sum that a combination describes, and the sum of the moduli of its weights. */
  function combine(combination: Fields): { sum: bigint[]; cost: bigint } {
    const used = readList(combination.vertices, "An image's vertices");
    const weights = readIntegers(combination.weights, "An image's weights", parts * used.length);
    const sum = new Array<bigint>(parts * size).fill(0n);
    let cost = 0n;
    used.forEach((entry, term) => {
      const first = parts === 2 ? -vertices.length : 0;
      const index = readIndex(entry, "A vertex's number", first, vertices.length - 1);
      const vertex = vertices[index < 0 ? -1 - index : index];
      const real = weights[parts * term];
      if (parts === 1) {
        for (let i = 0; i < size; i++) sum[i] += real * vertex[i];
        cost += absolute(real);
        return;
      }
      const imaginary = weights[2 * term + 1];
      for (let i = 0; i < size; i++) {
        const y = index < 0 ? -vertex[size + i] : vertex[size + i];
        sum[i] += real * vertex[i] - imaginary * y;
        sum[size + i] += real * y + imaginary * vertex[i];
      }
      cost += ceilingRoot(real * real + imaginary * imaginary);
    });
    return { sum, cost };
  }

  for (const [letter, original] of family.entries()) {
    const matrix = yield* changeBasis(original, basis);
    for (const [index, vertex] of vertices.entries()) {
      const combination = Object(images[index * family.length + letter]) as Fields;
      const { sum, cost } = combine(combination);
      const denominator =
        scale.denominator * readInteger(combination.denominator ?? String(2 ** 52), 'denominator');
      demand(denominator > 0n, 'A denominator must be positive.');
      const image = (parts === 1 ? [vertex] : [vertex.slice(0, size), vertex.slice(size)]).flatMap(
        (part) => matrix.rows.map((row) => dot(row, part)),
      );
      // Both terms of the norm are over denominator·matrix.denominator·radius.
      const weight = scale.numerator * matrix.denominator;
      const remainder = absoluteSum(image.map((entry, i) => entry * denominator - weight * sum[i]));
      demand(
        (cost * weight * radius + remainder) * upper.denominator <=
          upper.numerator * denominator * matrix.denominator * radius,
        `The image of vertex ${index} is not shown to lie within the upper bound.`,
      );
      yield 120 * (parts * size) ** 2;
    }
  }
}
