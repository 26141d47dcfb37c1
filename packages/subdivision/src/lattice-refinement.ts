import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { ROUNDING, type Refinement } from './axis-refinement.js';
import { continuation } from './ends.js';
import { withKeptEnds } from './kept-ends.js';
import { checkResultSize, resample, type Lattice, type Range } from './lattice.js';
import {
  imageOf,
  levelsOf,
  linksOf,
  parametersOf,
  rangeOver,
  reachOf,
  spread,
  type Region,
} from './levels.js';
import type { ControlData, Samples } from './samples.js';
import { dilationOf } from './scheme.js';
import type { MatrixScheme } from './sources.js';

/** Refines with any dilation and any mask. The data are continued past their ends once, beforehand. */
export function refineOnLattices(
  scheme: MatrixScheme,
  data: ControlData,
  { steps, ends, degree, shift }: Refinement,
): Samples {
  const levels = levelsOf(dilationOf(scheme), steps);
  const [units] = levels[0].spacing;
  const finest = levels[steps];
  const links = levels.slice(1).map((level) => linksOf(scheme, level));
  const reaches = links.map(reachOf);
  const shifts = levels.slice(1).map((level) => imageOf(level, shift));
  const drift = ends.map((_, axis) => shifts.reduce((sum, part) => sum + part[axis], 0));

  const kept = ends.map((kind, axis): Range => {
    const [spacing, stagger] = [finest.spacing[axis], finest.stagger[axis]];
    const span = (data.shape[axis] - 1) * units;
    const [least, greatest] = [0, 1].map((end) =>
      reaches.reduce((to, reach) => to + reach[axis][end], 0),
    );
    const margin = spacing * (kind === 'keep' ? 1 - ROUNDING : ROUNDING);
    const between = [drift[axis] - margin, span + drift[axis] + margin];
    const [low, high] = {
      open: between,
      keep: between,
      closed: [stagger, span + units - 1],
      valid: [greatest - units + 1 + stagger, span + units - 1 + least - stagger],
      zero: [least, span + greatest],
    }[kind];
    const range = rangeOver(finest, axis, low, high);
    if (range.first * spacing <= high) return range;
    throw new InputError(
      `Axis ${axis} has ${data.shape[axis]} points, too few to refine ${steps} times with ${kind} ends.`,
    );
  });
  const carried = data.shape.slice(ends.length);
  const shape = [...kept.map(({ length }) => length), ...carried];
  checkResultSize(shape);

  // From the finest level down: the coordinates that each must hold for the next.
  const components = product(carried);
  const regions: Region[] = [{ level: finest, ranges: kept, components }];
  let needed = kept.map(({ first, length }, axis) => [
    first * finest.spacing[axis],
    (first + length - 1) * finest.spacing[axis] + finest.stagger[axis],
  ]);
  for (let step = steps - 1; step >= 0; step--) {
    const [level, reach] = [levels[step], reaches[step]];
    needed = needed.map(([low, high], axis) => [low - reach[axis][1], high - reach[axis][0]]);
    const ranges = needed.map(([low, high], axis) => rangeOver(level, axis, low, high));
    checkResultSize([...ranges.map(({ length }) => length), ...carried]);
    regions.unshift({ level, ranges, components });
  }

  const given: Lattice = {
    ranges: ends.map((_, axis) => ({ first: 0, length: data.shape[axis] })),
    components,
    values: Float64Array.from(data.values),
  };
  const continued = regions[0].ranges.reduce(
    (lattice, range, axis) =>
      resample(lattice, axis, range, continuation(ends[axis], data.shape[axis], degree)),
    given,
  );
  const { values } = links.reduce(
    (coarse, step, index) =>
      spread(step, coarse, regions[index + 1], components / scheme.symbols.length),
    { ...continued, level: levels[0] },
  );
  const offsets = drift.map((length) => length / units);
  const samples = { shape, values, ...parametersOf(regions[steps], units, offsets) };
  return ends.includes('keep') ? withKeptEnds(samples, data, ends) : samples;
}
