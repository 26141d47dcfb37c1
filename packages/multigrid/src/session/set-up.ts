import type { Request } from '../problem/request.js';
import { isStored, type Vector } from '@anisogrid/grid/internal';
import {
  type Precision,
  type Ranks,
  type View,
  Workspace,
  WorkspaceFullError,
} from '@anisogrid/simd/internal';
import type { Engine, Unknowns } from '../iteration/engine.js';
import { graphEngine } from '../iteration/graph-engine.js';
import { gridEngine } from '../iteration/grid-engine.js';
import type { Plan } from '../plan/plan.js';
import { precisionFor } from '../plan/resources.js';
import type { Settings } from '../plan/settings.js';
import type { Description } from '../problem/description.js';
import { floatingIn, FloatingTerminals } from '../solve/floating-terminals.js';
import type { StepStorage } from '../solve/load.js';
import type { Means } from '../solve/means.js';
import type { Outcome } from '../solve/report.js';
import { findFloatingTerminals } from '../solve/responses.js';
import { clearSolution } from '../solve/start.js';
import { solveSteady } from '../solve/steady.js';
import { discretize } from '../system/discretize.js';
import { cellSystem } from '../system/graph/from-cells.js';
import type { System } from '../system/system.js';
import type { Progress } from '../types.js';
import { wary } from '../iteration/trial.js';
import { matrixSystem } from './matrix-system.js';

function unknownsOf({ frame: { grid }, sparseB }: System, isComplex: boolean): Unknowns {
  const parts = isComplex ? [0, 1] : [0];
  return {
    x: parts.map(() => grid.field('f64')),
    b: parts.map((part) => (part === 0 && sparseB) || grid.pointField('f64')),
    unit: grid.scalar(1),
    inverseUnit: grid.scalar(1),
  };
}

/** One plan, carried out in one workspace. Its memory is a stack: system, unknowns, engine, and what a solve adds. */
export class SetUp implements Means {
  /** Cleared while the vectors may hold what is not finite, which a refill would pick up. */
  isSound = true;
  system: System;
  readonly unknowns: Unknowns;

  private readonly responses: readonly View[];
  private floating: FloatingTerminals | null = null;
  private isXZero = true;
  private readonly vectors = new Map<string, Vector>();
  /** The engine that every solve begins with, and the marks of the workspace on both sides of it. */
  private planned: { engine: Engine; isStrong: boolean; from: number; to: number } | null = null;
  private remedy: { engine: Engine; isStrong: boolean } | null = null;
  private beginsStrong = false;

  constructor(
    private readonly workspace: Workspace,
    public description: Description,
    readonly plan: Plan,
    private readonly ranks: Ranks,
    readonly isComplex: boolean,
  ) {
    this.system = this.buildSystem();
    this.unknowns = unknownsOf(this.system, isComplex);
    const { grid } = this.system.frame;
    this.responses = floatingIn(description).map(() => grid.field('f64'));
  }

  /** It is built on first use. What is allocated before that outlasts a refill. */
  get engine(): Engine {
    return (this.remedy ?? (this.planned ??= this.plannedEngine(this.workspace.mark()))).engine;
  }

  get strengthen(): (() => void) | null {
    const { system, plan, engine } = this;
    if ((this.remedy ?? this.planned)?.isStrong) return null;
    if (plan.levelKind === 'hopeful' && system.storage === 'grid' && !this.remedy) {
      const onBoxes = (): Engine =>
        gridEngine(system, { ...plan, levelKind: 'boxes' }, this.unknowns, engine.precision);
      return () => void (this.remedy = { engine: onBoxes(), isStrong: false });
    }
    const hasGraph =
      plan.levelKind !== 'structured' && system.storage === 'grid' && isStored(system.stencil);
    if (!hasGraph && engine.precision === 'f64') return null;
    return () =>
      void (this.remedy = { engine: this.buildEngine(hasGraph, 'f64').engine, isStrong: true });
  }

  vector(name: string): Vector {
    const vector =
      this.vectors.get(name) ?? this.unknowns.x.map(() => this.system.frame.grid.field('f64'));
    this.vectors.set(name, vector);
    return vector;
  }

  /** Takes new values at the sides and held cells of the same operator. */
  setValues(description: Description): void {
    this.description = description;
    this.system = { ...this.system, ...this.system.withValues?.(description) };
  }

  /**
   * Takes another operator of the same plan. Returns false, and is then spoilt, if it needs other fields.
   * With `keepsRemedy`, it goes on with the engine that the last solve has ended with.
   */
  refill(description: Description, keepsRemedy = false): boolean {
    this.beginsStrong = keepsRemedy && (this.beginsStrong || this.remedy !== null);
    this.reset();
    try {
      const system = this.system.storage === 'grid' && this.system.refill?.(description);
      if (!system || floatingIn(description).length !== this.responses.length) return false;
      const { planned, plan } = this;
      const isAlike =
        precisionFor(plan, system.contrast) === precisionFor(plan, this.system.contrast);
      [this.system, this.description, this.floating] = [system, description, null];
      if (!planned) return true;
      const fits =
        isAlike && !this.beginsOnGraph() && !this.beginsStrong && planned.engine.refill(system);
      this.planned = fits
        ? { ...planned, to: this.workspace.mark() }
        : this.plannedEngine(planned.from);
      return true;
    } catch (error) {
      // Scratch fields now lie above the levels, where there may be no room for them.
      if (error instanceof WorkspaceFullError && this.ranks.size === 1) return false;
      throw error;
    }
  }

  /** Found once for each operator, at the cost of one solve each. */
  *floatingTerminals(
    settings: Settings,
    storage?: StepStorage,
  ): Generator<Progress, FloatingTerminals | null> {
    if (this.responses.length === 0) return null;
    return (this.floating ??= yield* findFloatingTerminals(
      this,
      this.responses,
      settings,
      storage,
    ));
  }

  /** Yields after every iteration. Without floating terminals, it reads the request's arrays before that. */
  *solve(request: Request): Generator<Progress, Outcome> {
    const wasSound = this.isSound;
    this.isSound = false;
    this.reset();
    const terminals = yield* this.floatingTerminals(this.plan.settings);
    this.reset();
    if (!this.isXZero || terminals) clearSolution(this);
    this.isXZero = false;
    const outcome = yield* solveSteady(this, request, terminals);
    this.isSound = wasSound && Number.isFinite(outcome.residual) && outcome.status !== 'diverged';
    return outcome;
  }

  /** Undoes all that earlier solves have added, so that they cannot affect the bits of the next. */
  private reset(): void {
    if (this.planned) this.workspace.release(this.planned.to);
    this.remedy = null;
    this.vectors.clear();
  }

  private buildSystem(): System {
    const { workspace, description, plan } = this;
    if (description.operator.kind === 'matrix')
      return matrixSystem(description, plan, workspace, (system) => {
        const unknowns = unknownsOf(system, false);
        const precision = precisionFor(plan, system.contrast);
        return { unknowns, ...this.engineFor(system, unknowns, false, precision) };
      });
    workspace.release();
    return plan.levelKind === 'cells'
      ? cellSystem(description, plan.settings, workspace, this.ranks)
      : discretize(description, plan, workspace, this.ranks);
  }

  private beginsOnGraph(): boolean {
    return this.plan.levelKind === 'graph' || this.plan.levelKind === 'cells';
  }

  private plannedEngine(from: number): NonNullable<SetUp['planned']> {
    const { workspace, plan, system, beginsStrong } = this;
    workspace.release(from);
    const onGraph = this.beginsOnGraph() || (beginsStrong && plan.levelKind !== 'structured');
    const built = this.buildEngine(
      onGraph,
      beginsStrong ? 'f64' : precisionFor(plan, system.contrast),
    );
    return {
      engine: built.engine,
      isStrong: built.isOnGraph || beginsStrong,
      from,
      to: workspace.mark(),
    };
  }

  private buildEngine(
    onGraph: boolean,
    precision: Precision,
  ): { engine: Engine; isOnGraph: boolean } {
    const { system, unknowns } = this;
    const built = this.engineFor(system, unknowns, onGraph, precision);
    return system.amplification
      ? { ...built, engine: wary(built.engine, system.amplification) }
      : built;
  }

  private engineFor(
    system: System,
    unknowns: Unknowns,
    onGraph: boolean,
    precision: Precision,
  ): { engine: Engine; isOnGraph: boolean } {
    return onGraph || system.storage === 'graph'
      ? { engine: graphEngine(system, this.plan, unknowns), isOnGraph: true }
      : { engine: gridEngine(system, this.plan, unknowns, precision), isOnGraph: false };
  }
}
