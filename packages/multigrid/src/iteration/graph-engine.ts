import { GraphSolver } from '@anisogrid/graph/internal';
import { type GraphLevels, summariseGraph } from '../levels/graph-levels.js';
import type { Engine } from './engine.js';
import type { Correction, Iteration } from './iteration.js';
import { Trend } from './trend.js';

/** Where x and b live between the steps. */
export interface Home {
  readonly shape: readonly number[];
  /** The power of two by which norms are scaled. */
  unit(): number;
  /** Brings x and b to the solvers. */
  fetch(): void;
  /** Takes x back. */
  store(): void;
}

/** One solver for the real part, and one for the imaginary part if there is one. */
export const solversFor = ({ graph, levels }: GraphLevels, parts: number): GraphSolver[] =>
  Array.from({ length: parts }, () => new GraphSolver(graph, levels));

/** Conjugate gradients on the graph of the unknowns. Its cycle sees every error, so it is always trusted. */
export function graphEngine(
  levels: GraphLevels,
  solvers: readonly GraphSolver[],
  home: Home,
): Engine {
  const norm = (of: (solver: GraphSolver) => number): number => Math.hypot(...solvers.map(of));
  const sizeOfX = (): number => norm((solver) => solver.sizeOfX());
  let [corrections, gains] = [new Trend(), new Trend()];
  let isStored = true;

  const iteration: Iteration = {
    get corrections() {
      return corrections;
    },
    get gains() {
      return gains;
    },
    get breakdown() {
      return solvers.find(({ breakdown }) => breakdown)?.breakdown ?? null;
    },
    sizeOfX,
    sizeOfB() {
      home.fetch();
      return norm((solver) => solver.sizeOfB(home.unit()));
    },
    start() {
      home.fetch();
      [corrections, gains, isStored] = [new Trend(), new Trend(), true];
      return norm((solver) => solver.start(home.unit()));
    },
    step() {
      const steps = solvers.map((solver) => solver.step());
      isStored = false;
      const size = Math.hypot(...steps.map((step) => step.size));
      corrections.record(size && size / sizeOfX());
      gains.record(steps.reduce((all, { gain }) => all + gain, 0));
      return Math.hypot(...steps.map(({ residual }) => residual));
    },
    remaining(looksAhead): Correction {
      const { last, tail } = corrections;
      if (!looksAhead && last < Infinity) return { size: last * tail, factor: tail };
      const size = norm((solver) => solver.sizeOfCorrection());
      return { size: size && size / sizeOfX() };
    },
  };

  return {
    precision: levels.precision,
    iteration,
    fullMultigrid: null,
    refill: () => false,
    summariseLevels: () => summariseGraph(levels.levels, home.shape),
    settle() {
      const size = norm((solver) => solver.settle());
      if (!isStored) home.store();
      isStored = true;
      return size;
    },
    isTrusted: () => true,
    fluxChange({ factor }) {
      // Where only the next correction's size is known, a step has to show what it does.
      if (factor === undefined) return 0;
      let [change, flow] = [0, 0];
      for (const own of solvers.map((solver) => solver.exchanges(factor))) {
        change += own.change;
        flow += own.flow;
      }
      return change > 0 ? change / Math.max(flow, change) : 0;
    },
    roundingLimit: (datum) =>
      8 * 2 ** -53 * norm((solver) => solver.roundingScale(solver === solvers[0] ? datum : 0)),
    sensitivity() {
      const size = sizeOfX();
      return size && (Number.EPSILON * norm((solver) => solver.sizeOfResponse())) / size;
    },
  };
}
