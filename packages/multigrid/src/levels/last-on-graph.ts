// Where a coarser grid would tie the features of a medium together, the cycle goes on with their graph.
import { bind, buildLevels, pickUp, putDown, roughSolver } from '@anisogrid/graph/internal';
import { onHost, share, type StoredStencil } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { graphOfStencil, originOf } from '../operator/graph/from-stencil.js';
import type { LastLevel, Level } from './level.js';

export function lastOnGraph(level: Level, stencil: StoredStencil): LastLevel {
  const { grid } = stencil;
  const { graph, points: places, ...facts } = graphOfStencil(stencil);
  // Rounding links of both signs can cost an operator its definiteness.
  const precision = facts.isSigned ? 'f64' : stencil.leakField.precision;
  const graphLevels = buildLevels(graph, { ...facts, precision });
  const solver = roughSolver(graph, graphLevels);
  const copying = (kernel: typeof pickUp, u: number, view: View): (() => void) => {
    const call = { from: 0, to: graph.size, places, u, field: originOf(grid, view) };
    return bind(grid.workspace, kernel, [call], view.precision).run;
  };
  const solve = level.u.flatMap((view, part) => {
    const [fetch, store] = [
      copying(pickUp, solver.b, level.b[part]),
      copying(putDown, solver.u, view),
    ];
    const run = (): void => {
      fetch();
      solver.solve();
      store();
    };
    return [onHost(run), share(grid, view)];
  });
  return { ...level, solve, graphLevels };
}
