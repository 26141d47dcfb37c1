import { exactRational, toNumber, type Fraction } from '@anisogrid/laurent';
import type { BlockProof, Certificate } from '../checker/certificate.js';
import { check } from '../checker/check.js';
import { toFractions } from '../exact/matrix.js';
import { fractionText, toInteger } from '../polytope/proof.js';
import type { Task } from '../task.js';
import type { Block } from './block.js';
import type { RadiusSearch } from './search.js';

/** Bounds that the checker has accepted. */
interface Certified {
  lower: Fraction;
  upper: Fraction;
  /** The certificate may hold a power of it. */
  product: number[];
  certificate: Certificate;
}

// Rounding can put a floating estimate on the wrong side, above all at a defective eigenvalue. Each
// time the checker refuses a bound, it is moved out by the next of these shares.
const RETREATS = [0, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 0.1, 1];
const LARGEST_SIZE_FOR_FULL_PRECISION = 48;

const largest = (values: Fraction[]): Fraction =>
  values.reduce((most, value) => (value.gt(most) ? value : most));

/** Turns the state of a search into a certificate, and has it checked. */
export function* certify(search: RadiusSearch): Task<Certified> {
  const { blocks, settings } = search;
  if (search.lower === 0) for (const block of blocks) yield* block.glance();
  // Among ties, a small block is quick to check and most likely to be exact.
  const leaders = blocks
    .filter((block) => block.lower >= search.lower * (1 - 1e-12))
    .sort((first, second) => first.size - second.size);
  const scalars = leaders.filter((block) => block.size === 1);
  const leader = scalars.reduce(
    (most, block) => (block.bounds[0].exact!.gt(most.bounds[0].exact!) ? block : most),
    leaders[0],
  );
  const attained = yield* leader.exactLower();
  let growingVector = attained ? undefined : yield* leader.growingVector();
  // Each digit of a lower bound costs the checker three squarings.
  const gap =
    leader.size > LARGEST_SIZE_FOR_FULL_PRECISION && !growingVector
      ? 1 - search.lower / search.upper
      : 0;
  const margin = Math.max(settings.tolerance / 200, 1e-14, gap / 100, gap ** 2 / 5);
  const matrices = search.family.map((to) => toFractions(to).map((row) => row.map(fractionText)));

  for (let [lowerRetreat, upperRetreat] = [0, 0]; ;) {
    const lower =
      attained?.value ??
      exactRational(leader.lower * Math.max(0, 1 - margin - RETREATS[lowerRetreat]));
    const lastResort = upperRetreat === RETREATS.length;
    const upper = largest([
      lower,
      ...blocks.map(({ bounds }) => {
        const { value, exact } = bounds.at(lastResort ? 0 : -1)!;
        if (exact && (lastResort || upperRetreat === 0)) return exact;
        return exactRational(value * (1 + RETREATS[upperRetreat]));
      }),
    ]);
    // The earliest proof that is good enough is the cheapest to check.
    const proofOf = ({ bounds }: Block): BlockProof =>
      (
        bounds.find(({ value, exact }) =>
          exact ? exact.lte(upper) : value * (1 + 1e-6) < toNumber(upper),
        ) ?? bounds.at(-1)!
      ).proof();
    const certificate: Certificate = {
      format: 'anisogrid-jsr-certificate',
      version: 1,
      lower: fractionText(lower),
      upper: fractionText(upper),
      product: attained?.product ?? leader.product,
      block: blocks.indexOf(leader),
      ...(attained && { eigenvector: attained.eigenvector.map(toInteger) }),
      ...(growingVector && { growingVector }),
      matrices,
      proof: search.proof(proofOf),
    };
    const outcome = yield* check({ ...certificate }, search.memory);
    if (outcome.valid) return { lower, upper, product: leader.product, certificate };
    if (outcome.part === 'lower' && growingVector) growingVector = undefined;
    else if (outcome.part === 'lower' && !attained && lower.n !== 0n) lowerRetreat++;
    else if (outcome.part === 'upper' && !lastResort) upperRetreat++;
    else throw new Error(`The checker refused an exact step of the search: ${outcome.reason}`);
  }
}
