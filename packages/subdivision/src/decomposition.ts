import { divide, InputError, LaurentPolynomial } from '@anisogrid/laurent';
import { generationDegree } from './generation.js';
import { derivativesAtOne, multiIndices } from './moments.js';
import { reproductionDegree } from './reproduction.js';
import { dilationOf, hasFactors, toGeneralScheme } from './scheme.js';
import type { GeneralSource } from './sources.js';

/** cofactor·Π base^power. The product of the powers is a generator of the ideal. */
export interface DecompositionTerm {
  factors: { base: LaurentPolynomial; power: number }[];
  cofactor: LaurentPolynomial;
}

/** symbol = remainder + Σ terms, exactly: the certificate of a degree. */
export interface Decomposition {
  degree: number;
  remainder: LaurentPolynomial;
  terms: DecompositionTerm[];
}

/** z^power in the variable `axis`. */
function variable(variables: number, axis: number, power: number): LaurentPolynomial {
  return LaurentPolynomial.monomial(
    Array.from({ length: variables }, (_, other) => (other === axis ? power : 0)),
  );
}

/** 1 − z^step in the variable `axis`. */
function difference(variables: number, axis: number, step: number): LaurentPolynomial {
  return variable(variables, axis, 0).subtract(variable(variables, axis, step));
}

function expand({ factors, cofactor }: DecompositionTerm): LaurentPolynomial {
  return factors.reduce((total, { base, power }) => total.multiply(base.power(power)), cofactor);
}

/** The remainder modulo 1 − z^step along one axis, with exponents from 0 to step − 1 there. */
function fold(polynomial: LaurentPolynomial, axis: number, step: number): LaurentPolynomial {
  const along = (value: number, otherwise: number): number[] =>
    polynomial.shape.map((_, other) => (other === axis ? value : otherwise));
  return Array.from({ length: step }, (_, phase) =>
    polynomial
      .polyphase(along(step, 1), along(phase, 0))
      .dilate(along(0, 1))
      .shift(along(phase, 0)),
  ).reduce((sum, part) => sum.add(part));
}

/**
 * The terms (1 − z^steps)^μ·c_μ with |μ| = order. Dividing repeatedly along one axis expands the
 * polynomial in powers of that difference, and each coefficient is then expanded along the rest.
 */
function differenceTerms(
  polynomial: LaurentPolynomial,
  steps: readonly number[],
  order: number,
  axis = 0,
): DecompositionTerm[] {
  if (axis === steps.length || polynomial.isZero) return [];
  const base = difference(steps.length, axis, steps[axis]);
  const terms: DecompositionTerm[] = [];
  let quotient = polynomial;
  for (let power = 0; power < order; power++) {
    const remainder = fold(quotient, axis, steps[axis]);
    for (const { factors, cofactor } of differenceTerms(
      remainder,
      steps,
      order - power,
      axis + 1,
    )) {
      terms.push({ factors: power > 0 ? [{ base, power }, ...factors] : factors, cofactor });
    }
    quotient = divide(quotient.subtract(remainder), base)!;
  }
  if (!quotient.isZero) terms.push({ factors: [{ base, power: order }], cofactor: quotient });
  return terms;
}

/** The polynomial r of at most this degree for which divisor·r has p's Taylor terms at 1 up to it. */
function taylorQuotient(
  polynomial: LaurentPolynomial,
  divisor: LaurentPolynomial,
  degree: number,
): LaurentPolynomial {
  const zero = LaurentPolynomial.constant(0n, polynomial.variables);
  const step = LaurentPolynomial.fromMask([1, -1], [0]);
  let [quotient, rest] = [zero, polynomial];
  for (let total = 0; total <= degree; total++) {
    const derivativeOf = derivativesAtOne(rest);
    let part = zero;
    for (const powers of multiIndices(polynomial.variables, total)) {
      const term = powers.map((power) => step.power(power)).reduce((a, b) => a.tensor(b));
      const effect = derivativesAtOne(term)(powers).mul(divisor.sum());
      part = part.add(term.scale(derivativeOf(powers).div(effect)));
    }
    quotient = quotient.add(part);
    rest = rest.subtract(divisor.multiply(part));
  }
  return quotient;
}

/**
 * Shows that the symbol lies in the ideal I_n of its generation degree n. With σ = 1 + z + … + z^(m−1)
 * per axis, p = (Πσ)^(n+1)·b + Σ_{|μ|=n+1} (1 − z^m)^μ·c_μ. The sum is the part in J_n. It is left out
 * where (Πσ)^(n+1) divides p, as it does for one variable. Null if the degree is −1 or infinite.
 */
export function generationDecomposition(source: GeneralSource): Decomposition | null {
  const scheme = toGeneralScheme(source);
  if (!hasFactors(scheme)) {
    throw new InputError(
      `The decomposition for generation needs one positive factor per axis, not the dilation ${dilationOf(scheme)}.`,
    );
  }
  const { symbol, dilation } = scheme;
  const degree = generationDegree(scheme);
  if (degree < 0 || degree === Infinity) return null;
  const { variables } = symbol;
  const factors = dilation.flatMap((step, axis) => {
    const base = divide(difference(variables, axis, step), difference(variables, axis, 1))!;
    return step === 1 ? [] : { base, power: degree + 1 };
  });
  const generator = expand({ factors, cofactor: LaurentPolynomial.constant(1n, variables) });
  const remainder = LaurentPolynomial.constant(0n, variables);
  const exact = divide(symbol, generator);
  if (exact) return { degree, remainder, terms: [{ factors, cofactor: exact }] };
  // Working from the mask's own corner keeps the cofactors within its support.
  const cornered = symbol.shift(symbol.firstIndex.map((low) => -low));
  const cofactor = taylorQuotient(cornered, generator, degree);
  const rest = cornered.subtract(generator.multiply(cofactor));
  const terms = [{ factors, cofactor }, ...differenceTerms(rest, dilation, degree + 1)].map(
    (term) => ({ ...term, cofactor: term.cofactor.shift(symbol.firstIndex) }),
  );
  return { degree, remainder, terms };
}

/**
 * For the reproduction degree n, p = remainder + Σ_{|μ|=n+1} (1 − z)^μ·c_μ. The remainder is the
 * constant |det M| when τ = 0, and in general the Taylor polynomial of |det M|·z^τ at 1, of degree n.
 * Null if the degree is −1 or infinite.
 */
export function reproductionDecomposition(source: GeneralSource): Decomposition | null {
  const scheme = toGeneralScheme(source);
  const { symbol } = scheme;
  const degree = reproductionDegree(scheme);
  if (degree < 0 || degree === Infinity) return null;
  const steps = symbol.shape.map(() => 1);
  const terms = differenceTerms(symbol, steps, degree + 1);
  const remainder = terms.reduce((rest, term) => rest.subtract(expand(term)), symbol);
  return { degree, remainder, terms };
}
