import { InputError, toNumber } from '@anisogrid/laurent';
import { refineAlongAxes, ROUNDING, type PlainEnds } from './axis-refinement.js';
import { refineOnLattices } from './lattice-refinement.js';
import { generationDegree } from './generation.js';
import { boxOf, toMatrixScheme } from './matrix-scheme.js';
import { repeatsFirst, withoutLast } from './repeated-ends.js';
import { parameterShift, reproductionDegree } from './reproduction.js';
import {
  checkCount,
  checkData,
  endsPerAxis,
  type ControlData,
  type Ends,
  type RefineOptions,
  type Samples,
} from './samples.js';
import { hasFactors, toGeneralScheme } from './scheme.js';
import { isMatrixSource, type AnySource } from './sources.js';

// Extrapolation of a higher degree magnifies noise near the ends more than twentyfold.
const DEFAULT_EXTRAPOLATION_LIMIT = 7;
const LARGEST_EXTRAPOLATION = 31;

const isPlain = (ends: Ends): ends is PlainEnds => ends !== 'keep';

function refineChecked(
  source: AnySource,
  data: ControlData,
  ends: Ends[],
  options: RefineOptions,
): Samples {
  const scalar = isMatrixSource(source) ? undefined : toGeneralScheme(source);
  const scheme = toMatrixScheme(scalar ?? source);
  const axes = scheme.dilation.length;
  const { steps = 1 } = options;
  const tolerance = ROUNDING;
  const kept = scalar
    ? reproductionDegree(scalar, { tolerance })
    : generationDegree(scheme, { tolerance });
  const degree = options.extrapolation ?? Math.min(Math.max(kept, 1), DEFAULT_EXTRAPOLATION_LIMIT);
  checkCount('The number of steps', steps);
  checkCount('The degree of extrapolation', degree, LARGEST_EXTRAPOLATION);
  const { firstIndex, shape } = boxOf(scheme);
  const shift =
    (scalar && kept >= 0 ? parameterShift(scalar)?.map(toNumber) : undefined) ??
    firstIndex.map((low, axis) => low + (shape[axis] - 1) / 2);

  if (ends.every(isPlain)) {
    if (scalar && hasFactors(scalar))
      return refineAlongAxes(scalar, data, { steps, ends, degree, shift });
  } else if (!scalar || !hasFactors(scalar)) {
    throw new InputError(
      'To keep the ends takes a mask of numbers with one positive factor per axis.',
    );
  }
  const size = scheme.symbols.length;
  if (size > 1 && data.shape[axes] !== size) {
    throw new InputError(
      `A mask of ${size}×${size} matrices needs ${size} values at each point, along axis ${axes} of ` +
        `the data, but their shape is ${data.shape.join('×')}.`,
    );
  }
  return refineOnLattices(scheme, data, { steps, ends, degree, shift });
}

/**
 * Applies (Sc)(α) = Σ_β c(β)·p(α − Mβ) to a sequence, a curve (shape [n, 2] or [n, 3]), a grid or a
 * control net (shape [n₀, n₁, 3]). Parameters count the control points from 0. For any M, the result
 * runs along the axes of the data.
 */
export function refine(source: AnySource, data: ControlData, options: RefineOptions = {}): Samples {
  const axes = toMatrixScheme(source).dilation.length;
  const ends = endsPerAxis(options.ends ?? 'open', axes);
  checkData(data, axes);
  const repeated = [...ends.keys()].filter(
    (axis) => ends[axis] === 'closed' && repeatsFirst(data, axis),
  );
  const control = options.dropRepeated ? repeated.reduce(withoutLast, data) : data;
  const samples = refineChecked(source, control, ends, options);
  return repeated.length > 0 ? { ...samples, repeated } : samples;
}
