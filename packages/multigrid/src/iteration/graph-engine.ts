import { blocksOf, GraphEquation, inTurn, pickUp, putDown } from '@anisogrid/graph/internal';
import { isStored, runOnce, share } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { conjugateGradients } from '../krylov/conjugate-gradients.js';
import type { Plan } from '../plan/plan.js';
import { copierFor, graphOfStencil } from '../system/graph/from-stencil.js';
import { graphLevels, summariseGraph } from '../system/graph/levels.js';
import { viewAt } from '../system/graph/node-frame.js';
import type { GraphLevels, System } from '../system/system.js';
import type { Engine, Unknowns } from './engine.js';
import { unitOf } from './residual.js';

/** How x and b pass between the system's vectors and the equations on its graph. */
interface Passage {
  fetch(): void;
  store(): void;
  /** A vector of the system that holds one on the graph. It may take scratch. */
  vectorAt(address: number): View;
}

/** Conjugate gradients on a graph, for the real part and for the imaginary one. Its cycle sees every error. */
function engineOf(
  { frame }: System,
  { shape }: Plan,
  unknowns: Unknowns,
  levels: GraphLevels,
  equations: readonly GraphEquation[],
  passage: Passage,
): Engine {
  const steppers = equations.map((equation) => conjugateGradients(equation));
  const norm = (of: (equation: GraphEquation) => number): number =>
    Math.hypot(...equations.map(of));
  let isStored = true;
  return {
    precision: levels.precision,
    start() {
      passage.fetch();
      isStored = true;
      return norm((equation) => equation.start(unitOf(frame.grid, unknowns)));
    },
    step() {
      isStored = false;
      return steppers
        .map((step) => step())
        .reduce((real, imaginary) => ({
          residual: Math.hypot(real.residual, imaginary.residual),
          size: Math.max(real.size, imaginary.size),
          sizeOfX: Math.max(real.sizeOfX, imaginary.sizeOfX),
          breakdown: real.breakdown ?? imaginary.breakdown,
        }));
    },
    settle() {
      const residual = norm((equation) => equation.settle());
      if (!isStored) passage.store();
      isStored = true;
      return residual;
    },
    roundingScale: () => norm((equation) => equation.roundingScale()),
    lastStep() {
      const { address, length } = equations[0].lastStep();
      return { vector: passage.vectorAt(address), factor: Math.max(1, length) };
    },
    cycle() {
      passage.fetch();
      equations[0].cycle();
      passage.store();
    },
    hiddenError: () => 0,
    summariseLevels: () => summariseGraph(levels.levels, shape),
    refill: () => false,
  };
}

/** The engine whose levels all lie on the graph of the unknowns. */
export function graphEngine(system: System, plan: Plan, unknowns: Unknowns): Engine {
  const { x, b } = unknowns;
  if (system.storage === 'graph') {
    const equations = x.map(
      (view, part) => new GraphEquation(system.graph, system.levels, view.address, b[part].address),
    );
    const stay = (): void => undefined;
    return engineOf(system, plan, unknowns, system, equations, {
      fetch: stay,
      store: stay,
      vectorAt: viewAt,
    });
  }

  const { stencil, contrast } = system;
  if (!isStored(stencil)) throw new Error('Only a stored stencil has a graph.');
  const { grid } = stencil;
  const { graph, points, ...facts } = graphOfStencil(stencil, system);
  const copying = copierFor(grid, points, blocksOf(graph));
  const levels = graphLevels(graph, { ...facts, contrast }, plan.settings);
  const equations = x.map(() => new GraphEquation(graph, levels.levels));
  const stores = equations.map((equation, part) => copying(putDown, equation.x, x[part]));
  return engineOf(system, plan, unknowns, levels, equations, {
    fetch: inTurn(
      equations.flatMap((equation, part) => [
        copying(pickUp, equation.x, x[part]),
        copying(pickUp, equation.b, b[part]),
      ]),
    ),
    store: inTurn([...stores, () => runOnce(...x.map((view) => share(grid, view)))]),
    vectorAt(address) {
      const vector = grid.field('f64');
      copying(putDown, address, vector)();
      return vector;
    },
  });
}
