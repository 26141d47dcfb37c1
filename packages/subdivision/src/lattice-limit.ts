import { InputError, toNumber } from '@anisogrid/laurent';
import { checkResultSize, type Lattice } from './lattice.js';
import {
  imageOf,
  levelsOf,
  linksOf,
  parametersOf,
  rangeOver,
  reachOf,
  spread,
  type Link,
  type Region,
} from './levels.js';
import { sumRulesOf } from './matrix-sum-rules.js';
import type { Samples } from './samples.js';
import { dilationOf, tapsOf } from './scheme.js';
import type { MatrixScheme } from './sources.js';

const MOST_ITERATIONS = 5000;
const MOST_INTEGER_POINTS = 20_000;
const SETTLED = 1e-14;

/** What a mask's rounding may break the first sum rule by, if it is to have a limit. */
export const FIRST_RULE_TOLERANCE = 1e-4;

/**
 * Applies a step until the values stop changing. `weigh` gives the sum that is 1 already, but that a
 * rounded mask would let drift.
 */
export function settle(
  start: Float64Array,
  step: (values: Float64Array) => Float64Array,
  weigh: (values: Float64Array) => number,
): Float64Array {
  let values = start;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const image = step(values);
    const sum = weigh(image);
    const next = image.map((value) => value / sum);
    const change = next.reduce(
      (most, value, at) => Math.max(most, Math.abs(value - values[at])),
      0,
    );
    values = next;
    if (change < SETTLED) return values;
    if (!(change < 1 / SETTLED)) break;
  }
  throw new InputError(
    'The scheme has no limit function: its values at the integers do not settle.',
  );
}

/** φ at the integers, as links from each of its entries: the limit of v(α) ← Σ_β A(Mα − β)·v(β). */
function integerValues(scheme: MatrixScheme): Link[] {
  const dilation = dilationOf(scheme);
  const size = scheme.symbols.length;
  const weights = sumRulesOf(scheme, FIRST_RULE_TOLERANCE, 1).sequence.map((to) =>
    toNumber(to.sum()),
  );
  if (weights.length === 0) {
    throw new InputError('The scheme has no limit function: its mask breaks the first sum rule.');
  }
  const taps = scheme.symbols.flatMap((row, i) =>
    row.flatMap((symbol, j) => tapsOf(symbol).map((tap) => ({ ...tap, i, j }))),
  );
  const points = [dilation.digits[0]];
  const places = new Map([[`${points[0]}`, 0]]);
  const entries: { row: number; column: number; weight: number }[] = [];
  for (const [column, point] of points.entries()) {
    for (const { offset, weight, i, j } of taps) {
      const { quotient, coset } = dilation.divide(point.map((index, axis) => index + offset[axis]));
      if (coset !== 0) continue;
      if (!places.has(`${quotient}`)) places.set(`${quotient}`, points.push(quotient) - 1);
      entries.push({
        row: places.get(`${quotient}`)! * size + i,
        column: column * size + j,
        weight,
      });
    }
    if (points.length > MOST_INTEGER_POINTS) {
      throw new InputError(`The limit function covers over ${MOST_INTEGER_POINTS} integer points.`);
    }
  }
  const largest = weights.reduce((most, weight) =>
    Math.abs(weight) > Math.abs(most) ? weight : most,
  );
  const start = new Float64Array(points.length * size);
  start.set(weights);
  const values = settle(
    start,
    (known) => {
      const next = new Float64Array(known.length);
      for (const { row, column, weight } of entries) next[row] += weight * known[column];
      return next;
    },
    (known) => known.reduce((sum, value, at) => sum + value * weights[at % size], 0) / largest,
  );
  return [...values].flatMap((weight, at) =>
    weight === 0
      ? []
      : { offset: [...points[Math.floor(at / size)]], from: at % size, to: 0, weight },
  );
}

/** The limit function for any dilation and any mask: φ(M⁻ⁿα) = Σ_β (Sⁿδ)(β)·φ(α − β). */
export function limitOnLattice(scheme: MatrixScheme, steps: number): Samples {
  const levels = levelsOf(dilationOf(scheme), steps);
  const size = scheme.symbols.length;
  const integers = integerValues(scheme).map((to) => ({
    ...to,
    offset: imageOf(levels[steps], to.offset),
  }));
  const origin = scheme.dilation.map(() => 0);
  const stages = [
    ...levels
      .slice(1)
      .map((level) => ({ level, links: linksOf(scheme, level), components: size ** 2 })),
    { level: levels[steps], links: integers, components: size },
  ];
  let covered = origin.map(() => [0, 0]);
  const regions = stages.map(({ level, links, components }): Region => {
    covered = reachOf(links).map((reach, axis) => reach.map((to, end) => to + covered[axis][end]));
    // A rim of zeros shows where the function ends.
    const rims = level.spacing.map((spacing) => (links === integers ? spacing : 0));
    const ranges = covered.map(([low, high], axis) =>
      rangeOver(level, axis, low - rims[axis], high + rims[axis]),
    );
    checkResultSize([...ranges.map(({ length }) => length), components]);
    return { level, ranges, components };
  });
  const impulse: Region & Lattice = {
    level: levels[0],
    ranges: origin.map(() => ({ first: 0, length: 1 })),
    components: size ** 2,
    values: new Float64Array(size ** 2).map((_, at) => Number(at % (size + 1) === 0)),
  };
  const { values, ranges } = stages.reduce(
    (coarse, { links }, stage) => spread(links, coarse, regions[stage], size),
    impulse,
  );
  const shape = [...ranges.map(({ length }) => length), ...(size > 1 ? [size] : [])];
  return { shape, values, ...parametersOf(regions[steps], levels[0].spacing[0], origin) };
}
