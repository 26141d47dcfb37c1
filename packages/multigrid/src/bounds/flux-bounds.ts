import {
  coefficientAt,
  everywhere,
  isForward,
  measure,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import {
  abs,
  add,
  defineKernel,
  here,
  load,
  max,
  multiply,
  one,
  shifted,
  store,
  subtract,
  sum,
  total,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import type { Links } from '../system/links.js';
import { SpanningForest } from './spanning-forest.js';

/** The exact flux lies from `lower` to `upper`. */
export interface FluxBounds {
  readonly lower: number;
  readonly upper: number;
  readonly estimate: number;
}

/** The system Au = b, times `scale`, of a flow from sides at 1 to sides at 0 with no other source or sink. */
export interface ThroughFlow {
  readonly stencil: StoredStencil;
  readonly u: View;
  readonly b: View;
  readonly scale: number;
}

export const ROUNDOFF = 2 ** -53;
/** More roundings than lie between the caller's numbers and any one term of a sum. */
export const ROUNDINGS_PER_TERM = 32;

/**
 * Forms r = b − Au from flows alone, so that a held value of 1 costs no digits. Totals: the energy of u,
 * the magnitudes of the flows at each cell, how far u leaves [0, 1], and the most that rᵀ(v − u) can be
 * for a v within [0, 1].
 */
const survey = defineKernel(
  'survey',
  ({ stencil, u, b, r }: Omit<ThroughFlow, 'scale'> & { r?: View }) => {
    const own = load(u);
    const [toOne, toZero] = [subtract(one, own), subtract(zero, own)];
    const links = [
      ...stencil.couplings.map(({ offset, conductance }) => ({
        conductance: coefficientAt(conductance),
        drop: subtract(load(u, shifted(here, offset)), own),
        isOwn: isForward(offset),
      })),
      { conductance: load(b), drop: toOne, isOwn: true },
      { conductance: subtract(load(stencil.leakField), load(b)), drop: toZero, isOwn: true },
    ];
    const flows = links.map(({ conductance, drop }) => multiply(conductance, drop));
    const residual = sum(flows);
    return [
      ...(r ? [store(r, residual)] : []),
      total(sum(links.flatMap(({ drop, isOwn }, k) => (isOwn ? multiply(flows[k], drop) : [])))),
      total(sum(flows.map(abs))),
      total(add(max(toZero, zero), max(subtract(own, one), zero))),
      total(max(max(multiply(residual, toOne), multiply(residual, toZero)), zero)),
    ];
  },
);

/** Gives bounds from the present u, whatever it is; docs/flux-bounds.md has the argument. */
export interface Prover {
  /** What a total of terms of one sign may lose, relatively. */
  readonly slack: number;
  /** The width of these falls with the residual. */
  crude(): FluxBounds;
  /** Grows a forest in the workspace, if it can, for bounds whose width falls with the residual's square. */
  plant(): (() => FluxBounds) | null;
}

/** At least the power of the residual's flows along a forest, and the sum of their magnitudes. */
export interface Drained {
  readonly power: number;
  readonly traffic: number;
}

export const slackAfter = (additions: number): number =>
  1.01 * ROUNDOFF * (additions + ROUNDINGS_PER_TERM);

/** A kernel sums each slice, and then the slices. */
const slackOf = ({ grid: { shape, ranks } }: StoredStencil): number =>
  slackAfter(shape[1] * shape[2] + 2 * shape[0] + ranks.size);

/** From the totals of a survey. */
export function boundsFrom(
  [energy, flows, overshoot, byMaximum]: readonly number[],
  drained: Drained | undefined,
  { points, slack, scale }: Record<'points' | 'slack' | 'scale', number>,
): FluxBounds {
  if (!(energy < Infinity)) return { lower: 0, upper: Infinity, estimate: NaN };
  const underflow = points * 2 ** -1000;
  const rounding = (magnitudes: number): number =>
    (1 + overshoot) * (12 * ROUNDOFF * magnitudes + underflow);
  const byForest = drained ? drained.power + 2 * rounding(flows + drained.traffic) : Infinity;
  // This margin covers the rounding of the excess itself.
  const excess = 1.001 * Math.min(byMaximum + rounding(flows), byForest);
  const lower = (energy * (1 - slack) - excess) / scale;
  return {
    lower: lower > 0 ? lower : 0,
    upper: (energy * (1 + slack) + underflow) / scale,
    estimate: energy / scale,
  };
}

export function proverOnGrid(
  { stencil, u, b, scale }: ThroughFlow,
  walls: readonly Links[],
): Prover {
  const { grid } = stencil;
  const slack = slackOf(stencil);
  const bound = (forest: SpanningForest | null): FluxBounds =>
    grid.workspace.withScratch(() => {
      const r = forest ? grid.pointField('f64') : undefined;
      const totals = measure(everywhere(grid, survey({ stencil, u, b, r }), { precision: 'f64' }));
      return boundsFrom(totals, r && forest?.drain(r), { points: grid.points, slack, scale });
    });
  return {
    slack,
    crude: () => bound(null),
    plant() {
      if (grid.ranks.size > 1) return null;
      const forest = new SpanningForest(stencil, walls);
      return () => bound(forest);
    },
  };
}

export const relativeWidth = ({ lower, upper }: FluxBounds): number =>
  upper === lower ? 0 : (upper - lower) / lower;
