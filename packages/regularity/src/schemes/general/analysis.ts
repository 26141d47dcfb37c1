// Convergence and Hölder exponents for dilation matrices and matrix masks.
import { dilationOf, type AnySource, type MatrixScheme } from '@anisogrid/subdivision';
import { toFloats, type ExactMatrix } from '../../exact/matrix.js';
import type { Run } from '../../options.js';
import { logGrowth, unproved } from '../../radius/drift.js';
import type { Word } from '../../words/products.js';
import { resultOf, type RadiusResult } from '../../radius/result.js';
import { RadiusSearch } from '../../radius/search.js';
import { finish, interleave, run, type Task } from '../../task.js';
import { divergent } from '../conclusion.js';
import { exponentOf, least, type Bracket } from '../exponent.js';
import { prepareAny } from '../prepare-matrices.js';
import type { AxisExponent, RegularityResult } from '../result.js';
import {
  convergenceFamily,
  differenceFamily,
  tellingDifferences,
  valueSequences,
  type Differences,
} from './families.js';
import { directionsOf, type Directions } from './sequences.js';

interface Inquiry extends Differences {
  subject: string;
  directions: Directions;
  search: RadiusSearch;
  /** The same family for each mask that a rounded one might stand for. */
  nearby: ExactMatrix[][];
  ended: boolean;
}

// The moduli of a matrix's eigenvalues are floats, right to this.
const MODULUS_ERROR = 1e-13;

/** The exponent from the radius on differences, between those of the greatest and the least stretch. */
function bracketOf(radius: RadiusResult, [least, greatest]: Directions['stretch']): Bracket {
  if (least === greatest && Number.isInteger(least)) return exponentOf(radius, least);
  return {
    lower: Math.max(0, (-Math.log(radius.upper) / Math.log(greatest)) * (1 - MODULUS_ERROR)),
    upper: (-Math.log(radius.lower) / Math.log(least)) * (1 + MODULUS_ERROR),
  };
}

/** The same while the search runs. */
function estimateOf({ search, order, directions: { stretch } }: Inquiry): Bracket {
  const upper = -Math.log(search.lower) / Math.log(stretch[0]);
  return {
    lower: Math.max(0, -Math.log(search.upper) / Math.log(stretch[1])),
    upper: upper < order ? upper : Infinity,
  };
}

/** Twice the most by which a nearby mask changes the logarithm of a product's growth. */
function driftOf(family: ExactMatrix[], nearby: ExactMatrix[][], word: Word): number {
  const [own, ...others] = [family, ...nearby].map((matrices) =>
    logGrowth(
      matrices.map((matrix) => toFloats(matrix)),
      word,
    ),
  );
  return 2 * Math.max(0, ...others.map((other) => Math.abs(other - own)).filter(Number.isFinite));
}

function* each<Item, Result>(items: Item[], task: (item: Item) => Task<Result>): Task<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(yield* task(item));
  return results;
}

function* inquiriesOf(
  scheme: MatrixScheme,
  neighbours: MatrixScheme[],
  call: Run,
  notes: string[],
): Task<Inquiry[]> {
  const [values, ...nearbyValues] = yield* each([scheme, ...neighbours], valueSequences);
  return yield* each(directionsOf(dilationOf(scheme)), function* (directions) {
    const { order, family, tooLarge } = yield* tellingDifferences(scheme, values, directions);
    const along = directions.axes.length === 1 ? ` along axis ${directions.axes}` : '';
    if (tooLarge) notes.push(`Differences${along} stop at order ${order}. ${tooLarge}`);
    const nearby = yield* each([...neighbours.keys()], (index) =>
      differenceFamily(neighbours[index], nearbyValues[index], directions, order),
    );
    const search = new RadiusSearch(family, call.settings);
    const subject = `differences of order ${order}${along}`;
    return { order, family, subject, directions, search, nearby, ended: false };
  });
}

function* pursue(inquiry: Inquiry): Task {
  yield* inquiry.search.run();
  inquiry.ended = true;
}

/** Decides convergence and brackets the exponent, for any dilation and any mask. */
export async function analyseGeneral(
  source: AnySource,
  call: Run,
  maskTolerance?: number,
): Promise<RegularityResult> {
  const quietly = call.control(() => undefined);
  const prepared = await run(prepareAny(source, maskTolerance), quietly);
  const { scheme, neighbours, report, notes } = prepared ?? finish(prepareAny(source, 0));
  const undecided = (note: string, status = call.interruption): RegularityResult => ({
    ...divergent({ report, notes }),
    convergent: null,
    proved: false,
    status,
    notes: [...(prepared ? notes : []), note],
  });
  if (prepared && !scheme) return divergent({ report, notes });
  const families = scheme && (await run(each([scheme, ...neighbours], convergenceFamily), quietly));
  if (!scheme || !families) return undecided('The search ended before it had any bounds.');

  const certified = async (search: RadiusSearch, subject: string): Promise<RadiusResult> => {
    const radius = await resultOf(search, subject, call, call.interruption);
    return report.rounded ? unproved(radius) : radius;
  };
  const deciding = {
    subject: 'convergence',
    search: new RadiusSearch(families[0], { ...call.settings, threshold: 1 }),
  };
  await run(
    deciding.search.run(),
    call.control(() => deciding),
  );
  const growth = await certified(deciding.search, deciding.subject);
  if (growth.lower >= 1) {
    if (Math.log(growth.lower) + 1e-12 < driftOf(families[0], families.slice(1), growth.product)) {
      return undecided('The mask is within its rounding of one that may converge.', 'stalled');
    }
    const shown = Math.floor(1e5 * growth.lower) / 1e5;
    notes.push(`Differences do not decay: their radius is at least ${shown}.`);
    return divergent({ report, notes });
  }
  if (growth.upper >= 1) {
    return undecided(
      'The bracket of the radius on differences holds 1, so convergence is not decided.',
    );
  }

  const dilation = dilationOf(scheme);
  const inquiries = await run(inquiriesOf(scheme, neighbours, call, notes), quietly);
  await run(
    interleave((inquiries ?? []).map((inquiry) => ({ task: pursue(inquiry), share: 1 }))),
    call.control(() => {
      const running = inquiries?.find(({ ended }) => !ended);
      return running && { ...running, axes: inquiries?.map(estimateOf) };
    }),
  );
  const { interruption } = call;
  const found: AxisExponent[] = [];
  for (const [index, { stretch }] of directionsOf(dilation).entries()) {
    const inquiry = inquiries?.[index];
    const radius = inquiry ? await certified(inquiry.search, inquiry.subject) : growth;
    const differenceOrder = inquiry?.order ?? 1;
    const { lower, upper } = bracketOf(radius, stretch);
    const drift = inquiry?.nearby.length
      ? driftOf(inquiry.family, inquiry.nearby, radius.product)
      : 0;
    const spread = drift / Math.log(stretch[0]);
    found.push({
      lower: Math.max(0, Math.max(lower, Math.min(1, bracketOf(growth, stretch).lower)) - spread),
      // Differences of order k cannot tell exponents from k on apart.
      upper: inquiry && upper < differenceOrder ? upper + spread : Infinity,
      differenceOrder,
      radius,
    });
  }
  const exponent = least(found);
  if (report.rounded && exponent.lower === 0) {
    return undecided('The mask is within its rounding of one that does not converge.', 'stalled');
  }
  if (report.rounded)
    notes.push('The exponents are widened by an estimate of what rounding can do.');
  if (!dilation.diagonal && dilation.moduli[0] < dilation.moduli[1]) {
    notes.push(
      'The dilation is neither isotropic nor diagonal, so the radius does not fix the exponent. The lower ' +
        'bound comes from its largest eigenvalue, and the upper bound from its smallest.',
    );
  }
  const isBounded = found.every(({ upper }) => upper < Infinity);
  const isClosed = isBounded && found.every(({ radius }) => radius.status === 'closed');
  return {
    ...divergent({ report, notes }),
    convergent: true,
    exponent,
    ...(dilation.diagonal ? { axes: found } : { allDirections: found[0] }),
    proved: !report.rounded && isBounded,
    status: isClosed ? 'closed' : interruption,
  };
}
