import {
  atOnce,
  bindFormula,
  type Call,
  combine,
  REDUCTIONS,
  type Task,
  type Workspace,
} from '@anisogrid/simd/internal';
import { isEmpty } from '../layout/lattice.js';
import { footprintOf } from '../program/footprint.js';
import type { Group, Part, Piece, Stage, Step } from '../program/steps.js';
import { wrapsOf } from '../program/wraps.js';
import { schedulePasses } from './passes.js';
import type { BoundStage } from './wavefront.js';

/** Steps that are ready to run, any number of times. */
export type Routine = () => void;

/**
 * Compiles and binds steps. The arguments go on the workspace's stack, so a routine lasts until that is
 * released. What several routines have in common is bound once.
 */
export class Scheduler {
  private readonly calls = new Map<Part, Call>();
  private readonly stages = new Map<Stage, BoundStage>();
  private readonly groups = new Map<Group, Routine>();

  constructor(private readonly workspace: Workspace) {}

  schedule(steps: readonly Step[]): Routine {
    const actions = this.actionsOf(steps);
    return () => {
      for (const action of actions) action();
    };
  }

  /** The totals of a stage since they were last taken, over all ranks. */
  takeTotals(stage: Stage): number[] {
    const { reductions } = stage.parts[0].kernel.formula;
    const operations = reductions.map((kind) => REDUCTIONS[kind]);
    return combine(stage.grid.ranks, this.takeOwnTotals(stage), operations);
  }

  /** The same over this rank's points. */
  takeOwnTotals({ parts }: Stage): number[] {
    const { reductions } = parts[0].kernel.formula;
    const totals = reductions.map(() => 0);
    for (const part of parts)
      this.calls
        .get(part)
        ?.takeTotals()
        .forEach((value, k) => (totals[k] = REDUCTIONS[reductions[k]](totals[k], value)));
    return totals;
  }

  private actionsOf(steps: readonly Step[]): Routine[] {
    const actions: Routine[] = [];
    let pending: Stage[] = [];
    const flush = (): void => {
      if (pending.length === 0) return;
      const stages = pending.map((stage) => this.boundStage(stage));
      actions.push(...schedulePasses(pending[0].grid, stages));
      pending = [];
    };
    for (const step of steps) {
      if (step.kind !== 'stage' || step.grid !== pending[0]?.grid) flush();
      if (step.kind === 'stage') pending.push(step);
      else if (step.kind === 'host') actions.push(step.run);
      else if (step.kind === 'tasks') actions.push(this.jobOf(step.tasks));
      else actions.push(this.group(step));
    }
    flush();
    return actions;
  }

  private callOf(part: Part): Call {
    let call = this.calls.get(part);
    if (!call)
      this.calls.set(part, (call = bindFormula(this.workspace, part.kernel, part.loops, part.box)));
    return call;
  }

  private boundStage(stage: Stage): BoundStage {
    let bound = this.stages.get(stage);
    if (!bound) {
      const { reach, shares, bytesPerPoint } = footprintOf(stage);
      const calls = (parts: readonly Part[]): BoundStage['parts'] =>
        parts
          .filter(({ box }) => !isEmpty(box))
          .map((part) => ({ call: this.callOf(part), anchor: part.anchor }));
      const wraps = shares.flatMap((view) => wrapsOf(stage.grid, view));
      const { parts, wholeSlices = false } = stage;
      bound = {
        parts: calls(parts),
        wraps: calls(wraps),
        reach,
        shares,
        bytesPerPoint,
        wholeSlices,
      };
      this.stages.set(stage, bound);
    }
    return bound;
  }

  private jobOf(tasks: readonly (readonly Piece[])[]): Routine {
    const { workspace } = this;
    const job = workspace.createJob(
      tasks.map((pieces): Task =>
        pieces
          .filter(({ part }) => !isEmpty(part.box))
          .map(({ part, slices, rows }) => atOnce(this.callOf(part), slices, rows)),
      ),
    );
    return () => workspace.run(job);
  }

  private group(group: Group): Routine {
    const routine = this.groups.get(group) ?? this.schedule(group.steps);
    this.groups.set(group, routine);
    return routine;
  }
}

/** Runs steps and keeps no memory for them. */
export function runOnce(...steps: readonly (Step & { grid: Stage['grid'] })[]): void {
  if (steps.length === 0) return;
  const { workspace } = steps[0].grid;
  workspace.withScratch(() => new Scheduler(workspace).schedule(steps)());
}

/** Runs stages once, and returns the totals of the last. */
export function measure(...stages: readonly Stage[]): number[] {
  const { workspace } = stages[0].grid;
  return workspace.withScratch(() => {
    const scheduler = new Scheduler(workspace);
    scheduler.schedule(stages)();
    return scheduler.takeTotals(stages[stages.length - 1]);
  });
}
