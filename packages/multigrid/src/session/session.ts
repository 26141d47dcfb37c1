import { combine, type Ranks, type Workspace } from '@anisogrid/simd/internal';
import { createPlan, isSamePlan, type Plan } from '../plan/plan.js';
import { product } from '../problem/checks.js';
import { isSame, type Outline, outlineOf } from '../problem/compare.js';
import type { Description } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import { SetUp } from './set-up.js';

/** A problem, and how it is to be solved. */
export interface Order {
  readonly description: Description;
  readonly named: NamedMethod;
  readonly ranks: Ranks;
  readonly isComplex: boolean;
  /** Set if every open cell needs a place in the vectors, those of sealed pockets too. */
  readonly needsGrid: boolean;
  /** Set if nobody will change the problem's arrays. */
  readonly ownsArrays: boolean;
}

interface Held {
  readonly setUp: SetUp;
  readonly ranks: Ranks;
  readonly needsGrid: boolean;
  readonly outline: Outline;
  readonly outlineWithoutArrays: Outline;
}

// A worker that starts during a process's first solve takes the core on which V8 is compiling it, and
// a brief solve is over before the worker has made up for that.
let isWarm = false;
const BRIEF_POINTS = 3_000_000;
const isBrief = ({ form, settings, shape }: Plan): boolean =>
  form === 'constant' && !settings.namesLevels && product(shape) < BRIEF_POINTS;

/** A workspace and the last problem set up in it. The next one gets only what it does not share. */
export class Session {
  private prepared: Held | null = null;

  constructor(readonly workspace: Workspace) {}

  /** 2 if it holds this very operator, 1 if it holds another on the same grid, and else 0. */
  likeness({ description, named }: Order): number {
    const { prepared } = this;
    if (!prepared) return 0;
    const { plan } = prepared.setUp;
    if (!isSame(plan.shape, description.shape) || !isSame(plan.named, named)) return 0;
    if (isSame(prepared.outline.operator, outlineOf(description, true).operator)) return 2;
    const { kind } = description.operator;
    return Number(
      plan.form === 'constant'
        ? kind === 'constant'
        : plan.form === 'diffusion' && kind === 'field',
    );
  }

  /** After a failure nothing is prepared, and the next call starts afresh. */
  prepare(order: Order): SetUp {
    const { description, named, ranks, ownsArrays, needsGrid } = order;
    const before =
      this.prepared?.ranks === ranks && this.prepared.setUp.isSound ? this.prepared : null;
    this.prepared = null;
    const outline = outlineOf(description, true);
    const isNew = (key: keyof Outline): boolean =>
      !before || !isSame(before.outline[key], outline[key]);
    const findings = [
      !before,
      isNew('operator') ||
        !isSame(before?.setUp.plan.named, named) ||
        before?.needsGrid !== needsGrid,
      isNew('values'),
    ];
    const [startsAfresh, hasNewOperator, hasNewValues] = combine(ranks, findings.map(Number));

    let setUp = startsAfresh ? undefined : before?.setUp;
    const plan =
      setUp && !hasNewOperator ? setUp.plan : createPlan(description, named, ranks, needsGrid);
    const isComplex = order.isComplex || plan.traits.isComplex;
    if (setUp?.isComplex !== isComplex) setUp = undefined;
    this.workspace.useThreads(plan.threads, isWarm || ownsArrays || !isBrief(plan));
    isWarm = true;
    if (!setUp || hasNewOperator) {
      if (!setUp || !isSamePlan(setUp.plan, plan) || !setUp.refill(description))
        setUp = new SetUp(this.workspace, description, plan, ranks, isComplex);
    } else if (hasNewValues) {
      setUp.setValues(description);
    }
    setUp.description = description;
    // The engine is built on first use, and belongs to the set-up's time.
    void setUp.engine;
    const outlineWithoutArrays = outlineOf(description, false);
    this.prepared = {
      setUp,
      ranks,
      needsGrid,
      outline: ownsArrays ? outline : outlineWithoutArrays,
      outlineWithoutArrays,
    };
    return setUp;
  }

  /** Forgets what was set up, and gives the empty workspace. */
  clear(): Workspace {
    this.prepared = null;
    this.workspace.release();
    return this.workspace;
  }

  /** Lets go of all that belongs to a solver that has ended. */
  forgetArrays(): void {
    const { prepared } = this;
    // Ranks must agree on what they reuse, and their idle sessions need not be alike.
    this.prepared =
      prepared?.ranks.size === 1 ? { ...prepared, outline: prepared.outlineWithoutArrays } : null;
  }
}
