// Linear algebra modulo primes below 2^22. A float holds a sum of 512 products of residues exactly,
// so inner loops never reduce.

/** A vector, a row-major matrix or a polynomial (constant term first) of residues. */
export type Residues = Float64Array;

/** The primes below 2^22, descending. */
export function* primes(): Generator<number, never> {
  for (let candidate = 2 ** 22 - 1; ; candidate -= 2) {
    let divisor = 3;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor += 2;
    if (divisor * divisor > candidate) yield candidate;
  }
}

/** The residue of an integer below 2^53 in magnitude. */
export function modulo(value: number, prime: number): number {
  const rest = value - Math.floor(value / prime) * prime;
  return rest < 0 ? rest + prime : rest;
}

/** The inverse of a residue, or 0 for 0. */
export function invert(value: number, prime: number): number {
  let result = 1;
  for (let exponent = prime - 2; exponent > 0; exponent >>= 1) {
    if (exponent & 1) result = modulo(result * value, prime);
    value = modulo(value * value, prime);
  }
  return result;
}

const LIMB_BITS = 24;
// Each term is below 2^46, so this many add up exactly.
const LIMBS_PER_SUM = 64;
const LEAST_LENGTH_TO_KEEP = 256;
const knownLimbs = new WeakMap<readonly bigint[], Int32Array[]>();

/** Signed digits, least significant first. A matrix meets many primes, and BigInt division is slow. */
function limbsOf(values: readonly bigint[]): Int32Array[] {
  const limbs: Int32Array[] = [];
  const shift = BigInt(LIMB_BITS);
  values.forEach((value, index) => {
    const sign = value < 0n ? -1 : 1;
    for (let rest = value < 0n ? -value : value, place = 0; rest > 0n; rest >>= shift, place++) {
      limbs[place] ??= new Int32Array(values.length);
      limbs[place][index] = sign * Number(BigInt.asUintN(LIMB_BITS, rest));
    }
  });
  return limbs;
}

/** The residues of integers. A long list must not change afterwards. */
export function toResidues(values: readonly bigint[], prime: number): Residues {
  const limbs = knownLimbs.get(values) ?? limbsOf(values);
  if (values.length >= LEAST_LENGTH_TO_KEEP) knownLimbs.set(values, limbs);
  const residues = new Float64Array(values.length);
  for (let place = 0, weight = 1; place < limbs.length; place++) {
    const limb = limbs[place];
    for (let index = 0; index < limb.length; index++) residues[index] += weight * limb[index];
    weight = modulo(weight * 2 ** LIMB_BITS, prime);
    if ((place + 1) % LIMBS_PER_SUM > 0 && place < limbs.length - 1) continue;
    for (let index = 0; index < limb.length; index++)
      residues[index] = modulo(residues[index], prime);
  }
  return residues;
}

/** matrix·vector. */
function applyModulo(matrix: Residues, vector: Residues, prime: number): Residues {
  const size = vector.length;
  const image = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let j = 0; j < size; j++) sum += matrix[i * size + j] * vector[j];
    image[i] = modulo(sum, prime);
  }
  return image;
}

/** A growing subspace, held as rows that each start with 1 in a column of their own. */
export class Echelon {
  readonly rows: Residues[] = [];
  readonly pivots: number[] = [];

  constructor(
    readonly size: number,
    readonly prime: number,
  ) {}

  private eliminate(vector: Residues, firstRow: number): void {
    const { size, prime, rows, pivots } = this;
    for (let index = firstRow; index < rows.length; index++) {
      const factor = modulo(vector[pivots[index]], prime);
      if (factor === 0) continue;
      const row = rows[index];
      for (let j = pivots[index]; j < size; j++) vector[j] -= factor * row[j];
    }
    for (let j = 0; j < size; j++) vector[j] = modulo(vector[j], prime);
  }

  /** Adds a vector, and tells whether the dimension grew. */
  add(vector: Residues): boolean {
    const row = vector.slice();
    this.eliminate(row, 0);
    const pivot = row.findIndex((entry) => entry !== 0);
    if (pivot < 0) return false;
    const inverse = invert(row[pivot], this.prime);
    for (let j = pivot; j < this.size; j++) row[j] = modulo(row[j] * inverse, this.prime);
    this.rows.push(row);
    this.pivots.push(pivot);
    return true;
  }

  /** The reduced echelon form, which depends on the subspace alone. */
  reduced(): { pivots: number[]; rows: Residues[] } {
    for (let index = this.rows.length - 2; index >= 0; index--) {
      this.eliminate(this.rows[index], index + 1);
    }
    const pivots = this.pivots.toSorted((first, second) => first - second);
    return { pivots, rows: pivots.map((pivot) => this.rows[this.pivots.indexOf(pivot)]) };
  }

  /** A basis of the vectors that are orthogonal to the subspace. */
  kernel(): Residues[] {
    const { pivots, rows } = this.reduced();
    const basis: Residues[] = [];
    for (let free = 0; free < this.size; free++) {
      if (pivots.includes(free)) continue;
      const vector = new Float64Array(this.size);
      vector[free] = 1;
      pivots.forEach((pivot, row) => (vector[pivot] = modulo(-rows[row][free], this.prime)));
      basis.push(vector);
    }
    return basis;
  }
}

/** The span of the rows of a row-major matrix that is `width` wide. */
export function rowSpace(matrix: Residues, width: number, prime: number): Echelon {
  const space = new Echelon(width, prime);
  for (let start = 0; start < matrix.length; start += width) {
    space.add(matrix.subarray(start, start + width));
  }
  return space;
}

/** The smallest invariant subspace that holds the seeds. It stops early at a known `dimension`. */
export function spin(
  family: readonly Residues[],
  seeds: readonly Residues[],
  prime: number,
  dimension = Infinity,
): Echelon {
  const space = new Echelon(Math.sqrt(family[0].length), prime);
  const enough = Math.min(dimension, space.size);
  for (const seed of seeds) if (space.rows.length < enough) space.add(seed);
  for (let next = 0; next < space.rows.length; next++) {
    for (const matrix of family) {
      if (space.rows.length >= enough) return space;
      space.add(applyModulo(matrix, space.rows[next], prime));
    }
  }
  return space;
}

function trimmed(polynomial: Residues): Residues {
  return polynomial.subarray(0, polynomial.findLastIndex((entry) => entry !== 0) + 1);
}

/** Long division of polynomials. The zero polynomial has no coefficients. */
export function dividePolynomials(
  dividend: Residues,
  divisor: Residues,
  prime: number,
): { quotient: Residues; remainder: Residues } {
  const rest = dividend.slice();
  const degree = divisor.length - 1;
  const quotient = new Float64Array(Math.max(0, rest.length - degree));
  const inverse = divisor[degree] === 1 ? 1 : invert(divisor[degree], prime);
  for (let power = quotient.length - 1; power >= 0; power--) {
    quotient[power] = modulo(rest[power + degree] * inverse, prime);
    for (let j = 0; j <= degree; j++) {
      rest[power + j] = modulo(rest[power + j] - quotient[power] * divisor[j], prime);
    }
  }
  return { quotient, remainder: trimmed(rest) };
}

/** The monic polynomial p of least degree with p(matrix)·vector = 0. */
export function minimalPolynomial(matrix: Residues, vector: Residues, prime: number): Residues {
  const size = vector.length;
  const krylov = new Float64Array(size * (size + 1));
  for (let power = 0; power <= size; power++) {
    vector.forEach((entry, row) => (krylov[row * (size + 1) + power] = entry));
    vector = applyModulo(matrix, vector, prime);
  }
  return trimmed(rowSpace(krylov, size + 1, prime).kernel()[0]);
}

/** The polynomial with the same roots, each once. */
export function squareFreePart(polynomial: Residues, prime: number): Residues {
  let common = polynomial;
  let rest: Residues = polynomial.slice(1).map((entry, j) => modulo(entry * (j + 1), prime));
  while (rest.length > 0) [common, rest] = [rest, dividePolynomials(common, rest, prime).remainder];
  return dividePolynomials(polynomial, common, prime).quotient;
}

/** polynomial(matrix)·vector. */
export function applyPolynomial(
  polynomial: Residues,
  matrix: Residues,
  vector: Residues,
  prime: number,
): Residues {
  return polynomial.reduceRight<Residues>(
    (sum, coefficient) =>
      applyModulo(matrix, sum, prime).map((to, i) => modulo(to + coefficient * vector[i], prime)),
    new Float64Array(vector.length),
  );
}
