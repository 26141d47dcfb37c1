import { greatestCommonDivisor } from '@anisogrid/basics/internal';
import { divide, InputError, LaurentPolynomial } from '@anisogrid/laurent';
import { cosetMoments, multiIndices } from './moments.js';
import { dilationOf, toGeneralScheme } from './scheme.js';
import type { GeneralSource } from './sources.js';

/** The order of the symbol's zero at the point exp(−2πi·M⁻ᵀγ) of E_M. */
export interface ZeroOrder {
  /** γ, a digit of Mᵀ. */
  coset: number[];
  /** All derivatives below this order vanish; 0 if the symbol itself does not. */
  order: number;
}

const LARGEST_DETERMINANT = 1024;

/** The polynomial whose roots are the primitive roots of unity of this order. */
function cyclotomic(order: number, known: Map<number, LaurentPolynomial>): LaurentPolynomial {
  let result = known.get(order);
  if (result) return result;
  result = LaurentPolynomial.fromMask([-1, 1], [0]).dilate([order]);
  for (let divisor = 1; divisor < order; divisor++) {
    if (order % divisor === 0) result = divide(result, cyclotomic(divisor, known))!;
  }
  known.set(order, result);
  return result;
}

/**
 * The exact order of the symbol's zero at each point of E_M \ {1}. The least is `sumRuleOrder`.
 * A derivative there is a polynomial in a root of unity, with the cosets' moments as coefficients,
 * and it vanishes just when the root's cyclotomic polynomial divides it.
 */
export function zeroOrders(source: GeneralSource): ZeroOrder[] {
  const scheme = toGeneralScheme(source);
  const { symbol } = scheme;
  const dilation = dilationOf(scheme);
  const determinant = dilation.cosets;
  if (determinant > LARGEST_DETERMINANT) {
    throw new InputError(
      `Zero orders are listed up to |det M| = ${LARGEST_DETERMINANT}, got ${determinant}.`,
    );
  }
  const dual = dilation.transposed();
  const moments = cosetMoments(symbol, dilation, (index) => BigInt(index));
  const cyclotomics = new Map<number, LaurentPolynomial>();
  return dual.digits.slice(1).map((coset) => {
    // The point is (ω^turns₀, ω^turns₁, …) for a primitive root ω of order `period`.
    const angles = dual.applyInverse(coset.map((phase) => phase * determinant));
    const unit = Number(angles.map(BigInt).reduce(greatestCommonDivisor, BigInt(determinant)));
    const period = determinant / unit;
    const turns = dilation.digits
      .map((digit) => digit.reduce((sum, phase, axis) => sum + (phase * angles[axis]) / unit, 0))
      .map((turn) => ((turn % period) + period) % period);
    const vanishes = (powers: number[]): boolean => {
      const numerators = new Array<bigint>(period).fill(0n);
      moments(powers).forEach((moment, position) => (numerators[turns[position]] += moment));
      const box = { firstIndex: [0], shape: [period], numerators, denominator: 1n };
      return divide(new LaurentPolynomial(box), cyclotomic(period, cyclotomics)) !== null;
    };
    let order = 0;
    while (multiIndices(dilation.variables, order).every(vanishes)) order++;
    return { coset: [...coset], order };
  });
}
