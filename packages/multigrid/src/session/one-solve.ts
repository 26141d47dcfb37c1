import { isStored } from '@anisogrid/grid/internal';
import { proverOnGrid, slackOf } from '../bounds/flux-bounds.js';
import { FluxGauge } from '../bounds/flux-gauge.js';
import type { Engine } from '../iteration/engine.js';
import { correctionGauge, type Gauge } from '../iteration/gauge.js';
import { InflowWatch } from '../iteration/inflow-watch.js';
import { iterate, type Outcome } from '../iteration/iterate.js';
import { centreFloatingParts, roundAbove } from '../iteration/level.js';
import type { Unknowns } from '../iteration/measures.js';
import { type Goal, LEAST_ERROR } from '../iteration/stopping.js';
import { clearSolution, loadUnknowns, type Start } from '../iteration/unknowns.js';
import { hasSideValues, type System } from '../operator/system.js';
import { inflowOf } from '../outputs/solution.js';
import type { Settings } from '../plan/settings.js';
import type { Footing } from '../problem/datum.js';
import type { Request } from '../problem/request.js';
import type { Progress, Result } from '../types.js';

/** What a set-up lends to one solve. x must be zero. */
export interface Means {
  readonly system: System;
  readonly unknowns: Unknowns;
  readonly footing: Footing;
  readonly settings: Settings;
  engine(): Engine;
  /** Replaces the engine with the most robust one. Null if it is that already. */
  readonly strengthen: (() => Engine) | null;
}

function fluxGauge(
  { system, unknowns }: Means,
  { proof }: Request,
  { unit }: Start,
): FluxGauge | null {
  const { stencil, walls, scale, parts, frame } = system;
  if (!proof || !walls || !isStored(stencil)) return null;
  if (!parts.connected[frame.order.indexOf(proof.axis)]) return null;
  const throughput = (): number =>
    Math.max(...(inflowOf(system, unknowns, false) ?? []).flat().map(Math.abs)) * scale * unit ** 2;
  const flow = { stencil, u: unknowns.x[0], b: unknowns.b[0], scale };
  return new FluxGauge(proverOnGrid(flow, walls), throughput, proof.accuracy);
}

function aim(
  { system, unknowns, settings }: Means,
  bounds: FluxGauge | null,
  accuracy?: number,
): { goal: Goal; gauge: Gauge | null } {
  const { stop, tolerance, isStudy, settlesInflow } = settings;
  if (bounds && accuracy !== undefined && isStored(system.stencil)) {
    const leastError = 4 * slackOf(system.stencil);
    return {
      goal: { ...settings, tolerance: accuracy, covers: 'error', leastError },
      gauge: bounds,
    };
  }
  const covers = stop === 'error' ? 'residual and error' : 'residual';
  const goal = { ...settings, covers, leastError: LEAST_ERROR } as const;
  if (stop === 'error') return { goal, gauge: correctionGauge(tolerance, isStudy) };
  const measure = (): number[] => (inflowOf(system, unknowns, false) ?? []).flat();
  return { goal, gauge: settlesInflow && hasSideValues(system) ? new InflowWatch(measure) : null };
}

/** Reads the request's arrays before its first yield. Leaves x with its level, but for the datum. */
export function* solveOnce(
  means: Means,
  request: Request,
): Generator<Progress, Outcome & Pick<Result, 'inflow'> & { goal: Goal }> {
  const { system, unknowns, footing, strengthen } = means;
  const { workspace } = system.frame.grid;
  const inLayers = means.settings.choosesStart && footing.exchangesOnlyAtSides;
  const start = workspace.withScratch(() =>
    loadUnknowns(system, unknowns, means.engine().iteration, request, footing.datum, inLayers),
  );
  const isSourceFree = footing.exchangesOnlyAtSides && !start.hasSources;
  const bounds = fluxGauge(means, request, start);
  const { goal, gauge } = aim(means, bounds, request.proof?.accuracy);

  let inflow: Result['inflow'] | undefined;
  const level = (): void => {
    if (system.parts.anyFloats) centreFloatingParts(system, unknowns.x);
    if (footing.datum === 0) return;
    // A small flux lies in the digits that the datum is about to take.
    inflow = inflowOf(system, unknowns, isSourceFree);
    roundAbove(system, unknowns.x, footing.datum);
  };
  const host = {
    goal,
    gauge,
    strengthen,
    mayBeIndefinite: system.mayBeIndefinite ?? false,
    clearSolution: () => clearSolution(unknowns),
    level: system.parts.anyFloats || footing.datum !== 0 ? level : null,
  };
  const outcome = yield* iterate(host, means.engine(), start);
  if (bounds) request.proof?.receive(bounds.final(means.engine()));
  return { ...outcome, goal, inflow: inflow ?? inflowOf(system, unknowns, isSourceFree) };
}
