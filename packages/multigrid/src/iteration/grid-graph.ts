import { blocksOf, pickUp, putDown } from '@anisogrid/graph/internal';
import { isStored, runOnce, share } from '@anisogrid/grid/internal';
import { graphLevels } from '../levels/graph-levels.js';
import { copierFor, graphOfStencil } from '../operator/graph/from-stencil.js';
import type { System } from '../operator/system.js';
import type { Plan } from '../plan/plan.js';
import type { Engine } from './engine.js';
import { graphEngine, solversFor } from './graph-engine.js';
import type { Unknowns } from './measures.js';

/** The engine on the graph, for a system whose x and b lie on the grid. */
export function graphEngineOnGrid(system: System, plan: Plan, { x, b, unit }: Unknowns): Engine {
  const { stencil, contrast } = system;
  if (!isStored(stencil)) throw new Error('Only a stored stencil has a graph.');
  const { grid } = stencil;
  const { workspace } = grid;
  const { graph, points: places, ...facts } = graphOfStencil(stencil, system);
  const blocks = blocksOf(graph);
  const levels = graphLevels(graph, { ...facts, contrast }, plan.settings);
  const solvers = solversFor(levels, x.length);
  const copying = copierFor(grid, places, blocks);
  const fetches = solvers.flatMap((solver, part) => [
    copying(pickUp, solver.x, x[part]),
    copying(pickUp, solver.b, b[part]),
  ]);
  const stores = solvers.map((solver, part) => copying(putDown, solver.x, x[part]));
  return graphEngine(levels, solvers, {
    shape: plan.shape,
    unit: () => workspace.f64[unit.address / 8],
    fetch: () => fetches.forEach((fetch) => fetch()),
    store() {
      for (const store of stores) store();
      runOnce(...x.map((view) => share(grid, view)));
    },
  });
}
