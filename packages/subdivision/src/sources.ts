import type {
  DilationLike,
  IntegerMatrix,
  LaurentPolynomial,
  Nested,
  RationalLike,
} from '@anisogrid/laurent';

/** The values of parameters, by name. */
export type ParameterValues = Readonly<Record<string, RationalLike>>;

/** A mask as people write it. Its rows run along axis 0. */
export interface Mask {
  /** Nested lists of numbers, `Fraction`s, or text: a fraction (`"1/4"`) or a formula (`"1/2 + w"`). */
  mask: Nested<RationalLike>;
  /** One factor for all axes, or one per axis. A factor of 1 leaves its axis unrefined. */
  dilation: number | readonly number[];
  /** The index of the first entry. The default, −⌊(length − 1)/2⌋ per axis, centres the mask. */
  firstIndex?: readonly number[];
  /** The values of the names in its formulas. */
  parameters?: ParameterValues;
}

/** A mask whose dilation may be a matrix. */
export interface GeneralMask extends Omit<Mask, 'dilation'> {
  dilation: DilationLike;
}

/** A scheme given by the text of its symbol, in z, or z0, z1, …, or z1, z2, …, or x, y, z. */
export interface SymbolText {
  symbol: string;
  dilation: DilationLike;
  /** The values of the other names in the text. */
  parameters?: ParameterValues;
}

/** A mask whose entries are square matrices: the last two axes of the list. */
export interface MatrixMask extends Omit<GeneralMask, 'mask'> {
  matrixMask: Nested<RationalLike>;
}

/** The rule (Sc)(α) = Σ_β p(α − Mβ)·c(β), for M = diag(dilation) and the symbol Σ p(α)·z^α. */
export interface Scheme {
  readonly name: string;
  readonly dilation: readonly number[];
  readonly symbol: LaurentPolynomial;
  /** If the true mask is irrational: how far an entry may be from it. The sum rules hold exactly. */
  readonly roundoff?: number;
}

/** The same for any M. `dilation` lists the factors if M is diagonal and positive, and else its rows. */
export interface GeneralScheme extends Omit<Scheme, 'dilation'> {
  readonly dilation: readonly number[] | IntegerMatrix;
}

/** The rule (Sc)(α) = Σ_β c(β)·A(α − Mβ) for rows c, whose limit solves φ = Σ A(α)·φ(M· − α). */
export interface MatrixScheme extends Pick<GeneralScheme, 'name' | 'dilation'> {
  /** Entry (i, j) of Σ A(α)·z^α. */
  readonly symbols: readonly (readonly LaurentPolynomial[])[];
}

/** A scheme's name, a mask, or a scheme. */
export type SchemeSource = string | Mask | Scheme;

/** Whatever stands for a scheme with a scalar mask. */
export type GeneralSource = SchemeSource | GeneralMask | SymbolText | GeneralScheme;

/** Whatever stands for a scheme with a matrix mask. */
export type MatrixSource = MatrixMask | MatrixScheme;

/** Whatever stands for a scheme. */
export type AnySource = GeneralSource | MatrixSource;

/** Whether the entries of the mask are matrices. */
export function isMatrixSource(source: AnySource): source is MatrixSource {
  return (
    typeof source === 'object' &&
    source !== null &&
    !('mask' in source || 'symbol' in source) &&
    ('matrixMask' in source || 'symbols' in source)
  );
}
