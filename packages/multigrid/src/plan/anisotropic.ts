// The strategy of the paper's Section 5.3.
import { InputError, LaurentPolynomial } from '@anisogrid/laurent';
import type { Scheme } from '@anisogrid/subdivision';
import { stageBelow, whyNoFit, type Stage } from './stage.js';

/** The axes by falling value. Ties keep their order. */
const ranked = (values: readonly number[]): number[] =>
  [...values.keys()].sort((a, b) => values[b] - values[a]);

/** The scheme with its axes exchanged so that larger factors fall on stronger axes. */
function facing(scheme: Scheme, strengths: readonly number[]): Scheme {
  const [own, target] = [ranked(scheme.dilation), ranked(strengths)];
  const sources = strengths.map((_, axis) => own[target.indexOf(axis)]);
  const dilation = sources.map((source) => scheme.dilation[source]);
  if (`${dilation}` === `${scheme.dilation}`) return scheme;
  const terms = scheme.symbol.terms().map(({ exponent, coefficient }) => ({
    exponent: sources.map((source) => exponent[source]),
    coefficient,
  }));
  const symbol = LaurentPolynomial.fromTerms(terms, sources.length);
  return { ...scheme, name: `${scheme.name} turned`, dilation, symbol };
}

/** How far the strengths are from equal: the sum of the squared logarithms of their ratios. */
function anisotropyOf({ strengths }: Stage): number {
  // An axis without links stays the weakest, however often the others are coarsened.
  const logarithms = strengths.map((strength) => Math.log(Math.max(strength, 1e-300)));
  return logarithms.reduce(
    (sum, first) => logarithms.reduce((all, second) => all + (first - second) ** 2, sum),
    0,
  );
}

/** Refuses a mask that cannot even out the strengths of a grid. */
export function checkAnisotropic({ name, dilation }: Scheme, axes: number): void {
  if (new Set(dilation).size === 1) {
    throw new InputError(
      `anisotropic needs a mask of unequal factors, such as interpolatory:2,3:1, but ${name} has the dilation ${dilation}. ` +
        'Name that one in "transfers".',
    );
  }
  if (dilation.length !== axes)
    throw new InputError(`The mask ${name} has ${dilation.length} axes, but the grid has ${axes}.`);
}

/** The mask as it faces this grid's strong axis, or null once it would bring the anisotropy no nearer to 1. */
export function anisotropicScheme(mask: Scheme, stage: Stage): Scheme | null {
  const scheme = facing(mask, stage.strengths);
  if (whyNoFit(scheme, stage)) return null;
  return anisotropyOf(stageBelow(stage, scheme.dilation)) < anisotropyOf(stage) - 1e-9
    ? scheme
    : null;
}
