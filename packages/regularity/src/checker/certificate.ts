/** An integer: a JSON number below 2^53 in magnitude, or decimal digits as text. */
export type Integer = number | string;

/** A complete tree of products: a leaf is `[]`, and any other node has one child per matrix. */
export type ProductTree = ProductTree[];

/** A vector as scale·Σ weights[j]·vertex[vertices[j]]/denominator, plus a small remainder. */
export interface Combination {
  /** In a complex polytope, −1 − j stands for the conjugate of vertex j. */
  vertices: number[];
  /** In a complex polytope, a real and an imaginary part per vertex. */
  weights: Integer[];
  /** The default is 2^52. */
  denominator?: Integer;
}

/** Each matrix maps the absolutely convex hull of the vertices into a multiple of itself. */
export interface PolytopeProof {
  kind: 'polytope';
  /** An upper triangular R, row-major. Vertices are in the coordinates y = Rx. */
  basis: Integer[];
  complex: boolean;
  /** Vertices 0 to n − 1 are this multiple of the unit vectors, and are not listed. */
  radius: Integer;
  /** The other vertices. A complex one has its real parts, then its imaginary parts. */
  vertices: Integer[][];
  scale: string;
  /** The image of vertex v under matrix k is entry v·(number of matrices) + k. */
  images: Combination[];
}

/** Each form has a complete tree of products, and each leaf falls under one of the forms. */
interface FormsProof {
  kind: 'forms';
  /** An upper triangular R, row-major. Forms are in the coordinates y = Rx. */
  basis: Integer[];
  /** What the matrices are divided by. */
  scale: string;
  /** Symmetric and positive definite, row-major. */
  forms: Integer[][];
  /** The nodes below each root, in preorder: "." branches, and a digit names a leaf's form. */
  trees: string[];
}

/** Each matrix, with its signs dropped, maps each vertex below a combination of the vertices. */
interface ConeProof {
  kind: 'cone';
  /** No entry is negative, and each coordinate is positive in some vertex. */
  vertices: Integer[][];
  scale: string;
  /** In the order of a polytope's. The weights are over 2^52, and none is negative. */
  images: Omit<Combination, 'denominator'>[];
}

/** A reason why one diagonal block obeys the upper bound. */
export type BlockProof =
  /** No absolute row sum is above the bound. */
  | { kind: 'row-sums' }
  /** The block has one matrix, and a high power of it is small enough. */
  | { kind: 'powers' }
  /** In the norm ‖Rx‖₂, no leaf of length k is above the k-th power of the bound. */
  | { kind: 'ellipsoid'; basis: Integer[]; tree: ProductTree }
  | FormsProof
  | ConeProof
  | PolytopeProof;

/** A reason why a family obeys the upper bound. */
export type Proof =
  | BlockProof
  /** Entry (i, j) of each matrix is multiplied by 2^(exponents[i] − exponents[j]). */
  | { kind: 'balance'; exponents: number[]; proof: Proof }
  /**
   * An invariant subspace. Its basis is the identity in the rows `pivots`, and
   * `coefficients`/`denominator` (row-major) in the other rows.
   */
  | {
      kind: 'split';
      pivots: number[];
      coefficients: Integer[];
      denominator: Integer;
      subspace: Proof;
      quotient: Proof;
    };

/** A proof that lower ≤ joint spectral radius ≤ upper. Fractions are text, such as "-3/5". */
export interface Certificate {
  format: 'anisogrid-jsr-certificate';
  version: 1;
  matrices: string[][][];
  lower: string;
  upper: string;
  /** The product that attains the lower bound: 0-based, first applied first. */
  product: number[];
  /** The block in which it does, counting the leaves of `proof` from 0, subspaces first. */
  block: number;
  /** A rational eigenvector in that block, which lets the lower bound be attained exactly. */
  eigenvector?: Integer[];
  /** For nonnegative matrices: a vector ≥ 0 of which the product enlarges every entry enough. */
  growingVector?: Integer[];
  proof: Proof;
}
