import { sumRuleOrder, type Scheme } from '@anisogrid/subdivision';
import { range, type ExactMatrix, type Scaled } from '../exact/matrix.js';
import { within, type Restriction, type Subspace } from '../exact/subspace.js';
import type { Settings } from '../options.js';
import { RadiusSearch, type Structure } from '../radius/search.js';
import { interleave, type Task } from '../task.js';
import {
  convergenceSpace,
  differenceSpaces,
  higherDifferenceSpace,
  integerValues,
  momentFlag,
  valueSpace,
  type SequenceSpace,
} from './spaces.js';
import { marginal } from './tensor.js';
import { transitionOf, type Point, type Transition } from './transition.js';

/** A search that the analysis has started. */
export interface Inquiry {
  subject: string;
  search: RadiusSearch;
  ended: boolean;
}

/** The radius on differences of one order along an axis, and the space on which it is taken. */
export interface AxisInquiry {
  order: number;
  inquiry: Inquiry;
  omega: Point[];
  space: Subspace;
}

const IDLE_WORK = 1e5;

const areEqual = (first: ExactMatrix[], second: ExactMatrix[]): boolean =>
  first.every(
    ({ size, numerators, denominator }, index) =>
      size === second[index].size &&
      denominator === second[index].denominator &&
      numerators.every((entry, at) => entry === second[index].numerators[at]),
  );

/**
 * The least order of differences that is above the exponent of the marginal. Integration loses no
 * smoothness, so it is above the exponent along this axis too.
 */
function* differenceOrder(whole: Scheme, axis: number, settings: Settings): Task<number> {
  const scheme = marginal(whole, [axis]);
  const transition = transitionOf(scheme);
  const sequences = yield* valueSpace(transition, (yield* integerValues(transition))!);
  const [factor] = scheme.dilation;
  const thresholdOf = (order: number): number => 1.001 * factor ** -order;
  /** The least order that the radius on differences of this order shows to be high enough. */
  function* shownBy(order: number): Task<number | undefined> {
    const found = yield* higherDifferenceSpace(scheme, transition.omega, sequences, 0, order);
    const flag = momentFlag(found);
    const threshold = thresholdOf(order);
    const search = new RadiusSearch(found.family, { ...settings, threshold }, { flag });
    yield* search.run();
    return range(order + 1).find((to) => to > 0 && search.lower > 0.9999 * thresholdOf(to));
  }
  // From above, since an order that is too high gives the exponent away, and a low one tells nothing.
  let order: number | undefined;
  for (let tried = sumRuleOrder(scheme) + 1; !order; tried++) order = yield* shownBy(tried);
  for (let lower: number | undefined = order; lower; lower = yield* shownBy(order - 1)) {
    order = lower;
    if (order === 1) break;
  }
  return order;
}

/** All the searches for one scheme. They run side by side, so that none starves the others. */
export class Analysis {
  readonly inquiries: Inquiry[] = [];
  /** Empty if the mask does not fix the values of φ. */
  readonly radii: Inquiry[] = [];
  /** One per axis. The scheme converges if all these radii are below 1. */
  readonly convergence: AxisInquiry[] = [];
  /** Axes that the time did not reach are missing. */
  readonly axes: (AxisInquiry | undefined)[] = [];
  readonly notes: string[] = [];
  private readonly transition: Transition;
  private values?: Scaled;
  private spaces: Subspace[] = [];

  constructor(
    readonly scheme: Scheme,
    private readonly settings: Settings,
  ) {
    this.transition = transitionOf(scheme);
  }

  /** Symmetric and interpolatory masks give the same family more than once. */
  private inquire(
    subject: string,
    sequences: SequenceSpace,
    { threshold, inside }: Pick<Settings, 'threshold'> & Pick<Structure, 'inside'> = {},
  ): Inquiry {
    const { family } = sequences;
    const known = this.inquiries.find(
      ({ search }) =>
        (threshold ?? search.settings.threshold) === threshold && areEqual(search.family, family),
    );
    if (known) return known;
    const structure = inside ? { inside } : { flag: momentFlag(sequences) };
    const search = new RadiusSearch(family, { ...this.settings, threshold }, structure);
    this.inquiries.push({ subject, search, ended: false });
    return this.inquiries.at(-1)!;
  }

  /** U is the sum of the Uᵢ, so its search borrows that of the largest, and has little left to do. */
  private inquireRadii([all, ...axes]: Restriction[]): void {
    const setting = { scheme: this.scheme, omega: this.transition.omega };
    const along = axes.map((to, axis) => this.inquire(`ρ(V${'₁₂₃'[axis]})`, { ...to, ...setting }));
    const sizes = axes.map(({ space }) => space.pivots.length);
    const size = Math.max(...sizes);
    const largest = sizes.indexOf(size);
    const isProper = size > 0 && size < all.space.pivots.length;
    const space = isProper ? within(axes[largest].space, all.space) : undefined;
    const inside = space && { space, search: along[largest].search };
    this.radii.push(this.inquire('ρ(V)', { ...all, ...setting }, { inside }), ...along);
  }

  private *pursue(inquiry: Inquiry): Task {
    yield* inquiry.search.run();
    inquiry.ended = true;
  }

  /** Builds the families for the paper's radii and for convergence. */
  *setUp(): Task<true> {
    const { scheme, transition } = this;
    this.values = yield* integerValues(transition);
    const restrictions = this.values ? yield* differenceSpaces(transition, this.values) : [];
    this.spaces = restrictions.map(({ space }) => space);
    if (this.values) this.inquireRadii(restrictions);
    for (const axis of scheme.dilation.keys()) {
      const found = yield* convergenceSpace(scheme, transition, axis);
      const inquiry = this.inquire(`convergence along axis ${axis}`, found, { threshold: 1 });
      this.convergence.push({ order: 1, inquiry, space: found.space, omega: found.omega });
    }
    return true;
  }

  private *pursueAxis(axis: number): Task {
    const { scheme, transition, values } = this;
    const convergence = this.convergence.map(({ inquiry }) => inquiry);
    while (convergence.some(({ search }) => search.upper >= 1)) {
      if (convergence.every(({ search, ended }) => ended || search.upper < 1)) return;
      yield IDLE_WORK;
    }
    if (!values) return;
    const order = yield* differenceOrder(scheme, axis, this.settings);
    if (order === 1) {
      const [inquiry, space] = [this.radii[axis + 1], this.spaces[axis + 1]];
      this.axes[axis] = { order, inquiry, space, omega: transition.omega };
      return;
    }
    const sequences = yield* valueSpace(transition, values);
    const found = yield* higherDifferenceSpace(scheme, transition.omega, sequences, axis, order);
    const count = this.inquiries.length;
    const inquiry = this.inquire(`differences of order ${order} along axis ${axis}`, found);
    this.axes[axis] = { order, inquiry, space: found.space, omega: found.omega };
    if (this.inquiries.length > count) yield* this.pursue(inquiry);
  }

  /** Higher differences need a wider Ω. If that is too large, the rest of the analysis stands. */
  private *pursueAxisWithinLimits(axis: number): Task {
    try {
      yield* this.pursueAxis(axis);
    } catch (error) {
      if ((error as Error).name !== 'InputError') throw error;
      this.notes.push(`Axis ${axis} has only a lower bound. ${(error as Error).message}`);
    }
  }

  /** The exponent along each axis so far, from bounds that are not yet certified. */
  estimates(): { lower: number; upper: number }[] {
    return this.scheme.dilation.map((factor, axis) => {
      const exponentAt = (radius: number): number =>
        Math.max(0, -Math.log(radius) / Math.log(factor));
      const first = this.radii.at(axis + 1)?.search;
      const { order = 1, inquiry } = this.axes[axis] ?? {};
      const search = inquiry?.search ?? first;
      if (!first || !search) return { lower: 0, upper: Infinity };
      const upper = exponentAt(search.lower);
      return {
        lower: exponentAt(Math.min(first.upper, search.upper)),
        upper: upper < order - 1e-9 ? upper : Infinity,
      };
    });
  }

  /** Runs every search, after `setUp`. */
  run(): Task {
    const tasks = [
      ...this.inquiries.map((inquiry) => this.pursue(inquiry)),
      ...this.scheme.dilation.map((_, axis) => this.pursueAxisWithinLimits(axis)),
    ];
    return interleave(tasks.map((task) => ({ task, share: 1 })));
  }
}
