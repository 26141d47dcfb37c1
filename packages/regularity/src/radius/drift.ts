// Estimates of what a small change of the matrices does to their radius. None is a proof.
import { range, toFloats, type ExactMatrix } from '../exact/matrix.js';
import { genericVector, type Dense } from '../floating/dense.js';
import { logSpectralRadius } from '../floating/spectrum.js';
import { finish } from '../task.js';
import { BestProducts, productOf, type Word } from '../words/products.js';
import type { RadiusResult } from './result.js';

const NEIGHBOURS = 6;
// Below a few units of the last place, floats would not feel the change.
const LEAST_CHANGE = 4 * Number.EPSILON;

/** The logarithm of the growth per factor of a product. */
export function logGrowth(family: Dense[], word: Word): number {
  const { product, logScale } = productOf(family, word);
  return (logScale + logSpectralRadius(product).value) / word.length;
}

/** The result for a rounded family: it holds no claim of proof. */
export const unproved = (radius: RadiusResult): RadiusResult => ({
  ...radius,
  proved: false,
  exact: null,
  certificate: null,
});

/** Widens a bracket by twice the most that the best product moves when the entries do. */
export function widened(radius: RadiusResult, family: ExactMatrix[], error: number): RadiusResult {
  const matrices = family.map((matrix) => toFloats(matrix));
  const noise = genericVector(NEIGHBOURS * matrices.length * matrices[0].length);
  let used = 0;
  const shaken = (entry: number): number =>
    entry && entry + Math.sign(noise[used++]) * Math.max(error, LEAST_CHANGE * Math.abs(entry));
  const drifts = range(NEIGHBOURS).map(() => {
    const nearby = matrices.map((matrix) => matrix.map(shaken));
    // Where all products vanish, any of them may come to lead.
    const best = new BestProducts(nearby);
    if (radius.lower === 0) finish(best.searchBeam(nearby.length, 3));
    const growth = Math.max(best.value, Math.exp(logGrowth(nearby, radius.product)) || 0);
    return Math.abs(growth - radius.lower);
  });
  const spread = 2 * Math.max(error, ...drifts);
  return unproved({
    ...radius,
    lower: Math.max(0, radius.lower - spread),
    upper: radius.upper + spread,
    // No longer search could tell more than the rounding allows.
    status: radius.upper - radius.lower <= spread ? 'closed' : radius.status,
  });
}
