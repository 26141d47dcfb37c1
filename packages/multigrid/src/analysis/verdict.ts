// Whether a cycle's rate is independent of the grid. The conditions are sufficient, and some are strict.
import { product } from '@anisogrid/basics/internal';
import { maskTaps, type Scheme } from '@anisogrid/subdivision';
import {
  coarseSymbol,
  denseSymbol,
  diagonalOf,
  modulate,
  powerSymbol,
  sampled,
  type DenseSymbol,
} from '@anisogrid/toeplitz';
import { isHat } from '../plan/mask-smoothing.js';
import { hasZero, levelFailures, type Optimality } from '../plan/optimality.js';
import { stageBelow } from '../plan/stage.js';
import { gainAt } from '../plan/transfers.js';
import type { Cycle } from './cycle.js';

// Below this share of the finest level's, a coarse symbol is rounding.
const FAINTEST = 1e-11;
// These three were set by solving with seeded masks, on grids of two sizes.
const STIFFENING_PER_ORDER = { once: 1, twice: 6 };
const SLOWEST_FACTOR = 0.85;
const SLOWEST_AT_HIGHER_ORDER = { once: 0.4, twice: 0.7 };

/** A Galerkin level, and the diagonal that it would have if it were rediscretised. */
interface CoarseLevel {
  symbol: DenseSymbol;
  usual: number;
}

function galerkinLevels({
  levels: [{ operator }],
  descent: { finest, levels },
}: Cycle): CoarseLevel[] {
  const [{ frequency, order }, ...others] = finest.zeros;
  const weightsOf = (strengths: readonly number[]): number[] =>
    strengths.map((to) => to ** (order / 2));
  const totalOf = (strengths: readonly number[]): number =>
    weightsOf(strengths).reduce((a, b) => a + b);
  // The model has no reaction, which would hide all else on the coarse grids.
  const model = modulate(
    powerSymbol(weightsOf(finest.strengths), order, 0),
    frequency.map((to) => -to),
  );
  let symbol = denseSymbol(others.length > 0 ? operator.taps : model, frequency.length);
  let [stage, usual] = [finest, diagonalOf(symbol)];
  const found: CoarseLevel[] = [];
  for (const { scheme } of levels) {
    const [taps, { dilation }] = [maskTaps(scheme), scheme];
    const below = stageBelow(stage, dilation);
    if (totalOf(below.strengths) < FAINTEST * totalOf(finest.strengths)) break;
    const gain =
      Math.min(...stage.zeros.map((zero) => gainAt(taps, zero.frequency))) / product(dilation);
    usual *= (gain ** 2 * totalOf(below.strengths)) / totalOf(stage.strengths);
    symbol = coarseSymbol(symbol, { taps, dilation });
    found.push({ symbol, usual });
    stage = below;
  }
  return found;
}

const revisits = ({ shape, levels }: Cycle): boolean => shape !== 'V' || levels[0].visitsTwice;

/** What only the coarse operators show. */
function coarseFailures(cycle: Cycle): string[] {
  const coarse = galerkinLevels(cycle);
  const [{ smoother, weights }] = cycle.levels;
  const stiffening = Math.max(...coarse.map(({ symbol, usual }) => diagonalOf(symbol) / usual));
  const { order } = cycle.descent.finest.zeros[0];
  const isMended = revisits(cycle) && cycle.coarse === 'galerkin';
  if (stiffening > order * STIFFENING_PER_ORDER[isMended ? 'twice' : 'once']) {
    return [
      `the condition on smoothness: the mask's limit function is too rough for this order. Refined, a coarse ` +
        `point has ${Number(stiffening.toPrecision(2))} times the energy that its step should give`,
    ];
  }
  if (smoother !== 'jacobi' || cycle.coarse !== 'galerkin') return [];
  const peakOf = ({ symbol }: CoarseLevel): number =>
    Math.max(
      ...sampled(
        symbol,
        symbol.shape.map(() => 16),
      ),
    ) / diagonalOf(symbol);
  const limit = 1.9 / Math.max(...coarse.slice(0, -1).map(peakOf), 0);
  if (weights[0] <= limit) return [];
  return [
    `the condition on the smoother: on coarse levels, Jacobi needs a weight below ${limit.toFixed(2)}`,
  ];
}

const isCentred = ({ symbol }: Scheme): boolean =>
  symbol.equals(symbol.dilate(symbol.shape.map(() => -1)));

/** Fourier analysis sees no sides, but a named mask is cut off there. */
function whySidesSlow(cycle: Cycle, twoGridFactor: number): string | null {
  const { sides, descent, coarse, accelerator, levels } = cycle;
  const { periodic, zeros } = descent.finest;
  const schemes = [...new Set(descent.levels.map(({ scheme }) => scheme))];
  if (!sides || !periodic.includes(false) || descent.levels.length < 2) return null;
  if (!schemes.every(isCentred))
    return 'the mask is not symmetric about index 0, so each coarse grid lies further off them';
  const fits = sides.isPlain && sides.nests;
  const isWhole = fits && schemes.every(isHat);
  if (levels[0].smoother === 'richardson' && !isWhole)
    return "the coarse rows there shorten Richardson's step on the whole level";
  if (zeros[0].order > 2) {
    if (coarse !== 'galerkin')
      return 'rediscretised levels of this order take them for softer than they are';
    const isMended = revisits(cycle)
      ? twoGridFactor < SLOWEST_AT_HIGHER_ORDER.twice
      : twoGridFactor < SLOWEST_AT_HIGHER_ORDER.once && fits && periodic.length > 1;
    return isMended && accelerator === 'cg'
      ? null
      : 'at this order the cut mask stiffens them from level to level, which only a well smoothed W-cycle under conjugate gradients makes up for';
  }
  return isWhole || coarse !== 'galerkin' || accelerator === 'cg' || revisits(cycle)
    ? null
    : 'they cut the mask off on every level, which conjugate gradients or a W-cycle makes up for';
}

export function verdictOf(cycle: Cycle, twoGridFactor: number): Optimality {
  const { finest, levels } = cycle.descent;
  const failures = levelFailures(finest, levels).map(({ failure }) => failure);
  // The later conditions presume the earlier ones.
  if (failures.length === 0 && !(twoGridFactor < SLOWEST_FACTOR)) {
    failures.push(
      `the condition on the two-grid factor: at ${SLOWEST_FACTOR} or more, small grids hide the slowest waves and large ones show them`,
    );
  }
  if (failures.length === 0 && cycle.sides && hasZero(finest)) {
    failures.push(...coarseFailures(cycle));
    const reason = whySidesSlow(cycle, twoGridFactor);
    if (reason) failures.push(`the condition at the sides: ${reason}`);
  }
  return { optimal: failures.length === 0, failures };
}
