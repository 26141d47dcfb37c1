// Where a coarser grid would tie the features of a medium together, the cycle goes on with their graph.
import { bindReductions, buildLevels, inTurn, pickUp, putDown } from '@anisogrid/graph/internal';
import { AXES, onHost, share, type StoredStencil } from '@anisogrid/grid/internal';
import { conjugateGradients, type SearchSpace } from '../krylov/conjugate-gradients.js';
import { belongsOnGraph, type Lines } from '../plan/grid-or-graph.js';
import type { Plan } from '../plan/plan.js';
import { copierFor, graphOfStencil } from '../system/graph/from-stencil.js';
import type { LastLevel, Level } from './level.js';

// The steps end once one gains less than this share of what all have taken off the error's energy.
const SMALL_GAIN = 0.02;
const MAX_STEPS = 12;

/** Solves to about a digit, which is all that a cycle asks of its last level. */
function roughSolver(core: SearchSpace & { restart(keepsDirection: boolean): void }): () => void {
  const step = conjugateGradients(core);
  return () => {
    core.restart(false);
    for (let steps = 0, total = 0; steps < MAX_STEPS; steps++) {
      const { gain = 0, breakdown } = step();
      total += gain;
      if (breakdown || !(gain > SMALL_GAIN * total)) break;
    }
  };
}

function solverOnGraph(
  level: Level,
  stencil: StoredStencil,
): Required<Pick<LastLevel, 'graphLevels'>> & { solvers: (() => void)[] } {
  const { grid } = stencil;
  const { graph, points: places, ...facts } = graphOfStencil(stencil);
  // Rounding links of both signs can cost an operator its definiteness.
  const precision = facts.isSigned ? 'f64' : stencil.leakField.precision;
  const graphLevels = buildLevels(graph, { ...facts, precision });
  const { core, r, extended, reduce, extend } = bindReductions(graph, graphLevels);
  const solveCore = core && roughSolver(core);
  const copying = copierFor(grid, places, [{ from: 0, to: graph.size }]);
  const solvers = level.u.map((view, part) => {
    const [fetch, store] = [copying(pickUp, r, level.b[part]), copying(putDown, extended, view)];
    return inTurn([fetch, reduce, ...(solveCore ? [solveCore] : []), extend, store]);
  });
  return { solvers, graphLevels };
}

/** A level shows its medium in the links from each point to the next. */
function linesOf({ grid, links }: StoredStencil): Lines {
  const offsets = AXES.map((axis) => grid.offsetsAlong(axis).subarray(...grid.extent(axis)));
  const fields = AXES.map((axis) => {
    const link = links.find(({ offset }) =>
      offset.every((step, along) => Math.abs(step) === Number(along === axis)),
    );
    return link && grid.open(link.field);
  });
  return {
    points: grid.points,
    shape: offsets.map(({ length }) => length),
    ranks: grid.ranks,
    read(axis, index, values) {
      const [memory, origin = 0] = fields[axis] ?? [];
      const line = index.reduce(
        (sum, at, along) => sum + (along === axis ? 0 : offsets[along][at]),
        origin,
      );
      for (let k = 0; k < values.length; k++)
        values[k] = Math.abs(memory?.[line + offsets[axis][index[axis] + k]] ?? 0);
    },
  };
}

/** Whether the structured levels end at this coarse one. */
export function endsOnGraph(
  { levelKind, named }: Plan,
  depth: number,
  stencil: StoredStencil,
  finest: StoredStencil,
): boolean {
  if (named.route) return named.route === 'mixed';
  const [own, all] = [stencil, finest].map(({ grid, links }) => grid.points * links.length);

  return (
    (levelKind === 'likely' || levelKind === 'hopeful') &&
    // The graph of the first coarse level has about half the links of the finest, and takes several steps.
    depth > 1 &&
    stencil.skew.length === 0 &&
    belongsOnGraph(linesOf(stencil), (MAX_STEPS * own) / all)
  );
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
