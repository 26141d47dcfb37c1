import { singleRank, type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import type { Prover } from '../bounds/flux-bounds.js';
import { FluxGauge } from '../bounds/flux-gauge.js';
import { proverOnGraph } from '../bounds/on-graph.js';
import { CellUnknowns, sealedCellsOf } from '../iteration/cell-unknowns.js';
import type { Engine } from '../iteration/engine.js';
import { correctionGauge } from '../iteration/gauge.js';
import { graphEngine, solversFor } from '../iteration/graph-engine.js';
import { iterate } from '../iteration/iterate.js';
import { type Goal, LEAST_ERROR } from '../iteration/stopping.js';
import { graphLevels } from '../levels/graph-levels.js';
import { cellSystem, withSideValues } from '../operator/graph/from-cells.js';
import type { Plan } from '../plan/plan.js';
import { withLimits } from '../plan/settings.js';
import { product } from '../problem/checks.js';
import { aboveDatum } from '../problem/datum.js';
import type { Description } from '../problem/describe.js';
import type { Request } from '../problem/request.js';
import type { Field, Result } from '../types.js';
import { describeSolve, type Prepared, SetUp, type Solving } from './set-up.js';

interface OnCells {
  readonly unknowns: CellUnknowns;
  readonly engine: Engine;
  readonly prover: Prover;
  /** Where the workspace's free part begins. */
  readonly end: number;
}

/**
 * A rough medium, set up on the graph of its open cells alone. A solve that needs more, as one with
 * sources in sealed pockets does, takes a detour through the grid.
 */
export class CellSetUp implements Prepared {
  private state: OnCells | SetUp;
  private datum = 0;
  /** Whether a right-hand side needs the detour. */
  private needsGrid: (rhs: Field) => boolean = () => true;
  private isWhole = true;

  constructor(
    private readonly workspace: Workspace,
    description: Description,
    readonly plan: Plan,
  ) {
    this.state = this.onCells(description);
  }

  get isSound(): boolean {
    return this.isWhole && (!(this.state instanceof SetUp) || this.state.isSound);
  }

  setValues(description: Description): void {
    const { state } = this;
    if (state instanceof SetUp) {
      this.state = this.onCells(description);
    } else {
      state.unknowns.system = withSideValues(state.unknowns.system, this.lowered(description));
      this.needsGrid = sealedCellsOf(state.unknowns.system);
    }
  }

  refill(): boolean {
    return false;
  }

  *solve(request: Request, description: Description): Solving {
    const { sources } = request;
    const needsGrid = sources.length > 1 || this.needsGrid(sources[0]);
    const wasWhole = this.isWhole;
    this.isWhole = false;
    if (needsGrid !== this.state instanceof SetUp || !wasWhole)
      this.state = needsGrid ? this.onGrid(description) : this.onCells(description);
    const { state } = this;
    const result = yield* state instanceof SetUp
      ? state.solve(request)
      : this.solveOn(state, request);
    this.isWhole = Number.isFinite(result.residual) && result.status !== 'diverged';
    return result;
  }

  private *solveOn({ unknowns, engine, prover, end }: OnCells, request: Request): Solving {
    const { plan, datum } = this;
    const settings = withLimits(plan.settings, request);
    this.workspace.release(end);
    const start = unknowns.load(engine.iteration, request, datum);
    const { proof } = request;
    const { connected, scale } = unknowns.system;
    const throughput = (): number =>
      Math.max(...(unknowns.inflow(false) ?? []).flat().map(Math.abs)) * scale * start.unit ** 2;
    const bounds =
      proof && connected[proof.axis] ? new FluxGauge(prover, throughput, proof.accuracy) : null;
    const accuracy = bounds && proof?.accuracy;
    const estimatesError = settings.stop === 'error';
    const goal: Goal = accuracy
      ? { ...settings, tolerance: accuracy, covers: 'error', leastError: 4 * prover.slack }
      : {
          ...settings,
          covers: estimatesError ? 'residual and error' : 'residual',
          leastError: LEAST_ERROR,
        };

    let inflow: Result['inflow'] | undefined;
    const level = (): void => {
      // A small flux lies in the digits that the datum is about to take.
      inflow = unknowns.inflow(!start.hasSources);
      unknowns.roundAbove(datum);
    };
    const host = {
      goal,
      gauge: accuracy ? bounds : estimatesError ? correctionGauge(settings.tolerance, false) : null,
      strengthen: null,
      mayBeIndefinite: false,
      clearSolution: () => unknowns.clear(),
      level: datum === 0 ? null : level,
    };
    const outcome = yield* iterate(host, engine, start);
    if (bounds) proof?.receive(bounds.final(engine));
    const solution = request.out ?? new Float64Array(product(plan.shape));
    unknowns.unload(solution, datum);
    return {
      ...describeSolve({ ...outcome, goal }, engine, plan, this.workspace),
      inflow: inflow ?? unknowns.inflow(!start.hasSources),
      solution,
      connected: [...connected],
    };
  }

  private lowered(given: Description): Description {
    const { description, footing } = aboveDatum(given, singleRank, true);
    this.datum = footing.datum;
    return description;
  }

  private onGrid(description: Description): SetUp {
    return new SetUp(this.workspace, description, this.plan, singleRank, false);
  }

  private onCells(description: Description): OnCells | SetUp {
    const { workspace, plan } = this;
    workspace.release();
    try {
      const system = cellSystem(this.lowered(description), workspace);
      const facts = { pins: [], isSigned: false, contrast: system.contrast };
      const levels = graphLevels(system.graph, facts, plan.settings);
      const solvers = solversFor(levels, 1);
      const unknowns = new CellUnknowns(system, solvers[0]);
      const stay = (): void => undefined;
      const home = { shape: plan.shape, unit: () => unknowns.unit, fetch: stay, store: stay };
      this.needsGrid = sealedCellsOf(system);
      const prover = proverOnGraph(system.graph, levels.levels.at(0), solvers[0], system.scale);
      return {
        unknowns,
        engine: graphEngine(levels, solvers, home),
        prover,
        end: workspace.mark(),
      };
    } catch (error) {
      // Structured levels take less room where few cells are closed.
      if (!(error instanceof WorkspaceFullError)) throw error;
      this.needsGrid = () => true;
      return this.onGrid(description);
    }
  }
}
