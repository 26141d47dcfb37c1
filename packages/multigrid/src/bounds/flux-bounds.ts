import { reserve, sum } from '@anisogrid/graph/internal';
import {
  combine,
  fieldAt,
  type Precision,
  real,
  type Real,
  realVariable,
  run,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { inCalls } from '../system/links.js';
import { type Network, onNetworks } from './network.js';
import {
  drain,
  type Drained,
  type Forest,
  NODES_PER_CALL,
  plantForest,
} from './spanning-forest.js';

/** The exact flux lies from `lower` to `upper`. */
export interface FluxBounds {
  readonly lower: number;
  readonly upper: number;
  readonly estimate: number;
}

/** The system Au = b, times `scale`, of a flow from sides at 1 to sides at 0 with no other source or sink. */
export interface ThroughFlow extends Record<'u' | 'b' | 'scale', number> {
  readonly network: Network;
  /** Runs `work` with an array on the nodes that it may overwrite, or gives undefined if there is none to spare. */
  borrow(work: (r: number, precision: Precision) => FluxBounds): FluxBounds | undefined;
}

export const ROUNDOFF = 2 ** -53;
/** More roundings than lie between the caller's numbers and any one term of a sum. */
export const ROUNDINGS_PER_TERM = 32;

const SURVEY = {
  from: 'int',
  to: 'int',
  u: 'reals',
  b: 'reals',
  r: 'address',
  keeps: 'int',
} as const;

const positive = (value: Real): Real => value.plus(value.abs()).times(0.5);

/**
 * Forms r = b − Au from flows alone, so that a held value of 1 costs no digits. Returns the energy of u,
 * the magnitudes of the flows at each node, how far u leaves [0, 1], and the most that rᵀ(v − u) can be
 * for a v within [0, 1].
 */
const surveying = (precision: Precision): ReturnType<typeof onNetworks<typeof SURVEY>> =>
  onNetworks('survey', SURVEY, (the, { forLinks }) => {
    const [energy, flows, overshoot, byMaximum] = [0, 0, 0, 0].map((zero) => realVariable(zero));
    upward(the.from, the.to, (node) => {
      const own = realVariable(the.u.at(node));
      const [toOne, toZero] = [1, 0].map((side) => realVariable(real(side).minus(own)));
      const [residual, ownEnergy, ownFlows] = [0, 0, 0].map((zero) => realVariable(zero));
      const add = (conductance: Real, drop: Real, share: number): void => {
        const flow = realVariable(conductance.times(drop));
        residual.add(flow);
        ownFlows.add(flow.abs());
        ownEnergy.add(flow.times(drop).times(share));
      };
      forLinks(node, (neighbour, conductance) =>
        add(conductance, realVariable(the.u.at(neighbour).minus(own)), 0.5),
      );
      when(the.leak.at(node).above(0), () => {
        add(the.b.at(node), toOne, 1);
        add(the.leak.at(node).minus(the.b.at(node)), toZero, 1);
      });
      when(the.keeps, () => fieldAt(the.r, precision).set(node, residual));
      energy.add(ownEnergy);
      flows.add(ownFlows);
      overshoot.add(positive(toZero).plus(positive(own.minus(1))));
      byMaximum.add(positive(residual.times(toOne)).plus(positive(residual.times(toZero))));
    });
    return [energy, flows, overshoot, byMaximum];
  });

const surveyInto = { f32: surveying('f32'), f64: surveying('f64') };

/** Gives bounds from the present u, whatever it is; docs/flux-bounds.md has the argument. */
export interface Prover {
  /** On all ranks. */
  readonly nodes: number;
  /** What a total of terms of one sign may lose, relatively. */
  readonly slack: number;
  /** The width of these falls with the residual. */
  crude(): FluxBounds;
  /** Grows a forest in the workspace, if it can, for bounds whose width falls with the residual's square. */
  plant(accuracy: number): (() => FluxBounds) | null;
}

function boundsFrom(
  [energy, flows, overshoot, byMaximum]: readonly number[],
  drained: Drained | null,
  { points, slack, scale }: Record<'points' | 'slack' | 'scale', number>,
): FluxBounds {
  if (!(energy < Infinity)) return { lower: 0, upper: Infinity, estimate: NaN };
  const underflow = points * 2 ** -1000;
  const ofMissed = (sources: number): number =>
    (1 + overshoot) * (12 * ROUNDOFF * flows + sources + underflow);
  const byForest = drained ? drained.power + 2 * ofMissed(drained.missed) : Infinity;
  // This margin covers the rounding of the excess itself.
  const excess = 1.001 * Math.min(byMaximum + ofMissed(0), byForest);
  const lower = (energy * (1 - slack) - excess) / scale;
  return {
    lower: lower > 0 ? lower : 0,
    upper: (energy * (1 + slack) + underflow) / scale,
    estimate: energy / scale,
  };
}

/** For the settled x of a solver. */
export function proverOf({ network, u, b, scale, borrow }: ThroughFlow): Prover {
  const { workspace, ranks, kind, stored, given, ghosts } = network;
  const [points] = combine(ranks, [given.size]);
  const additions = Math.min(points, NODES_PER_CALL) + points / NODES_PER_CALL + 2 * ranks.size;
  const slack = 1.01 * ROUNDOFF * (additions + ROUNDINGS_PER_TERM);
  let missed = 0;
  const bound = (forest: Forest | null, r = 0, precision: Precision = 'f64'): FluxBounds => {
    const calls = inCalls(given.size, NODES_PER_CALL, { ...given, u, b, r, keeps: Number(r > 0) });
    const totals = combine(
      ranks,
      run(workspace, surveyInto[precision][kind], calls, stored).map(sum),
    );
    const drained = forest && drain(network, forest, r, precision);
    missed = (drained?.missed ?? 0) / scale;
    return boundsFrom(totals, drained, {
      points,
      slack,
      scale,
    });
  };
  const scratch = (): number =>
    reserve(workspace, 8 * (ghosts[0] + given.size + ghosts[1])) + 8 * ghosts[0];
  return {
    nodes: points,
    slack,
    crude: () => bound(null),
    plant(accuracy) {
      const forest = plantForest(network);
      if (!forest) return null;
      return () => {
        const found = borrow((...r) => bound(forest, ...r));
        // A borrowed array may be float32, whose rounding can hide a faint flux.
        if (found && (relativeWidth(found) <= accuracy || 10 * missed < found.upper - found.lower))
          return found;
        return workspace.withScratch(() => bound(forest, scratch()));
      };
    },
  };
}

export const relativeWidth = ({ lower, upper }: FluxBounds): number =>
  upper === lower ? 0 : (upper - lower) / lower;
