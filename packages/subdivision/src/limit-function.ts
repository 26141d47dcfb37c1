import { exponentAt, positions, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { generationDegree } from './generation.js';
import { checkResultSize, subdivide, type Lattice, type Range, type Tap } from './lattice.js';
import { FIRST_RULE_TOLERANCE, limitOnLattice, settle } from './lattice-limit.js';
import { toMatrixScheme } from './matrix-scheme.js';
import { checkCount, type Samples } from './samples.js';
import { dilationOf, hasFactors, maskTaps, toGeneralScheme } from './scheme.js';
import { isMatrixSource, type AnySource, type Scheme } from './sources.js';

/** The indices α for which M^(−level)·α lies in the box that holds the function's support. */
function support({ symbol, dilation }: Scheme, level: number): Range[] {
  return dilation.map((factor, axis) => {
    const low = symbol.firstIndex[axis];
    const first = Math.ceil((low * factor ** level) / (factor - 1));
    const last = Math.floor(((low + symbol.shape[axis] - 1) * factor ** level) / (factor - 1));
    return { first, length: last - first + 1 };
  });
}

/** φ at the integers: the limit of v(α) ← Σ_β p(Mα − β)·v(β), which is the scheme seen there alone. */
function integerValues(scheme: Scheme, taps: readonly Tap[]): Lattice {
  const { dilation } = scheme;
  const ranges = support(scheme, 0);
  const shape = ranges.map(({ length }) => length);
  const dilated = ranges.map(({ first, length }, axis) => ({
    first: first * dilation[axis],
    length: (length - 1) * dilation[axis] + 1,
  }));
  const dilatedShape = dilated.map(({ length }) => length);
  const kept = positions(shape, dilatedShape, undefined, dilation);
  const ones = shape.map(() => 1);
  const start = ranges.map(({ first, length }) => Math.min(Math.max(-first, 0), length - 1));
  const impulse = new Float64Array(product(shape));
  impulse[positions(ones, shape, start)[0]] = 1;
  const values = settle(
    impulse,
    (known) => {
      const convolved = subdivide(taps, ones, { ranges, components: 1, values: known }, dilated);
      return Float64Array.from(kept, (position) => convolved.values[position]);
    },
    (known) => known.reduce((sum, value) => sum + value),
  );
  return { ranges, components: 1, values };
}

/**
 * The basic limit function φ on its support, at the points M^(−steps)·α. These are values of φ itself,
 * to rounding, and not of the polygon after so many steps. It does not prove that φ is continuous.
 * For a matrix mask, a last axis lists the entries of φ.
 */
export function limitFunction(source: AnySource, steps: number): Samples {
  const general = toMatrixScheme(source);
  checkCount('The number of steps', steps);
  if (dilationOf(general).factors?.includes(1)) {
    throw new InputError('A limit function needs a dilation of at least 2 along every axis.');
  }
  if (isMatrixSource(source)) return limitOnLattice(general, steps);
  const scheme = toGeneralScheme(source);
  if (generationDegree(scheme, { tolerance: FIRST_RULE_TOLERANCE }) < 0) {
    throw new InputError(
      'The scheme has no limit function: the entries of each coset of the mask must sum to 1.',
    );
  }
  if (!hasFactors(scheme)) return limitOnLattice(general, steps);
  const { dilation } = scheme;
  const ranges = support(scheme, steps);
  const shape = ranges.map(({ length }) => length);
  checkResultSize(shape);

  // φ(M^(−k)·α) = Σ_β (S^k δ)(β)·φ(α − β), by the refinement equation.
  const taps = maskTaps(scheme);
  const integers = integerValues(scheme, taps);
  const impulse = dilation.map(() => ({ first: 0, length: 1 }));
  let refined: Lattice = { ranges: impulse, components: 1, values: Float64Array.of(1) };
  for (let step = 0; step < steps; step++) {
    const reached = refined.ranges.map(({ first, length }, axis) => ({
      first: first * dilation[axis] + scheme.symbol.firstIndex[axis],
      length: (length - 1) * dilation[axis] + scheme.symbol.shape[axis],
    }));
    refined = subdivide(taps, dilation, refined, reached);
  }
  const box = {
    firstIndex: integers.ranges.map(({ first }) => first),
    shape: integers.ranges.map(({ length }) => length),
  };
  const integerTaps = [...integers.values].flatMap((weight, position) =>
    weight === 0 ? [] : { offset: exponentAt(box, position), weight },
  );
  const ones = dilation.map(() => 1);
  const { values } = subdivide(integerTaps, ones, refined, ranges);
  const scale = dilation.map((factor) => factor ** steps);
  const origin = ranges.map(({ first }, axis) => first / scale[axis]);
  return { shape, values, origin, spacing: scale.map((points) => 1 / points) };
}
