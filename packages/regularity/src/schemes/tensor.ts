// The limit function of a tensor product is the product of those of its factors.
import { product } from '@anisogrid/basics/internal';
import { Fraction, LaurentPolynomial, toNumber } from '@anisogrid/laurent';
import { sumRuleOrder, type Scheme } from '@anisogrid/subdivision';
import type { Prepared } from './prepare.js';

/** A scheme in some of the variables of a tensor product. */
export interface Factor {
  axes: number[];
  prepared: Prepared;
}

/** The scheme of φ integrated over the axes that are not listed. */
export function marginal(scheme: Scheme, axes: number[]): Scheme {
  const dilation = axes.map((axis) => scheme.dilation[axis]);
  const share = new Fraction(product(dilation), product(scheme.dilation));
  const terms = scheme.symbol.terms().map(({ exponent, coefficient }) => ({
    exponent: axes.map((axis) => exponent[axis]),
    coefficient: coefficient.mul(share),
  }));
  return { ...scheme, dilation, symbol: LaurentPolynomial.fromTerms(terms, axes.length) };
}

const lengthOf = (symbol: LaurentPolynomial): number =>
  Math.sqrt(symbol.terms().reduce((sum, { coefficient }) => sum + toNumber(coefficient) ** 2, 0));

/** Whether a mask is within `slack` of the product of a mask along `axis` and one along the rest. */
function separates(scheme: Scheme, axis: number, slack: number): boolean {
  const rest = [...scheme.dilation.keys()].filter((other) => other !== axis);
  const whole = marginal(scheme, [axis, ...rest]).symbol;
  const parts = marginal(scheme, [axis]).symbol.tensor(marginal(scheme, rest).symbol);
  const misfit = whole.scale(whole.sum()).subtract(parts.scale(product(scheme.dilation)));
  return slack === 0
    ? misfit.numerators.every((entry) => entry === 0n)
    : lengthOf(misfit) <= slack * Math.abs(toNumber(whole.sum()));
}

/** The axes of each factor of a mask, whose Euclidean error may be `slack`. */
export function separateAxes(scheme: Scheme, slack: number): number[][] {
  const axes = [...scheme.dilation.keys()];
  if (axes.length === 1 || scheme.symbol.sum().n === 0n) return [axes];
  const alone = axes.filter((axis) => separates(scheme, axis, slack));
  const rest = axes.filter((axis) => !alone.includes(axis));
  return [...alone.map((axis) => [axis]), ...(rest.length > 0 ? [rest] : [])];
}

/** The factors of a mask that can converge. A mask that is no tensor product is its only factor. */
export function factorsOf(prepared: Prepared & { scheme: Scheme }): Factor[] {
  const { scheme, neighbours, report } = prepared;
  const slack = neighbours.length > 0 ? lengthOf(neighbours[0].symbol.subtract(scheme.symbol)) : 0;
  const groups = separateAxes(scheme, slack);
  if (groups.length === 1) return [{ axes: groups[0], prepared }];
  return groups.map((axes) => {
    const factor = marginal(scheme, axes);
    return {
      axes,
      prepared: {
        scheme: factor,
        neighbours: neighbours.map((nearby) => marginal(nearby, axes)),
        report: { ...report, sumRuleOrder: sumRuleOrder(factor) },
        notes: [],
      },
    };
  });
}
