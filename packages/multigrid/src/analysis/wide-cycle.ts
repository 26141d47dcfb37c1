import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { diagonalOf, tapered, valueAt } from '@anisogrid/toeplitz';
import { descend } from '../plan/coarsenings.js';
import { axisStrengths, traitsOf } from '../plan/operator-traits.js';
import { chooseSettings } from '../plan/settings.js';
import { stageBelow } from '../plan/stage.js';
import type { Description } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import { planWide, type WideGrid } from '../wide/levels.js';
import { wideMatrix } from '../wide/matrix.js';
import { JUDGED_LEVELS, type Cycle, type Level } from './cycle.js';
import type { ConstantOperator } from './operator.js';

const MOST_POINTS = 3e5;
// By the number of axes: the length of the grid that a stencil's symbol is seen from.
const SEEN_FROM = [0, 1024, 32, 8];
// What a product by FFT costs a point, in entries of a stencil.
const PRODUCT_COST = 100;

function symbolOf(
  description: Description,
  { shape, symbol }: WideGrid,
  scale: number,
): ConstantOperator['symbol'] {
  const { operator, reaction } = description;
  if (operator.kind === 'fractional') {
    const strengths = axisStrengths(description, operator.alpha);
    return (frequency) =>
      scale *
      strengths.reduce(
        (sum, strength, axis) =>
          sum + strength * Math.abs(2 * Math.sin(frequency[axis] / 2)) ** operator.alpha,
        reaction as number,
      );
  }
  const seen = tapered(
    symbol,
    shape.map((length) => Math.min(length, SEEN_FROM[shape.length])),
  );
  return (frequency) => Math.max(0, valueAt(seen, frequency));
}

/** What the solver would run on the first levels of a wide problem. */
export function wideCycle(description: Description, named: NamedMethod, count: number): Cycle {
  let { shape } = description;
  // A corner of the matrix has the same first levels.
  while (product(shape) > MOST_POINTS) shape = shape.map((length) => length >> 1 || 1);
  const { zeros, scale, ...top } = wideMatrix(description, shape);
  const { finest, levels: planned, coarsest } = planWide(top, zeros, named);
  const settings = chooseSettings(description, traitsOf(description, named), named);
  if (!coarsest)
    throw new InputError(
      'No cycle suits this stencil, so the solver preconditions it with a circulant.',
    );
  if (planned.length < count)
    throw new InputError(
      `The solver would not use ${count + 1} grids for this problem. Give a larger shape.`,
    );

  const origin = shape.map(() => 0);
  const symbol = symbolOf(description, top, scale);
  const levels = planned
    .slice(0, count)
    .map(({ scheme, weights, sweeps, visitsTwice, symbol: own }): Level => ({
      // Only the finest symbol is asked for. Of the others, Jacobi needs the diagonal alone.
      operator: {
        axes: shape.length,
        order: zeros[0].order,
        taps: [{ offset: origin, real: diagonalOf(own), imaginary: 0 }],
        productCost: PRODUCT_COST,
        isStencil: true,
        isComplex: own.imaginary !== undefined,
        symbol,
        rediscretize() {
          throw new Error('A wide stencil has only Galerkin levels.');
        },
      },
      ...{ scheme, origin, smoother: 'jacobi', weights, lineAxes: [], sweeps, visitsTwice },
    }));
  const endless = { ...finest, shape: shape.map((length) => (length > 1 ? 2 ** 50 : 1)) };
  const schemes = named.transfers
    ? descend(endless, named, (stage, { dilation }) => stageBelow(stage, dilation))
    : [];
  return {
    levels,
    shape: settings.cycle,
    center: origin,
    coarse: 'galerkin',
    accelerator: settings.accelerator,
    descent: {
      finest: endless,
      levels: schemes.slice(0, JUDGED_LEVELS).map((scheme) => ({ scheme, lineAxes: [] })),
    },
    sides: named.transfers
      ? { isPlain: true, nests: planned.every(({ isTight }) => isTight) }
      : null,
  };
}
