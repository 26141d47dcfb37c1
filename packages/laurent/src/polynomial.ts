import {
  checkIndices,
  exponentAt,
  greatestCommonDivisor,
  InputError,
  nest,
  overCommonDenominator,
  positions,
  withJson,
  type Nested,
} from '@anisogrid/basics/internal';
import Fraction from 'fraction.js';
import { checkPower, flatten, normalize, zeros } from './box.js';
import type { Term, CoefficientBox } from './box.js';
import { Dilation } from './dilation.js';
import type { IntegerMatrix } from './integer-matrix.js';
import { formatPolynomial } from './printing.js';
import { toRational } from './rational.js';
import type { RationalLike } from './rational.js';

/**
 * An immutable Laurent polynomial Σ p(α)·z^α with rational coefficients. They are stored densely, as
 * integers over one denominator, so that arithmetic takes no greatest common divisor per term.
 */
export class LaurentPolynomial implements CoefficientBox {
  readonly firstIndex: readonly number[];
  /** All 0 for the zero polynomial. */
  readonly shape: readonly number[];
  readonly numerators: readonly bigint[];
  readonly denominator: bigint;

  /** Copies the box, trimmed and in lowest terms. Also revives a structured clone. */
  constructor(box: CoefficientBox) {
    if (box.shape.length === 0) throw new InputError('A polynomial needs at least one variable.');
    checkIndices(box.firstIndex, box.shape.length, 'firstIndex');
    const size = box.shape.reduce((total, length) => total * length, 1);
    if (box.numerators.length !== size || box.denominator === 0n) {
      throw new InputError(`Expected ${size} numerators over a denominator other than 0.`);
    }
    const { firstIndex, shape, numerators, denominator } = normalize(box);
    this.firstIndex = Object.freeze(firstIndex);
    this.shape = Object.freeze(shape);
    this.numerators = numerators;
    this.denominator = denominator;
  }

  /** The constant `value`, as a polynomial in so many variables. */
  static constant(value: RationalLike, variables: number): LaurentPolynomial {
    return LaurentPolynomial.monomial(new Array<number>(variables).fill(0), value);
  }

  /** coefficient·z^exponent. */
  static monomial(exponent: readonly number[], coefficient: RationalLike = 1n): LaurentPolynomial {
    return LaurentPolynomial.fromTerms([{ exponent, coefficient }], exponent.length);
  }

  /** The sum of the terms. */
  static fromTerms(terms: readonly Term<RationalLike>[], variables: number): LaurentPolynomial {
    for (const { exponent } of terms) checkIndices(exponent, variables, 'An exponent');
    const extreme = (pick: (a: number, b: number) => number): number[] =>
      Array.from({ length: variables }, (_, axis) =>
        terms.reduce(
          (best, term) => pick(best, term.exponent[axis]),
          terms[0]?.exponent[axis] ?? 0,
        ),
      );
    const firstIndex = extreme(Math.min);
    const shape = extreme(Math.max).map((last, axis) => last - firstIndex[axis] + 1);
    const numerators = zeros(shape);
    const common = overCommonDenominator(terms.map((term) => toRational(term.coefficient)));
    terms.forEach(({ exponent }, index) => {
      const position = exponent.reduce(
        (outer, power, axis) => outer * shape[axis] + power - firstIndex[axis],
        0,
      );
      numerators[position] += common.numerators[index];
    });
    return new LaurentPolynomial({ ...common, firstIndex, shape, numerators });
  }

  /** The symbol of a mask. `firstIndex` defaults to −⌊(length − 1)/2⌋ per axis, which centres it. */
  static fromMask(mask: Nested<RationalLike>, firstIndex?: readonly number[]): LaurentPolynomial {
    const { shape, entries } = flatten(mask);
    firstIndex ??= shape.map((length) => -Math.floor((length - 1) / 2));
    return new LaurentPolynomial({ firstIndex, shape, ...overCommonDenominator(entries) });
  }

  /** The number of variables. */
  get variables(): number {
    return this.shape.length;
  }

  /** Whether every coefficient is 0. */
  get isZero(): boolean {
    return this.numerators.length === 0;
  }

  /** The coefficients as nested lists; the first belongs to `firstIndex`. */
  toMask(): Nested<Fraction> {
    const entries = this.numerators.map((numerator) =>
      withJson(new Fraction(numerator, this.denominator)),
    );
    return nest(entries, this.shape);
  }

  /** The nonzero terms, in row-major order of their exponents. */
  terms(): Term[] {
    return this.numerators.flatMap((numerator, position) => {
      if (numerator === 0n) return [];
      const coefficient = withJson(new Fraction(numerator, this.denominator));
      return { exponent: exponentAt(this, position), coefficient };
    });
  }

  /** The coefficient of z^exponent. */
  coefficient(exponent: readonly number[]): Fraction {
    checkIndices(exponent, this.variables, 'The exponent');
    let position = 0;
    for (const [axis, length] of this.shape.entries()) {
      const index = exponent[axis] - this.firstIndex[axis];
      if (index < 0 || index >= length) return withJson(new Fraction(0n, 1n));
      position = position * length + index;
    }
    return withJson(new Fraction(this.numerators[position], this.denominator));
  }

  /** The sum of the coefficients, p(1, …, 1). */
  sum(): Fraction {
    const total = this.numerators.reduce((sum, numerator) => sum + numerator, 0n);
    return withJson(new Fraction(total, this.denominator));
  }

  /** Whether the two have the same variables and coefficients. */
  equals(other: LaurentPolynomial): boolean {
    return (
      this.denominator === other.denominator &&
      String([this.firstIndex, this.shape]) === String([other.firstIndex, other.shape]) &&
      this.numerators.every((numerator, position) => numerator === other.numerators[position])
    );
  }

  /** p + q. */
  add(other: LaurentPolynomial): LaurentPolynomial {
    checkSameVariables(this, other);
    if (this.isZero || other.isZero) return this.isZero ? other : this;
    const end = (part: CoefficientBox, axis: number): number =>
      part.firstIndex[axis] + part.shape[axis];
    const firstIndex = this.firstIndex.map((low, axis) => Math.min(low, other.firstIndex[axis]));
    const shape = firstIndex.map((low, axis) => Math.max(end(this, axis), end(other, axis)) - low);
    const shared = greatestCommonDivisor(this.denominator, other.denominator);
    const denominator = (this.denominator / shared) * other.denominator;
    const numerators = zeros(shape);
    for (const part of [this, other]) {
      const factor = denominator / part.denominator;
      const start = part.firstIndex.map((low, axis) => low - firstIndex[axis]);
      positions(part.shape, shape, start).forEach((position, index) => {
        if (part.numerators[index]) numerators[position] += factor * part.numerators[index];
      });
    }
    return new LaurentPolynomial({ firstIndex, shape, numerators, denominator });
  }

  /** p − q. */
  subtract(other: LaurentPolynomial): LaurentPolynomial {
    return this.add(other.scale(-1n));
  }

  /** factor·p. */
  scale(factor: RationalLike): LaurentPolynomial {
    const { s, n, d } = toRational(factor, 'The factor');
    const signed = s * n;
    const numerators = this.numerators.map((numerator) => numerator * signed);
    return new LaurentPolynomial({ ...this, numerators, denominator: this.denominator * d });
  }

  /** p·q. */
  multiply(other: LaurentPolynomial): LaurentPolynomial {
    checkSameVariables(this, other);
    if (this.isZero || other.isZero) return this.isZero ? this : other;
    const shape = this.shape.map((length, axis) => length + other.shape[axis] - 1);
    const numerators = zeros(shape);
    const nonzeros = (part: CoefficientBox): { position: number; value: bigint }[] =>
      positions(part.shape, shape)
        .map((position, index) => ({ position, value: part.numerators[index] }))
        .filter(({ value }) => value !== 0n);
    const rightTerms = nonzeros(other);
    for (const left of nonzeros(this)) {
      for (const right of rightTerms) {
        numerators[left.position + right.position] += left.value * right.value;
      }
    }
    const firstIndex = this.firstIndex.map((low, axis) => low + other.firstIndex[axis]);
    const denominator = this.denominator * other.denominator;
    return new LaurentPolynomial({ firstIndex, shape, numerators, denominator });
  }

  /** p^exponent. Only a monomial has negative powers. */
  power(exponent: number): LaurentPolynomial {
    if (!Number.isSafeInteger(exponent) || (exponent < 0 && this.numerators.length !== 1)) {
      throw new InputError(
        `A power must be an integer, and negative only for a monomial; got ${exponent}.`,
      );
    }
    if (this.isZero && exponent > 0) return this;
    checkPower(this, Math.abs(exponent));
    if (this.numerators.length === 1) {
      const powers = this.firstIndex.map((low) => low * exponent);
      return LaurentPolynomial.monomial(powers, this.sum().pow(exponent));
    }
    // With dense coefficients and a short base, repeated products beat squaring.
    let result = LaurentPolynomial.constant(1n, this.variables);
    for (let step = 0; step < exponent; step++) result = result.multiply(this);
    return result;
  }

  /** p(x)·q(y), in the variables of p followed by those of q. */
  tensor(other: LaurentPolynomial): LaurentPolynomial {
    const shape = [...this.shape, ...other.shape];
    const numerators = zeros(shape);
    let position = 0;
    for (const left of this.numerators) {
      for (const right of other.numerators) numerators[position++] = left * right;
    }
    const firstIndex = [...this.firstIndex, ...other.firstIndex];
    const denominator = this.denominator * other.denominator;
    return new LaurentPolynomial({ firstIndex, shape, numerators, denominator });
  }

  /** z^offset·p(z). */
  shift(offset: readonly number[]): LaurentPolynomial {
    checkIndices(offset, this.variables, 'The shift');
    const firstIndex = this.firstIndex.map((low, axis) => low + offset[axis]);
    return new LaurentPolynomial({ ...this, firstIndex });
  }

  /**
   * p(z₁^m₁, …, z_d^m_d). A factor of −1 mirrors its axis, and 0 sets its variable to 1.
   * With a matrix it is Σ p(α)·z^(Mα).
   */
  dilate(factors: readonly number[] | IntegerMatrix | Dilation): LaurentPolynomial {
    if (!isFactors(factors)) {
      const matrix = Dilation.from(factors, this.variables);
      const terms = this.terms().map((to) => ({ ...to, exponent: matrix.apply(to.exponent) }));
      return LaurentPolynomial.fromTerms(terms, this.variables);
    }
    checkIndices(factors, this.variables, 'The dilation');
    if (this.isZero) return this;
    const spans = factors.map((factor, axis) => factor * (this.shape[axis] - 1));
    const shape = spans.map((span) => Math.abs(span) + 1);
    const start = spans.map((span) => Math.max(0, -span));
    const numerators = zeros(shape);
    positions(this.shape, shape, start, factors).forEach((position, index) => {
      numerators[position] += this.numerators[index];
    });
    const firstIndex = this.firstIndex.map((low, axis) => low * factors[axis] - start[axis]);
    return new LaurentPolynomial({ ...this, firstIndex, shape, numerators });
  }

  /** The part Σ p(phase + Mβ)·z^β, so that p(z) is the sum of z^phase·part(z^M) over the phases. */
  polyphase(
    dilation: readonly number[] | IntegerMatrix | Dilation,
    phase: readonly number[],
  ): LaurentPolynomial {
    checkIndices(phase, this.variables, 'The phase');
    if (!isFactors(dilation)) {
      const matrix = Dilation.from(dilation, this.variables);
      if (matrix.factors) return this.polyphase(matrix.factors, phase);
      const terms = this.terms().flatMap(({ exponent, coefficient }) => {
        const { quotient, coset } = matrix.divide(exponent.map((to, axis) => to - phase[axis]));
        return coset === 0 ? { exponent: quotient, coefficient } : [];
      });
      return LaurentPolynomial.fromTerms(terms, this.variables);
    }
    checkIndices(dilation, this.variables, 'The dilation', 1);
    const below = this.firstIndex.map((low, axis) => low - phase[axis]);
    const firstIndex = below.map((low, axis) => Math.ceil(low / dilation[axis]));
    const start = firstIndex.map((low, axis) => low * dilation[axis] - below[axis]);
    const shape = start.map((skipped, axis) =>
      Math.max(0, Math.ceil((this.shape[axis] - skipped) / dilation[axis])),
    );
    const numerators = positions(shape, this.shape, start, dilation).map(
      (position) => this.numerators[position],
    );
    return new LaurentPolynomial({ ...this, firstIndex, shape, numerators });
  }

  /** D^orders p, with one order per variable. */
  derivative(orders: readonly number[]): LaurentPolynomial {
    checkIndices(orders, this.variables, 'The orders', 0);
    let factors = [1n];
    orders.forEach((order, axis) => {
      const falling = Array.from({ length: this.shape[axis] }, (_, index) => {
        let factor = 1n;
        for (let step = 0; step < order; step++) {
          factor *= BigInt(this.firstIndex[axis] + index - step);
        }
        return factor;
      });
      factors = factors.flatMap((outer) => falling.map((inner) => outer * inner));
    });
    const numerators = this.numerators.map((numerator, position) => numerator * factors[position]);
    const firstIndex = this.firstIndex.map((low, axis) => low - orders[axis]);
    return new LaurentPolynomial({ ...this, firstIndex, numerators });
  }

  /** As `formatPolynomial` prints it. */
  toString(): string {
    return formatPolynomial(this);
  }

  /** The same text, since JSON has no exact numbers. */
  toJSON(): string {
    return this.toString();
  }
}

function isFactors(
  dilation: readonly number[] | IntegerMatrix | Dilation,
): dilation is readonly number[] {
  return Array.isArray(dilation)
    ? !Array.isArray(dilation[0])
    : !(Object(dilation) as Dilation).matrix;
}

/** Refuses to combine polynomials in different numbers of variables. */
export function checkSameVariables(first: LaurentPolynomial, second: LaurentPolynomial): void {
  if (first.variables !== second.variables) {
    throw new InputError(
      `The polynomials have ${first.variables} and ${second.variables} variables; they must agree.`,
    );
  }
}
