import { InputError } from '@anisogrid/laurent';
import {
  checkFourierSize,
  cropped,
  diagonalOf,
  findZeros,
  fractionalSymbol,
  type DenseSymbol,
  type Zero,
} from '@anisogrid/toeplitz';
import { axisStrengths } from '../plan/operator-traits.js';
import { valueAt } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import { normalisingScale } from '../system/system.js';
import type { WideGrid } from './levels.js';

function symbolOf(description: Description, shape: readonly number[]): DenseSymbol {
  const { operator, reaction } = description;
  if (operator.kind === 'wide') {
    checkFourierSize(operator.symbol, shape);
    return cropped(
      operator.symbol,
      shape.map((length) => length - 1),
    );
  }
  if (operator.kind !== 'fractional') throw new Error('The problem has no wide matrix.');
  checkFourierSize({ shape: shape.map((length) => 2 * length - 1) }, shape);
  const strengths = axisStrengths(description, operator.alpha);
  return fractionalSymbol(strengths, operator.alpha, valueAt(reaction, 0), shape);
}

/** The matrix of a wide problem, or its corner on a smaller grid, times `scale`; and where its symbol vanishes. */
export function wideMatrix(
  description: Description,
  shape = description.shape,
): WideGrid & { scale: number; zeros: readonly Zero[] } {
  const given = symbolOf(description, shape);
  const diagonal = diagonalOf(given);
  if (diagonal <= 0)
    throw new InputError(`stencil is not positive definite: its centre is ${diagonal}.`);
  if (!(diagonal > 1e-300 && diagonal < 1e300)) {
    throw new InputError(
      `The operator's entries, of size ${diagonal}, are out of the range of float64. Change the units.`,
    );
  }
  const scale = normalisingScale(diagonal);
  const times = (part: Float64Array): Float64Array => part.map((entry) => entry * scale);
  const symbol = {
    shape: given.shape,
    real: times(given.real),
    imaginary: given.imaginary && times(given.imaginary),
  };
  const zeros =
    description.operator.kind === 'wide'
      ? findZeros(given, shape)
      : [{ frequency: shape.map(() => 0), order: 2, depth: 0 }];
  return { shape, symbol, scale, zeros };
}
