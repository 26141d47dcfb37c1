import { InputError, LaurentPolynomial, toNumber } from '@anisogrid/laurent';
import { describeValue } from '@anisogrid/laurent/internal';
import type { NestedList, Problem } from '../types.js';

/** One entry of a stencil or mask. */
export interface Tap {
  offset: readonly number[];
  real: number;
  imaginary: number;
}

/** A Hermitian operator on the infinite grid. */
export interface ConstantOperator {
  axes: number;
  /** 2q, the order of the symbol's zero at the origin. */
  order: number;
  taps: Tap[];
  /** Whether it was given as a stencil, and not as an equation. */
  isStencil: boolean;
  /** The symbol at a frequency, or 0 where rounding hides it. */
  symbol(frequency: readonly number[]): number;
  /** The same equation with steps m·h. */
  rediscretize(dilation: readonly number[]): ConstantOperator;
}

/** The term weight·(2 − 2cos(direction·θ))^q of a symbol. */
interface Difference {
  direction: number[];
  weight: number;
}

const HIGHEST_ORDER = 12;
const ROUNDING = 1e-12;

/** Σ|stencil|, which bounds the symbol. */
export function symbolBound(taps: readonly Tap[]): number {
  return taps.reduce((sum, { real, imaginary }) => sum + Math.hypot(real, imaginary), 0);
}

/** The scalar product. */
export function dot(first: readonly number[], second: readonly number[]): number {
  let sum = 0;
  for (let axis = 0; axis < first.length; axis++) sum += first[axis] * second[axis];
  return sum;
}

/** Adds the taps that share an offset, and drops those that cancel. */
function mergeTaps(taps: readonly Tap[]): Tap[] {
  const merged = new Map<string, Tap>();
  for (const { offset, real, imaginary } of taps) {
    const tap = merged.get(String(offset)) ?? { offset, real: 0, imaginary: 0 };
    tap.real += real;
    tap.imaginary += imaginary;
    merged.set(String(offset), tap);
  }
  return [...merged.values()].filter(({ real, imaginary }) => real !== 0 || imaginary !== 0);
}

function constant(value: unknown, name: string): number {
  if (typeof value === 'object') {
    throw new InputError(
      `Fourier analysis needs constant coefficients, but ${name} varies by point.`,
    );
  }
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw new InputError(`${name} must be a finite number, got ${describeValue(value)}.`);
}

function perAxis(value: unknown, axes: number, name: string): number[] {
  const list = Array.isArray(value) && value.length === axes ? value : new Array(axes).fill(value);
  if (Array.isArray(value) && value.length <= 3 && value.length !== axes) {
    throw new InputError(`${name} needs one entry for each of ${axes} axes, got ${value.length}.`);
  }
  return list.map((entry) => constant(entry, name));
}

function spacingOf(problem: Partial<Problem>, axes: number): number[] {
  const { shape, boundary = 'dirichlet', centering } = problem;
  const unitBox = shape?.map((length, axis) => {
    const condition = Array.isArray(boundary) ? boundary[axis] : boundary;
    if (centering === 'cell' || condition === 'periodic') return 1 / length;
    const fixedSides = [condition?.low ?? condition, condition?.high ?? condition].filter(
      (side) => side === 'dirichlet' || side?.dirichlet !== undefined,
    );
    return 1 / Math.max(1, length - 1 + fixedSides.length);
  });
  const spacing = perAxis(problem.spacing ?? unitBox ?? 1, axes, 'spacing');
  if (spacing.every((step) => step > 0)) return spacing;
  throw new InputError(`spacing must be positive, got ${spacing.join(', ')}.`);
}

function tensorOf({ coefficient = 1, order = 2 }: Partial<Problem>, axes: number): number[][] {
  if (typeof coefficient !== 'object' || coefficient === null || !('tensor' in coefficient)) {
    const diagonal = perAxis(coefficient, axes, 'coefficient');
    if (diagonal.some((value) => value < 0) || diagonal.every((value) => value === 0)) {
      throw new InputError(`coefficient must be positive, got ${diagonal.join(', ')}.`);
    }
    return diagonal.map((value, row) => diagonal.map((_, column) => (row === column ? value : 0)));
  }
  const { tensor } = coefficient;
  if (!Array.isArray(tensor) || [tensor, ...tensor].some((row) => row?.length !== axes)) {
    throw new InputError(`The tensor must have ${axes} rows of ${axes} numbers.`);
  }
  if (order !== 2) throw new InputError('A tensor coefficient needs order 2.');
  const rows = tensor.map((row) => perAxis(row, axes, 'the tensor'));
  const scale = Math.max(...rows.flat());
  if (
    rows.some((row, i) => row.some((value, j) => Math.abs(value - rows[j][i]) > ROUNDING * scale))
  ) {
    throw new InputError('The tensor must be symmetric.');
  }
  return rows;
}

/** A mixed term takes the diagonal that matches its sign, and gives that much back along the axes. */
function differencesOf(
  tensor: number[][],
  spacing: readonly number[],
  order: number,
): Difference[] {
  const unit = (axis: number): number[] => spacing.map((_, other) => Number(other === axis));
  const differences = spacing.map((step, axis) => ({
    direction: unit(axis),
    weight: tensor[axis][axis] / step ** order,
  }));
  for (let second = 1; second < spacing.length; second++) {
    for (let first = 0; first < second; first++) {
      const weight = Math.abs(tensor[first][second]) / (spacing[first] * spacing[second]);
      const direction = unit(first).with(second, Math.sign(tensor[first][second]));
      differences[first].weight -= weight;
      differences[second].weight -= weight;
      differences.push({ direction, weight });
    }
  }
  return differences.filter(({ weight }) => weight !== 0);
}

function fromEquation(
  tensor: number[][],
  spacing: readonly number[],
  order: number,
  reaction: number,
): ConstantOperator {
  const differences = differencesOf(tensor, spacing, order);
  const binomials = LaurentPolynomial.fromMask([-1, 2, -1])
    .power(order / 2)
    .terms();
  const taps = differences.flatMap(({ direction, weight }) =>
    binomials.map(({ exponent: [distance], coefficient }) => ({
      offset: direction.map((component) => component * distance),
      real: weight * toNumber(coefficient),
      imaginary: 0,
    })),
  );
  return {
    axes: spacing.length,
    order,
    taps: mergeTaps([{ offset: spacing.map(() => 0), real: reaction, imaginary: 0 }, ...taps]),
    isStencil: false,
    // Sines keep their accuracy near the origin, where a sum over the taps cancels.
    symbol: (frequency) =>
      differences.reduce(
        (sum, { direction, weight }) =>
          sum + weight * (2 * Math.sin(dot(direction, frequency) / 2)) ** order,
        reaction,
      ),
    rediscretize(dilation) {
      const steps = spacing.map((step, axis) => step * dilation[axis]);
      return fromEquation(tensor, steps, order, reaction);
    },
  };
}

/** Σ stencil(α)·α_axis^degree, and the same sum of magnitudes. */
export function axisMoment(
  taps: readonly Tap[],
  axis: number,
  degree: number,
): { value: number; scale: number } {
  const terms = taps.map(({ offset, real }) => real * offset[axis] ** degree);
  return {
    value: terms.reduce((sum, term) => sum + term, 0),
    scale: terms.reduce((sum, term) => sum + Math.abs(term), 0),
  };
}

function fromTaps(taps: Tap[], axes: number): ConstantOperator {
  const origin = new Array<number>(axes).fill(0);
  const vanishes = (degree: number): boolean =>
    origin.every((_, axis) => {
      const { value, scale } = axisMoment(taps, axis, degree);
      return Math.abs(value) <= 1e3 * ROUNDING * scale;
    });
  let order = 2;
  while (order < HIGHEST_ORDER && vanishes(0) && vanishes(order)) order += 2;
  const noise = ROUNDING * symbolBound(taps);
  return {
    axes,
    order,
    taps,
    isStencil: true,
    symbol(frequency) {
      let sum = 0;
      for (const { offset, real, imaginary } of taps) {
        const angle = dot(offset, frequency);
        sum += real * Math.cos(angle) + imaginary * Math.sin(angle);
      }
      return Math.abs(sum) <= noise ? 0 : sum;
    },
    rediscretize(dilation) {
      if (dilation.some((factor) => factor !== dilation[0])) {
        throw new InputError(
          'A stencil can be rediscretised only with the same dilation along every axis. ' +
            'Use coarse: "galerkin".',
        );
      }
      // The sum of the stencil is a reaction term, which does not scale with the step.
      const scale = dilation[0] ** -order;
      const reaction = axisMoment(taps, 0, 0).value * (1 - scale);
      const scaled = taps.map(({ offset, real, imaginary }) => ({
        offset,
        real: real * scale,
        imaginary: imaginary * scale,
      }));
      return fromTaps(
        mergeTaps([...scaled, { offset: origin, real: reaction, imaginary: 0 }]),
        axes,
      );
    },
  };
}

function fromStencil(
  stencil: NestedList,
  stencilImaginary: NestedList | undefined,
): ConstantOperator {
  const [real, imaginary] = [stencil, stencilImaginary].map((list) => {
    if (list === undefined) return undefined;
    try {
      return LaurentPolynomial.fromMask(list);
    } catch (error) {
      throw new InputError((error as Error).message.replace('mask', 'stencil'));
    }
  });
  const tapsOf = (part: LaurentPolynomial | undefined, key: 'real' | 'imaginary'): Tap[] =>
    (part?.terms() ?? []).map(({ exponent, coefficient }) => ({
      ...{ offset: exponent, real: 0, imaginary: 0 },
      [key]: toNumber(coefficient),
    }));
  const axes = real!.variables;
  if (imaginary && imaginary.variables !== axes) {
    throw new InputError('stencilImaginary must have the shape of stencil.');
  }
  const taps = mergeTaps([...tapsOf(real, 'real'), ...tapsOf(imaginary, 'imaginary')]);
  const negatedAdjoint = taps.map((tap) => ({
    ...tap,
    offset: tap.offset.map((component) => -component),
    real: -tap.real,
  }));
  if (symbolBound(mergeTaps([...taps, ...negatedAdjoint])) > ROUNDING * symbolBound(taps)) {
    throw new InputError(
      'The stencil must be centred and Hermitian: stencil[−α] is the conjugate of stencil[α].',
    );
  }
  return fromTaps(taps, axes);
}

function fromProblem(problem: Partial<Problem>, defaultAxes: number): ConstantOperator {
  const { shape, stencil, coefficient, spacing, order = 2, reaction = 0 } = problem;
  if (stencil !== undefined) {
    const clash = (['coefficient', 'reaction'] as const).find((key) => problem[key] !== undefined);
    if (clash)
      throw new InputError(`A stencil takes the place of ${clash}; give only one of them.`);
    return fromStencil(stencil, problem.stencilImaginary);
  }
  if (!Number.isInteger(order / 2) || order < 2 || order > HIGHEST_ORDER) {
    throw new InputError(`order must be an even number from 2 to ${HIGHEST_ORDER}, got ${order}.`);
  }
  if (constant(reaction, 'reaction') < 0) {
    throw new InputError(`reaction must not be negative, got ${reaction}.`);
  }
  const lists = [shape, spacing, coefficient, (coefficient as { tensor?: unknown })?.tensor];
  const axes = lists.find((list) => Array.isArray(list))?.length ?? defaultAxes;
  if (axes < 1 || axes > 3) throw new InputError(`A problem has 1 to 3 axes, got ${axes}.`);
  return fromEquation(tensorOf(problem, axes), spacingOf(problem, axes), order, reaction as number);
}

/** The problem's operator away from the boundary. `defaultAxes` holds if nothing else tells. */
export function constantOperator(problem: Partial<Problem>, defaultAxes: number): ConstantOperator {
  const { shape } = problem;
  const varying = (['matrix', 'fixed'] as const).find((key) => problem[key] !== undefined);
  if (varying) {
    throw new InputError(`Fourier analysis needs one stencil for all points; ${varying} has none.`);
  }
  const isLength = (length: number): boolean => Number.isInteger(length) && length > 0;
  if (shape !== undefined && !(Array.isArray(shape) && shape.every(isLength))) {
    throw new InputError(`shape must list positive whole numbers, got ${JSON.stringify(shape)}.`);
  }
  const operator = fromProblem(problem, defaultAxes);
  if (operator.axes > 3 || (shape && shape.length !== operator.axes)) {
    throw new InputError(
      `The stencil has ${operator.axes} axes, but the grid has ${shape?.length ?? 'at most 3'}.`,
    );
  }
  const bound = symbolBound(operator.taps);
  if (!(bound > 0 && bound < Infinity)) {
    throw new InputError(`The stencil's entries must be finite and not all 0.`);
  }
  return operator;
}
