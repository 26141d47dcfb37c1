import { withJson } from '@anisogrid/basics/internal';
import { Fraction, InputError } from '@anisogrid/laurent';
import {
  dilationOf,
  hasFactors,
  toGeneralScheme,
  toMatrixScheme,
  type AnySource,
  type GeneralSource,
} from '@anisogrid/subdivision';
import { toFractions } from './exact/matrix.js';
import { basisVectors } from './exact/subspace.js';
import { differenceSpaces, integerValues } from './schemes/spaces.js';
import { checkScheme, transitionOf } from './schemes/transition.js';
import { finish } from './task.js';

/** T_γ[α, β] = a(Mα − β + γ). For a matrix mask, these are blocks. */
export interface TransitionMatrices {
  /** The points α and β that number the rows and columns, in lexicographic order. */
  omega: number[][];
  /** The digits γ of the dilation: for positive factors, the points with 0 ≤ γᵢ < mᵢ. */
  digits: number[][];
  /** One per digit. */
  matrices: Fraction[][][];
}

/** An invariant subspace, and the transition matrices on it. */
export interface RestrictedFamily {
  /** Vectors on Ω, in reduced echelon form. */
  basis: Fraction[][];
  /** One per digit, in that basis. Some may be equal. */
  matrices: Fraction[][][];
}

/** The paper's spaces of differences of the limit function φ. */
export interface RestrictedFamilies {
  /** φ on Ω. */
  values: Fraction[];
  /** U, with the family 𝒱. */
  all: RestrictedFamily;
  /** U₁ and U₂, with 𝒱₁ and 𝒱₂. */
  axes: RestrictedFamily[];
}

/** The exact transition matrices of a mask, taken as it is given. */
export function transitionMatrices(source: AnySource): TransitionMatrices {
  const scheme = toMatrixScheme(source);
  checkScheme(scheme);
  const { omega, family } = transitionOf(scheme);
  const digits = dilationOf(scheme).digits.map((digit) => [...digit]);
  return { omega, digits, matrices: family.map(toFractions) };
}

/** The exact spaces U, U₁ and U₂, with the transition matrices restricted to them. */
export function restrictedFamilies(source: GeneralSource): RestrictedFamilies {
  const scheme = toGeneralScheme(source);
  checkScheme(scheme);
  if (!hasFactors(scheme)) {
    throw new InputError("The paper's spaces are defined for one positive factor per axis.");
  }
  const transition = transitionOf(scheme);
  const values = finish(integerValues(transition));
  if (!values) {
    throw new InputError(
      'The mask does not fix the values of φ on the integers: 1 is not a simple eigenvalue of T₀.',
    );
  }
  const over = (numerators: bigint[], denominator: bigint): Fraction[] =>
    numerators.map((numerator) => withJson(new Fraction(numerator, denominator)));
  const [all, ...axes] = finish(differenceSpaces(transition, values)).map(({ space, family }) => ({
    basis: basisVectors(space).map((vector) => over(vector, space.denominator)),
    matrices: family.map(toFractions),
  }));
  return { values: over(values.numerators, values.denominator), all, axes };
}
