import {
  describeValue,
  exponentAt,
  InputError,
  product,
  triangularBasis,
} from '@anisogrid/basics/internal';
import {
  adjugateOf,
  applyMatrix,
  determinantOf,
  spectrumOf,
  type IntegerMatrix,
} from './integer-matrix.js';

/** One factor for all axes, one per axis, or a matrix as a list of rows. */
export type DilationLike = number | readonly number[] | IntegerMatrix | Dilation;

const MOST_COSETS = 2 ** 18;
// These keep the entries of the adjugate, times any index of a mask, exact in floats.
const MOST_MATRIX_ROWS = 4;
const LARGEST_MATRIX_ENTRY = 256;
const MODULUS_ROUNDING = 1e-12;

function checkedEntry(entry: unknown, mayBeZero: boolean): number {
  if (Number.isSafeInteger(entry) && (mayBeZero || entry !== 0)) return (entry as number) + 0;
  throw new InputError(
    `A dilation must be a whole number${mayBeZero ? '' : ' other than 0'}, got ${describeValue(entry)}.`,
  );
}

function rowsOf(value: unknown, variables: number | undefined): number[][] {
  const list: unknown[] = Array.isArray(value) ? value : new Array(variables ?? 1).fill(value);
  const isMatrix = list.some(Array.isArray);
  if (isMatrix && !list.every((row) => Array.isArray(row) && row.length === list.length)) {
    throw new InputError(`A dilation matrix must be square, got ${JSON.stringify(list)}.`);
  }
  if (list.length !== (variables ?? Math.max(list.length, 1))) {
    throw new InputError(
      `The dilation ${isMatrix ? JSON.stringify(list) : `[${list.join(', ')}]`} needs one ` +
        `${isMatrix ? 'row' : 'factor'} per axis of the mask, which has ${variables ?? 'some'}.`,
    );
  }
  if (isMatrix) return (list as unknown[][]).map((row) => row.map((to) => checkedEntry(to, true)));
  return list.map((factor, i) => list.map((_, j) => (i === j ? checkedEntry(factor, false) : 0)));
}

/** The shorter point. A tie goes to the one nearer the first axis, so that opposite cosets match. */
function shorter(first: number[], second: number[]): number[] {
  const rank = (point: number[]): number[] => [
    point.reduce((sum, index) => sum + index * index, 0),
    ...point.map(Math.abs).reverse(),
    ...point.map((index) => -index),
  ];
  const other = rank(second);
  return rank(first).reduce((order, key, at) => order || key - other[at], 0) <= 0 ? first : second;
}

/**
 * An integer matrix M that is expanding, with every eigenvalue above 1 in modulus, or a diagonal one of
 * positive factors, where a factor of 1 leaves its axis unrefined. It splits ℤᵈ into |det M| cosets.
 */
export class Dilation {
  /** The rows of M. */
  readonly matrix: IntegerMatrix;
  /** det M, with its sign. */
  readonly determinant: number;
  /** The diagonal, if M has no other entries. Some factors may be negative. */
  readonly diagonal: readonly number[] | null;
  /** The least and the greatest modulus of an eigenvalue. */
  readonly moduli: readonly [least: number, greatest: number];
  /** Whether M is diagonalisable with eigenvalues of one modulus, so that all directions scale alike. */
  readonly isIsotropic: boolean;
  readonly #adjugate: IntegerMatrix;
  /** A triangular basis of Mℤᵈ. The box under its diagonal holds one point of each coset. */
  readonly #basis: IntegerMatrix;
  #digits?: IntegerMatrix;

  private constructor(matrix: number[][]) {
    const isDiagonal = matrix.every((row, i) => row.every((entry, j) => i === j || entry === 0));
    const diagonal = matrix.map((row, axis) => row[axis]);
    const isPositive = isDiagonal && diagonal.every((factor) => factor > 0);
    const isLarge =
      matrix.length > MOST_MATRIX_ROWS ||
      matrix.flat().some((entry) => Math.abs(entry) > LARGEST_MATRIX_ENTRY);
    if (!isDiagonal && isLarge) {
      throw new InputError(
        `A dilation matrix may have ${MOST_MATRIX_ROWS} rows, and entries up to ${LARGEST_MATRIX_ENTRY}.`,
      );
    }
    this.matrix = Object.freeze(matrix.map((row) => Object.freeze(row)));
    this.determinant = determinantOf(matrix);
    if (this.cosets > MOST_COSETS) {
      throw new InputError(
        `The factors of the dilation multiply to ${this.cosets}; the limit is ${MOST_COSETS}.`,
      );
    }
    const { moduli, diagonalizable } =
      isDiagonal || this.cosets === 0
        ? { moduli: isDiagonal ? diagonal.map(Math.abs) : [0], diagonalizable: true }
        : spectrumOf(matrix);
    const [least, greatest] = [Math.min(...moduli), Math.max(...moduli)];
    if (!isPositive && !(least > 1 + MODULUS_ROUNDING)) {
      throw new InputError(
        `The dilation ${JSON.stringify(matrix)} is not expanding: every eigenvalue must be above 1 ` +
          `in modulus, and one has ${Number(least.toPrecision(6))}.`,
      );
    }
    const hasOneModulus = greatest <= least * (1 + MODULUS_ROUNDING);
    const mean = isDiagonal ? least : this.cosets ** (1 / matrix.length);
    this.diagonal = isDiagonal ? Object.freeze(diagonal) : null;
    this.moduli = hasOneModulus ? [mean, mean] : [least, greatest];
    this.isIsotropic = hasOneModulus && diagonalizable;
    this.#adjugate = adjugateOf(matrix);
    this.#basis = triangularBasis(matrix.map((_, column) => matrix.map((row) => row[column])));
  }

  /** Checks a dilation, also one that was cloned. A lone number serves each of the `variables`. */
  static from(value: DilationLike, variables?: number): Dilation {
    if (value instanceof Dilation && value.variables === (variables ?? value.variables)) {
      return value;
    }
    const isObject = typeof value === 'object' && value !== null && 'matrix' in value;
    return new Dilation(rowsOf(isObject ? value.matrix : value, variables));
  }

  /** The number of rows, d. */
  get variables(): number {
    return this.matrix.length;
  }

  /** The number of cosets, |det M|. */
  get cosets(): number {
    return Math.abs(this.determinant);
  }

  /** The diagonal, if M has no other entries and these are positive. */
  get factors(): readonly number[] | null {
    return this.diagonal?.every((factor) => factor > 0) ? this.diagonal : null;
  }

  /**
   * One point of each coset, 0 first. With `factors` these are the γ with 0 ≤ γᵢ < mᵢ, in lexicographic
   * order. Otherwise they are short, which keeps transition matrices small.
   */
  get digits(): IntegerMatrix {
    const shape = this.#basis.map((vector, axis) => vector[axis]);
    const box = { firstIndex: shape.map(() => 0), shape };
    const reach = this.diagonal ? 0 : 1;
    return (this.#digits ??= Array.from({ length: product(shape) }, (_, position) => {
      const point = exponentAt(box, position);
      if (this.factors) return point;
      const quotient = this.applyInverse(point).map(Math.round);
      const around = {
        firstIndex: quotient.map((index) => index - reach),
        shape: shape.map(() => 2 * reach + 1),
      };
      return Array.from({ length: product(around.shape) }, (_, place) =>
        this.apply(exponentAt(around, place)).map((index, axis) => point[axis] - index),
      ).reduce(shorter);
    }));
  }

  /** M·point. */
  apply(point: readonly number[]): number[] {
    return applyMatrix(this.matrix, point);
  }

  /** M⁻¹·point. It is exact for the points of Mℤᵈ. */
  applyInverse(point: readonly number[]): number[] {
    return applyMatrix(this.#adjugate, point).map((entry) => entry / this.determinant + 0);
  }

  /** The place in `digits` of the coset that holds an integer point. */
  cosetOf(point: readonly number[]): number {
    const rest = [...point];
    return this.#basis.reduce((place, vector, axis) => {
      const times = Math.floor(rest[axis] / vector[axis]);
      for (let later = axis; later < rest.length; later++) rest[later] -= times * vector[later];
      return place * vector[axis] + rest[axis];
    }, 0);
  }

  /** Writes an integer point as M·quotient + digits[coset]. */
  divide(point: readonly number[]): { quotient: number[]; coset: number } {
    const coset = this.cosetOf(point);
    const digit = this.digits[coset];
    return { quotient: this.applyInverse(point.map((index, axis) => index - digit[axis])), coset };
  }

  /** Mᵀ. A symbol's zero conditions sit at the angles 2π·M⁻ᵀγ, for the digits γ of this. */
  transposed(): Dilation {
    return new Dilation(this.matrix.map((_, column) => this.matrix.map((row) => row[column])));
  }

  /** The `factors` if there are any, and otherwise the rows. */
  toJSON(): readonly number[] | IntegerMatrix {
    return this.factors ?? this.matrix;
  }

  /** `2,3`, `-2` or `[[1,-1],[1,1]]`. */
  toString(): string {
    return this.diagonal?.join(',') ?? JSON.stringify(this.matrix);
  }
}
