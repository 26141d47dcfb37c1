import { accurateSum } from '@anisogrid/basics/internal';
import {
  type Coupling,
  createStencil,
  type Grid,
  negated,
  type SkewCoupling,
  type Stencil,
} from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { KroneckerSum, powerSymbol, type SymbolTerm } from '@anisogrid/toeplitz';
import { type AxisOrder, inMemoryOrder, inProblemOrder } from '../../plan/axis-order.js';
import type { Frame } from '../frame.js';
import { givenSystem } from '../given.js';
import { type Equation, type GridSystem, normalisingScale } from '../system.js';
import { stiffSidedEquation } from './higher-order.js';
import { kroneckerEquation } from './kronecker.js';

/** T_n(f), with zero outside the grid. `rowSum` is f(0), where it is known better than by summing. */
function toeplitzStencil(
  grid: Grid,
  order: AxisOrder,
  entries: readonly SymbolTerm[],
  scale: number,
  rowSum?: number,
): Stencil {
  const couplings: Coupling[] = [];
  const skew: SkewCoupling[] = [];
  const leaks = [rowSum ?? accurateSum(entries.map(({ real }) => real))];
  for (const { offset: behind, real, imaginary } of entries) {
    const offset = negated(inMemoryOrder(order, behind, 0));
    if (offset.every((step) => step === 0)) continue;
    if (offset.some((step, axis) => Math.abs(step) >= grid.shape[axis])) {
      leaks.push(-real);
      continue;
    }
    couplings.push({ offset, conductance: [[{ view: grid.scalar(-real * scale) }]] });
    if (imaginary !== 0)
      skew.push({ offset, entry: [[{ view: grid.scalar(imaginary * scale) }]], sign: 1 });
  }
  const leak = accurateSum(leaks) * scale;
  return createStencil(grid, couplings, leak === 0 ? [] : [[{ view: grid.scalar(leak) }]], skew);
}

export function toeplitzSystem(
  frame: Frame,
  entries: readonly SymbolTerm[],
  frequency: readonly number[],
  rowSum?: number,
): GridSystem {
  const { grid, order } = frame;
  const sizes = entries.map(({ real, imaginary }) => Math.hypot(real, imaginary));
  const largest = sizes.reduce((a, b) => Math.max(a, b));
  const scale = normalisingScale(largest);
  if (!(largest > 1e-300 && largest < 1e300)) {
    throw new InputError(
      `The operator's entries, of size ${largest}, are out of the range of float64. Change the units.`,
    );
  }
  const scaled = entries.map(({ offset, real, imaginary }) => ({
    offset: inMemoryOrder(order, offset, 0),
    real: real * scale,
    imaginary: imaginary * scale,
  }));

  const stencil = toeplitzStencil(grid, order, entries, scale, rowSum);
  const contrast = largest / sizes.reduce((a, b) => Math.min(a, b));
  return {
    ...givenSystem(frame, stencil, scale),
    equations: { galerkin: kroneckerEquation(KroneckerSum.of(scaled, grid.shape)) },
    contrast,
    weakest: 1 / contrast,
    frequency: frequency.some((angle) => angle !== 0)
      ? inMemoryOrder(order, frequency, 0)
      : undefined,
  };
}

/** The paper's equation of order 2q. `strengths` is k/h^order per axis of the problem. */
export function higherOrderSystem(
  frame: Frame,
  given: readonly number[],
  order: number,
  reaction: number,
  keepsCross: boolean,
): GridSystem {
  // With eight bits to spare, their products with the binomials are exact and cancel as they should.
  const strengths = given.map((strength) => 257 * strength - (257 * strength - strength));
  const equationOf = (current: readonly number[], scale: number): Equation => ({
    stencilOn: (grid) =>
      toeplitzStencil(grid, frame.order, powerSymbol(current, order, reaction), scale, reaction),
    coarsened: ({ dilation }) => {
      const factors = inProblemOrder(frame.order, dilation);
      const weaker = current.map((strength, axis) => strength / factors[axis] ** order);
      return equationOf(weaker, scale * dilation[0] * dilation[1] * dilation[2]);
    },
  });
  const system = toeplitzSystem(frame, powerSymbol(strengths, order, reaction), [], reaction);
  const inMemory = frame.order.map((axis) => (axis === null ? null : strengths[axis]));
  const rediscretize = keepsCross
    ? stiffSidedEquation(frame.grid, inMemory, order, reaction, system.scale)
    : equationOf(strengths, system.scale);
  return { ...system, equations: { ...system.equations, rediscretize } };
}
