// Where a coarser grid would tie the features of a medium together, the cycle goes on with their graph.
import { buildLevels, pickUp, putDown, roughSolver } from '@anisogrid/graph/internal';
import { onHost, share, type StoredStencil } from '@anisogrid/grid/internal';
import { copierFor, graphOfStencil } from '../operator/graph/from-stencil.js';
import type { LastLevel, Level } from './level.js';

function solverOnGraph(
  level: Level,
  stencil: StoredStencil,
): Required<Pick<LastLevel, 'graphLevels'>> & { solvers: (() => void)[] } {
  const { grid } = stencil;
  const { graph, points: places, ...facts } = graphOfStencil(stencil);
  // Rounding links of both signs can cost an operator its definiteness.
  const precision = facts.isSigned ? 'f64' : stencil.leakField.precision;
  const graphLevels = buildLevels(graph, { ...facts, precision });
  const solver = roughSolver(graph, graphLevels);
  const copying = copierFor(grid, places, [{ from: 0, to: graph.size }]);
  const solvers = level.u.map((view, part) => {
    const [fetch, store] = [
      copying(pickUp, solver.b, level.b[part]),
      copying(putDown, solver.u, view),
    ];
    return (): void => {
      fetch();
      solver.solve();
      store();
    };
  });
  return { solvers, graphLevels };
}

export function lastOnGraph(level: Level, stencil: StoredStencil): LastLevel {
  const { grid } = stencil;
  let start: number | undefined;
  let built: ReturnType<typeof solverOnGraph>;
  return {
    ...level,
    solve: level.u.flatMap((view, part) => [
      onHost(() => built.solvers[part]()),
      share(grid, view),
    ]),
    get graphLevels() {
      return built.graphLevels;
    },
    build() {
      grid.workspace.release((start ??= grid.workspace.mark()));
      built = solverOnGraph(level, stencil);
    },
  };
}
