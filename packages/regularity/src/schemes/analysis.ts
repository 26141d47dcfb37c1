import { product } from '@anisogrid/basics/internal';
import { Fraction, LaurentPolynomial } from '@anisogrid/laurent';
import type { Scheme } from '@anisogrid/subdivision';
import type { ExactMatrix, Scaled } from '../exact/matrix.js';
import type { Subspace } from '../exact/subspace.js';
import { RadiusSearch, type Settings } from '../radius/search.js';
import { interleave, type Task } from '../task.js';
import {
  convergenceSpace,
  differenceSpaces,
  higherDifferenceSpace,
  integerValues,
  valueSpace,
} from './spaces.js';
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

/** The scheme of φ integrated over the other axis. */
function marginal({ name, symbol, dilation }: Scheme, axis: number): Scheme {
  const share = new Fraction(dilation[axis], product(dilation));
  const terms = symbol.terms().map(({ exponent, coefficient }) => ({
    exponent: [exponent[axis]],
    coefficient: coefficient.mul(share),
  }));
  return { name, dilation: [dilation[axis]], symbol: LaurentPolynomial.fromTerms(terms, 1) };
}

/**
 * The least order of differences that is above the exponent of the marginal. Integration loses no
 * smoothness, so it is above the exponent along this axis too.
 */
function* differenceOrder(whole: Scheme, axis: number, settings: Settings): Task<number> {
  const scheme = marginal(whole, axis);
  const transition = transitionOf(scheme);
  const sequences = yield* valueSpace(transition, (yield* integerValues(transition))!);
  for (let order = 1; ; order++) {
    const { family } = yield* higherDifferenceSpace(scheme, transition.omega, sequences, 0, order);
    const threshold = 1.001 * scheme.dilation[0] ** -order;
    const search = new RadiusSearch(family, { ...settings, threshold });
    yield* search.run();
    if (search.lower > 0.9999 * threshold) return order;
  }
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
    private readonly scheme: Scheme,
    private readonly settings: Settings,
  ) {
    this.transition = transitionOf(scheme);
  }

  /** Symmetric and interpolatory masks give the same family more than once. */
  private inquire(subject: string, family: ExactMatrix[], threshold?: number): Inquiry {
    const known = this.inquiries.find(
      ({ search }) =>
        (threshold ?? search.settings.threshold) === threshold && areEqual(search.family, family),
    );
    if (known) return known;
    const search = new RadiusSearch(family, { ...this.settings, threshold });
    this.inquiries.push({ subject, search, ended: false });
    return this.inquiries.at(-1)!;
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
    restrictions.forEach(({ family }, index) =>
      this.radii.push(this.inquire(['ρ(V)', 'ρ(V₁)', 'ρ(V₂)'][index], family)),
    );
    for (const axis of scheme.dilation.keys()) {
      const { family, space, omega } = yield* convergenceSpace(scheme, transition, axis);
      const inquiry = this.inquire(`convergence along axis ${axis}`, family, 1);
      this.convergence.push({ order: 1, inquiry, space, omega });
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
    const inquiry = this.inquire(`differences of order ${order} along axis ${axis}`, found.family);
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

  /** Runs every search, after `setUp`. */
  run(): Task {
    const tasks = [
      ...this.inquiries.map((inquiry) => this.pursue(inquiry)),
      ...this.scheme.dilation.map((_, axis) => this.pursueAxisWithinLimits(axis)),
    ];
    return interleave(tasks.map((task) => ({ task, share: 1 })));
  }
}
