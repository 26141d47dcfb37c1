// What keeps a cycle's rate from being the same on every grid, as far as its masks and factors tell.
import { exponentAt, product } from '@anisogrid/basics/internal';
import { InputError, toNumber } from '@anisogrid/laurent';
import {
  isNormalized,
  maskTaps,
  sumRuleDefect,
  sumRuleOrder,
  type Scheme,
} from '@anisogrid/subdivision';
import type { Zero } from '@anisogrid/toeplitz';
import { readTransfer, type NamedMethod } from '../problem/method.js';
import type { Transfer } from '../types.js';
import { excessOf, type MaskSmoothing } from './mask-smoothing.js';
import { formatFrequency, stageBelow, type Stage } from './stage.js';
import { gainAt } from './transfers.js';

/** Whether the rate of a cycle is independent of the grid, and each condition for that which it fails. */
export interface Optimality {
  optimal: boolean;
  failures: string[];
}

/** A coarsening, with the problem's axes along which its smoother solves lines. */
export interface JudgedLevel {
  readonly scheme: Scheme;
  readonly lineAxes: readonly number[];
}

/** Masks that are exact but for the last bits of a float should not fail by those. */
const ROUNDING = { tolerance: 1e-9 };
// A zero away from the origin is itself found only to about 1e-8.
const MOVED_ROUNDING = 1e-6;
// Above this share of its mean a symbol has no zero, and the smoother alone converges.
const NO_ZERO = 0.02;
// Past this ratio between axes, iteration counts go on rising up to grids of hundreds of points a side.
const MOST_ANISOTROPY = 25;

/**
 * The paper's conditions on a transfer for an isotropic problem of order 2q whose symbol vanishes at the
 * origin: (i) the symbol p vanishes to order 2q on E_M \ {1}, and (ii) p(1) = |det M|. `predict` judges the
 * whole cycle, for which these are not enough.
 */
export function checkOptimality(transfer: Transfer, order: number): Optimality {
  if (!Number.isInteger(order / 2) || order < 2) {
    throw new InputError(`The order must be an even number of at least 2, got ${order}.`);
  }
  const scheme = readTransfer(transfer);
  const failures: string[] = [];
  const zeroOrder = sumRuleOrder(scheme, ROUNDING);
  if (zeroOrder < order) {
    failures.push(
      `condition (i), the zero conditions: a problem of order ${order} needs sum rules of order ` +
        `${order} (generation of degree ${order - 1}), but the mask's are of order ${zeroOrder}; ` +
        `the rule for degree ${zeroOrder} fails by ${sumRuleDefect(scheme, zeroOrder).toExponential(1)}`,
    );
  }
  if (!isNormalized(scheme, ROUNDING)) {
    const determinant = product(scheme.dilation);
    failures.push(
      `condition (ii), the normalisation: the mask must sum to |det M| = ${determinant}, ` +
        `but it sums to ${Number(toNumber(scheme.symbol.sum()).toPrecision(12))}`,
    );
  }
  return { optimal: failures.length === 0, failures };
}

/** Whether a mask's symbol vanishes to this order at a frequency. */
function vanishes(
  taps: ReturnType<typeof maskTaps>,
  at: readonly number[],
  order: number,
): boolean {
  const box = { firstIndex: at.map(() => 0), shape: at.map(() => order) };
  return Array.from({ length: product(box.shape) }, (_, position) => exponentAt(box, position))
    .filter((powers) => powers.reduce((a, b) => a + b) < order)
    .every((powers) => {
      const moments = taps.map(({ offset, weight }) => ({
        offset,
        weight: offset.reduce((all, step, axis) => all * step ** powers[axis], weight),
      }));
      const size = moments.reduce((sum, { weight }) => sum + Math.abs(weight), 0);
      return gainAt(moments, at) <= MOVED_ROUNDING * size;
    });
}

/** The two conditions, moved to where the operator's symbol vanishes. */
function failuresAt({ frequency, order }: Zero, scheme: Scheme, isAlone: boolean): string[] {
  if (isAlone && frequency.every((angle) => angle === 0))
    return checkOptimality(scheme, order).failures;
  const { dilation } = scheme;
  const [taps, determinant] = [maskTaps(scheme), product(dilation)];
  const box = { firstIndex: dilation.map(() => 0), shape: dilation };
  const missed = Array.from({ length: determinant - 1 }, (_, at) =>
    exponentAt(box, at + 1).map((k, axis) => frequency[axis] + (2 * Math.PI * k) / dilation[axis]),
  ).find((alias) => !vanishes(taps, alias, order));
  const share = gainAt(taps, frequency) / determinant;
  const where = `the operator's symbol vanishes at ${formatFrequency(frequency)}`;
  return [
    ...(missed
      ? [
          `condition (i), the zero conditions: ${where}, so the mask's must vanish to order ${order} at ${formatFrequency(missed)}`,
        ]
      : []),
    // Several zeros cannot all have the full weight, and the Galerkin levels that they need do not mind.
    ...((isAlone ? Math.abs(share - 1) > MOVED_ROUNDING : share < MOVED_ROUNDING)
      ? [
          `condition (ii), the normalisation: ${where}, where the mask's must have the modulus |det M| = ${determinant}, but has ${Number((share * determinant).toFixed(6))}`,
        ]
      : []),
  ];
}

/** The ratio between axes that a level's smoother is left with. Lines deal with one strong axis. */
function anisotropyLeft(stage: Stage, { scheme, lineAxes }: JudgedLevel): number {
  const excess = excessOf(stage, scheme.dilation);
  const strongest = excess.indexOf(Math.max(...excess));
  return Math.max(...(lineAxes.includes(strongest) ? excess.with(strongest, 0) : excess));
}

export const hasZero = ({ zeros }: Stage): boolean => zeros[0].depth <= NO_ZERO;

/** The first failure of each kind on the way down, each with the transfer that it is about. */
export function levelFailures(
  finest: Stage,
  levels: readonly JudgedLevel[],
): { scheme: Scheme; failure: string }[] {
  const { zeros } = finest;
  if (!hasZero(finest)) return [];
  const found = new Map<string, { scheme: Scheme; failure: string }>();
  const judged = new Set<string>();
  let stage = finest;
  for (const [depth, level] of levels.entries()) {
    const { scheme } = level;
    const fail = (failure: string): void => {
      const kind = failure.split(':')[0];
      if (!found.has(kind)) found.set(kind, { scheme, failure });
    };
    const key = `${levels.findIndex((own) => own.scheme === scheme)} ${stage.zeros.map((to) => to.frequency)}`;
    if (!judged.has(key)) {
      for (const failure of stage.zeros.flatMap((to) => failuresAt(to, scheme, zeros.length === 1)))
        fail(depth > 0 ? failure.replace(': ', `: on level ${depth}, `) : failure);
    }
    judged.add(key);
    const ratio = anisotropyLeft(stage, level);
    if (ratio > MOST_ANISOTROPY) {
      const isOwn = anisotropyLeft(finest, levels[0]) > MOST_ANISOTROPY;
      const size = Number((ratio ** (zeros[0].order / 2)).toPrecision(3));
      fail(
        `the condition on anisotropy: ${isOwn ? 'one axis is' : `the factors of the levels above level ${depth} make one axis`} ` +
          `${size} times as strong as one that is coarsened, which this smoother cannot smooth. ` +
          '"anisotropic" uses a mask of unequal factors only while it helps, and picks a smoother to suit',
      );
    }
    stage = stageBelow(stage, scheme.dilation);
  }
  return [...found.values()];
}

/** The levels of a plan, with the lines of its named smoother or else the planner's. */
export const judgedLevels = (
  schemes: readonly Scheme[],
  smoothing: readonly MaskSmoothing[] | null,
  { smoother }: NamedMethod,
): JudgedLevel[] =>
  schemes.map((scheme, depth) => ({
    scheme,
    lineAxes: smoother
      ? smoother === 'line'
        ? [...scheme.dilation.keys()]
        : []
      : (smoothing?.[depth].lineAxes ?? []),
  }));

/** What a solve says of the transfers that were named. */
export function slownessWarnings(finest: Stage, levels: readonly JudgedLevel[]): string[] {
  return levelFailures(finest, levels).map(
    ({ scheme, failure }) =>
      `The transfer ${scheme.name} may converge more slowly on finer grids. It fails ${failure}.`,
  );
}
