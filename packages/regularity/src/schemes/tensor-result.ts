import { largestOf, type RadiusResult } from '../radius/result.js';
import { least } from './exponent.js';
import type { RegularityResult } from './result.js';

// Covers the rounding of a product of two floats.
const WIDENING = 2 * Number.EPSILON;

/**
 * Uᵢ of a tensor product is Uᵢ of one factor times the whole span of the others' values, on which the
 * radius is 1, or their ρ(V) if that is larger. Radii multiply.
 */
function timesOther(radius: RadiusResult, other: RadiusResult): RadiusResult {
  if (other.upper <= 1 || radius.upper === 0) return radius;
  return {
    ...radius,
    lower: radius.lower * Math.max(1, other.lower) * (1 - WIDENING),
    upper: radius.upper * other.upper * (1 + WIDENING),
    exact: null,
    proved: false,
    status: radius.status === 'closed' ? other.status : radius.status,
    certificate: null,
  };
}

/** The result for a tensor product, from those of its factors. */
export function productOfResults(
  whole: RegularityResult,
  factors: RegularityResult[],
  inOrderOfAxes: <Entry>(byFactor: Entry[][]) => Entry[],
): RegularityResult {
  const along = factors.every(({ radii }) => radii.length > 0)
    ? inOrderOfAxes(
        factors.map(({ radii }, index) =>
          radii
            .slice(1)
            .map((radius) =>
              factors.reduce(
                (to, other, place) => (place === index ? to : timesOther(to, other.radii[0])),
                radius,
              ),
            ),
        ),
      )
    : [];
  const failing = factors.find(({ convergent }) => convergent === false);
  const deciding = failing ? [failing] : factors;
  const result: RegularityResult = {
    ...whole,
    radii: along.length > 0 ? [largestOf(along), ...along] : [],
    proved: deciding.every(({ proved }) => proved),
    status: deciding.find(({ status }) => status !== 'closed')?.status ?? 'closed',
    notes: [
      ...whole.notes,
      'The mask is a tensor product. Its factors were analysed, and the radii are taken on their matrices.',
      ...new Set(factors.flatMap(({ notes }) => notes)),
    ],
  };
  if (failing) return result;
  if (factors.some(({ convergent }) => !convergent)) return { ...result, convergent: null };
  const axes = inOrderOfAxes(factors.map((factor) => factor.axes));
  const paperExponent = least([...axes, { lower: 1, upper: 1 }]);
  return { ...result, convergent: true, exponent: least(axes), axes, paperExponent };
}
