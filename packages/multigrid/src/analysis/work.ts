// Work counts multiplications by entries of stencils and masks, in products with the fine matrix.
import { product } from '@anisogrid/basics/internal';
import { LaurentPolynomial } from '@anisogrid/laurent';
import { maskTaps } from '@anisogrid/subdivision';
import { galerkinSymbol } from '@anisogrid/toeplitz';
import type { Cycle, Level } from './cycle.js';
import { visitsOf } from './error-propagation.js';
import { sweepOf } from './relaxation.js';

const entriesOf = ({ operator }: Level): number => operator.productCost ?? operator.taps.length;

/** The number of entries that PᵀAP can have in a row: with ones for weights, none cancels. */
function galerkinEntries({ operator, scheme }: Level): number {
  if (operator.productCost) return operator.productCost;
  const [symbol, stencil] = [maskTaps(scheme), operator.taps].map((taps) =>
    LaurentPolynomial.fromTerms(
      taps.map(({ offset }) => ({ exponent: offset, coefficient: 1n })),
      operator.axes,
    ),
  );
  return galerkinSymbol(stencil, { symbol, dilation: scheme.dilation }).terms().length;
}

/** Per point of a level whose stencil has so many entries: its sweeps, a residual and two transfers. */
function workPerPoint(level: Level, entries = entriesOf(level)): number {
  const { sweeps, scheme } = level;
  const products = (sweeps.before + sweeps.after) * sweepOf(level).length + 1;
  return products * entries + (2 * maskTaps(scheme).length) / product(scheme.dilation);
}

/** Of a V-cycle in which every level coarsens and smooths like the finest. */
export function workOfLikeLevels({ levels: [level], coarse }: Cycle): number {
  const entries = entriesOf(level);
  const below = workPerPoint(level, coarse === 'galerkin' ? galerkinEntries(level) : entries);
  return (workPerPoint(level) + below / (product(level.scheme.dilation) - 1)) / entries;
}

/** Of the cycle on its own grids. The solve on the last is not counted. */
export function workOfLevels({ levels, shape }: Cycle): number {
  const from = (depth: number, own: Cycle['shape']): number => {
    const level = levels[depth];
    if (!level) return 0;
    const below = visitsOf(level, own).reduce((sum, visit) => sum + from(depth + 1, visit), 0);
    return workPerPoint(level) + below / product(level.scheme.dilation);
  };
  return from(0, shape) / entriesOf(levels[0]);
}
