/** A complex vector. Short typed arrays take far longer to allocate than these. */
export interface Vector {
  real: number[];
  imaginary: number[];
}

/** A linear map that overwrites its argument. */
export type LinearMap = (vector: Vector) => void;

/** Up to this size the answer is exact; past it, the largest eigenvalue has long settled. */
const KRYLOV_DIMENSION = 24;
const MOST_QR_STEPS = 60;

/** The zero vector. */
export function zeroVector(size: number): Vector {
  // −0 makes the engine store floats from the start.
  return { real: new Array(size).fill(-0), imaginary: new Array(size).fill(-0) };
}

/** The Euclidean norm. */
export function norm({ real, imaginary }: Vector): number {
  let sum = 0;
  for (let index = 0; index < real.length; index++) sum += real[index] ** 2 + imaginary[index] ** 2;
  return Math.sqrt(sum);
}

/** A new vector, factor·vector. */
export function scaled(vector: Vector, factor: number): Vector {
  const result = zeroVector(vector.real.length);
  for (let index = 0; index < vector.real.length; index++) {
    result.real[index] = factor * vector.real[index];
    result.imaginary[index] = factor * vector.imaginary[index];
  }
  return result;
}

/** A fixed unit vector without any of the symmetries that eigenvectors have here. */
export function genericVector(size: number): Vector {
  const vector = zeroVector(size);
  for (let index = 0; index < size; index++) {
    vector.real[index] = Math.sin(1 + index * index * Math.SQRT2);
    vector.imaginary[index] = Math.cos(2 + index * index * Math.E);
  }
  return scaled(vector, 1 / norm(vector));
}

/** The columns of the map's Hessenberg matrix on a Krylov space, or null if it overflows. */
function arnoldi(map: LinearMap, size: number, dimension: number): Vector[] | null {
  const basis = [genericVector(size)];
  const columns: Vector[] = [];
  for (;;) {
    const image = scaled(basis[columns.length], 1);
    map(image);
    const length = norm(image);
    if (!Number.isFinite(length)) return null;
    const column = zeroVector(dimension);
    // The second pass restores the orthogonality that cancellation took.
    for (let pass = 0; pass < 2; pass++) {
      for (let row = 0; row < basis.length; row++) {
        const { real, imaginary } = basis[row];
        let partReal = 0;
        let partImaginary = 0;
        for (let at = 0; at < size; at++) {
          partReal += real[at] * image.real[at] + imaginary[at] * image.imaginary[at];
          partImaginary += real[at] * image.imaginary[at] - imaginary[at] * image.real[at];
        }
        for (let at = 0; at < size; at++) {
          image.real[at] -= partReal * real[at] - partImaginary * imaginary[at];
          image.imaginary[at] -= partReal * imaginary[at] + partImaginary * real[at];
        }
        column.real[row] += partReal;
        column.imaginary[row] += partImaginary;
      }
    }
    columns.push(column);
    const rest = norm(image);
    if (columns.length === dimension || rest <= 1e-13 * length) return columns;
    column.real[columns.length] = rest;
    basis.push(scaled(image, 1 / rest));
  }
}

/** The eigenvalue of the trailing 2×2 block that is nearer to its last entry (Wilkinson's shift). */
function shiftOf(columns: readonly Vector[], last: number): [number, number] {
  const [left, right] = [columns[last - 1], columns[last]];
  const halfReal = (left.real[last - 1] - right.real[last]) / 2;
  const halfImaginary = (left.imaginary[last - 1] - right.imaginary[last]) / 2;
  const squareReal =
    halfReal ** 2 -
    halfImaginary ** 2 +
    right.real[last - 1] * left.real[last] -
    right.imaginary[last - 1] * left.imaginary[last];
  const squareImaginary =
    2 * halfReal * halfImaginary +
    right.real[last - 1] * left.imaginary[last] +
    right.imaginary[last - 1] * left.real[last];
  const modulus = Math.sqrt(Math.hypot(squareReal, squareImaginary));
  const angle = Math.atan2(squareImaginary, squareReal) / 2;
  const [rootReal, rootImaginary] = [modulus * Math.cos(angle), modulus * Math.sin(angle)];
  const sign = halfReal * rootReal + halfImaginary * rootImaginary > 0 ? -1 : 1;
  return [
    right.real[last] + halfReal + sign * rootReal,
    right.imaginary[last] + halfImaginary + sign * rootImaginary,
  ];
}

/** H − shift = QR, then H ← RQ + shift, on rows and columns `first` to `last`, by Givens rotations. */
function stepQr(columns: readonly Vector[], first: number, last: number, shift: number[]): void {
  const addToDiagonal = (sign: number): void => {
    for (let index = first; index <= last; index++) {
      columns[index].real[index] += sign * shift[0];
      columns[index].imaginary[index] += sign * shift[1];
    }
  };
  // (x, y) ← (conj(c)·x + conj(s)·y, c·y − s·x)
  const rotate = (turn: number[], x: Vector, xAt: number, y: Vector, yAt: number): void => {
    const xReal = x.real[xAt];
    const xImaginary = x.imaginary[xAt];
    const yReal = y.real[yAt];
    const yImaginary = y.imaginary[yAt];
    x.real[xAt] = turn[0] * xReal + turn[1] * xImaginary + turn[2] * yReal + turn[3] * yImaginary;
    x.imaginary[xAt] =
      turn[0] * xImaginary - turn[1] * xReal + turn[2] * yImaginary - turn[3] * yReal;
    y.real[yAt] = turn[0] * yReal - turn[1] * yImaginary - turn[2] * xReal + turn[3] * xImaginary;
    y.imaginary[yAt] =
      turn[0] * yImaginary + turn[1] * yReal - turn[2] * xImaginary - turn[3] * xReal;
  };
  addToDiagonal(-1);
  const conjugateTurns: number[][] = [];
  for (let row = first; row < last; row++) {
    const { real, imaginary } = columns[row];
    const entries = [real[row], imaginary[row], real[row + 1], imaginary[row + 1]];
    const length = Math.hypot(...entries);
    const turn = length === 0 ? [1, 0, 0, 0] : entries.map((entry) => entry / length);
    for (let column = row; column <= last; column++) {
      rotate(turn, columns[column], row, columns[column], row + 1);
    }
    conjugateTurns.push([turn[0], -turn[1], turn[2], -turn[3]]);
  }
  for (let column = first; column < last; column++) {
    for (let row = first; row <= column + 1; row++) {
      rotate(conjugateTurns[column - first], columns[column], row, columns[column + 1], row);
    }
  }
  addToDiagonal(1);
}

/** The largest modulus of an eigenvalue, by Arnoldi's process and shifted QR. Infinity on overflow. */
export function spectralRadius(map: LinearMap, size: number, steps = KRYLOV_DIMENSION): number {
  const columns = arnoldi(map, size, Math.min(size, steps));
  if (!columns) return Infinity;
  const modulus = (row: number, column: number): number =>
    Math.sqrt(columns[column].real[row] ** 2 + columns[column].imaginary[row] ** 2);
  const negligible = 1e-14 * Math.max(...columns.map(norm));
  let radius = 0;
  for (let last = columns.length - 1, tries = 0; last >= 0;) {
    let first = last;
    while (first > 0 && modulus(first, first - 1) > negligible) first--;
    if (first === last) {
      radius = Math.max(radius, modulus(last, last));
      last--;
      tries = 0;
    } else {
      if (++tries > MOST_QR_STEPS) throw new Error('The QR iteration did not converge.');
      const shift = shiftOf(columns, last);
      // Now and then a different shift, since a symmetric spectrum can trap Wilkinson's.
      if (tries % 10 === 0) shift[0] += modulus(last, last - 1);
      stepQr(columns, first, last, shift);
    }
  }
  return radius;
}
