/** A vector, or a square matrix stored row by row. */
export type Dense = Float64Array;

/** The number of rows of a square matrix. */
export const sizeOf = (matrix: Dense): number => Math.sqrt(matrix.length);

/** The identity matrix. */
export function identity(size: number): Dense {
  const matrix = new Float64Array(size * size);
  for (let index = 0; index < size; index++) matrix[index * (size + 1)] = 1;
  return matrix;
}

/** The transpose. */
export function transposed(matrix: Dense): Dense {
  const size = sizeOf(matrix);
  const result = new Float64Array(matrix.length);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) result[j * size + i] = matrix[i * size + j];
  }
  return result;
}

/** left·right. The result must not be one of the factors. */
export function times(
  left: Dense,
  right: Dense,
  result: Dense = new Float64Array(left.length),
): Dense {
  const size = sizeOf(left) | 0;
  for (let row = 0; row < left.length; row += size) {
    let j = 0;
    for (; j + 4 <= size; j += 4) {
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let k = 0, at = j; k < size; k++, at += size) {
        const factor = left[row + k];
        first += factor * right[at];
        second += factor * right[at + 1];
        third += factor * right[at + 2];
        fourth += factor * right[at + 3];
      }
      result[row + j] = first;
      result[row + j + 1] = second;
      result[row + j + 2] = third;
      result[row + j + 3] = fourth;
    }
    for (; j < size; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += left[row + k] * right[k * size + j];
      result[row + j] = sum;
    }
  }
  return result;
}

/** matrix·vector. A complex vector, real parts first, is mapped part by part. */
export function apply(
  matrix: Dense,
  vector: Dense,
  image: Dense = new Float64Array(vector.length),
): Dense {
  const size = sizeOf(matrix) | 0;
  for (let part = 0; part < vector.length; part += size) {
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0; j < size; j++) sum += matrix[i * size + j] * vector[part + j];
      image[part + i] = sum;
    }
  }
  return image;
}

/** The inner product. */
export function inner(first: Dense, second: Dense): number {
  let sum = 0;
  for (let index = 0; index < first.length; index++) sum += first[index] * second[index];
  return sum;
}

/** The Euclidean length, which for a matrix is the Frobenius norm. */
export const lengthOf = (values: Dense): number => Math.sqrt(inner(values, values));

/** Scales to length 1, in place, and returns the length before. Zero stays zero. */
export function normalize(values: Dense): number {
  const length = lengthOf(values);
  if (length > 0) for (let index = 0; index < values.length; index++) values[index] /= length;
  return length;
}

/** The upper triangular R with RᵀR = matrix, or `undefined` if that is not positive definite. */
export function cholesky(matrix: Dense): Dense | undefined {
  const size = sizeOf(matrix) | 0;
  const lower = new Float64Array(matrix.length);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= lower[i * size + k] * lower[j * size + k];
      if (j === i && !(rest > 0)) return undefined;
      lower[i * size + j] = j === i ? Math.sqrt(rest) : rest / lower[j * size + j];
    }
  }
  return transposed(lower);
}

/** The inverse of an upper triangular matrix. */
export function invertTriangular(matrix: Dense): Dense {
  const size = sizeOf(matrix) | 0;
  const inverse = identity(size);
  for (let i = 0; i < size; i++) {
    for (let j = i; j < size; j++) {
      let rest = inverse[i * size + j];
      for (let k = i; k < j; k++) rest -= inverse[i * size + k] * matrix[k * size + j];
      inverse[i * size + j] = rest / matrix[j * size + j];
    }
  }
  return inverse;
}

/** A fixed vector with no structure, in place of a random one. */
export function genericVector(size: number): Dense {
  return Float64Array.from({ length: size }, (_, index) => Math.sin(1 + 7.3 * (index + 1) ** 2));
}

/** left·rightᵀ, in blocks of two by two. Of a symmetric result only half is computed. */
export function timesTransposed(
  left: Dense,
  right: Dense,
  symmetric: boolean,
  result: Dense,
): void {
  const size = sizeOf(left) | 0;
  for (let row = 0; row < size; row += 2) {
    const nextRow = row + 1 < size ? row + 1 : row;
    for (let column = symmetric ? row : 0; column < size; column += 2) {
      const nextColumn = column + 1 < size ? column + 1 : column;
      const [i, nextI, j, nextJ] = [row * size, nextRow * size, column * size, nextColumn * size];
      let topLeft = 0;
      let topRight = 0;
      let bottomLeft = 0;
      let bottomRight = 0;
      for (let k = 0; k < size; k++) {
        const top = left[i + k];
        const bottom = left[nextI + k];
        const first = right[j + k];
        const second = right[nextJ + k];
        topLeft += top * first;
        topRight += top * second;
        bottomLeft += bottom * first;
        bottomRight += bottom * second;
      }
      result[i + column] = topLeft;
      result[i + nextColumn] = topRight;
      result[nextI + column] = bottomLeft;
      result[nextI + nextColumn] = bottomRight;
    }
  }
  if (!symmetric) return;
  for (let i = 1; i < size; i++) {
    for (let j = 0; j < i; j++) result[i * size + j] = result[j * size + i];
  }
}
