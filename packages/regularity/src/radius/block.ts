import { exactRational, toNumber, type Fraction } from '@anisogrid/laurent';
import type { BlockProof } from '../checker/certificate.js';
import {
  bitCount,
  conjugateExactly,
  convergents,
  distinctIndices,
  largestMagnitude,
  largestRowSum,
  toFloats,
  type ExactMatrix,
} from '../exact/matrix.js';
import { lengthOf, type Dense } from '../floating/dense.js';
import { attainingVectors, exactPolytopeProof } from '../polytope/exact-proof.js';
import { growPolytope } from '../polytope/grow.js';
import type { LinearSolver } from '../polytope/membership.js';
import { largestImage, polytopeProof } from '../polytope/proof.js';
import { findRoots } from '../polytope/roots.js';
import { interleave, type Task } from '../task.js';
import { branchAndBound, fitEllipsoid, roundedToBits, type Ellipsoid } from './ellipsoid.js';
import { BestProducts, type Word } from './products.js';

/** What a block needs to know of the whole search. */
export interface Context {
  tolerance: number;
  linearSolver: LinearSolver;
  /** No block need be bounded below this. */
  target(): number;
  /** Whether this upper bound ends the work on a block. */
  isLowEnough(upper: number): boolean;
}

/** An upper bound, and how to write its proof. */
export interface UpperBound {
  value: number;
  /** Set when the proof holds for this very fraction, so that `value` is only its rounding. */
  exact?: Fraction;
  proof(): BlockProof;
}

/** The family in the coordinates of a polytope, where rounding must be as small as it can be. */
interface Frame {
  basis: bigint[];
  exact: ExactMatrix[];
  family: Dense[];
}

/** The search on one diagonal block. Floats in it are divided by `unit`; its bounds are not. */
export class Block {
  /** Bounds that fall, of which the first always holds. */
  readonly bounds: UpperBound[];
  /** The vertices of the polytope that aims at the lower bound. */
  vertices = 0;
  private readonly letters: number[];
  private readonly exponent: number;
  private readonly unit: number;
  private readonly best: BestProducts;
  private frame?: Frame;

  constructor(
    readonly matrices: ExactMatrix[],
    private readonly context: Context,
  ) {
    this.letters = distinctIndices(matrices);
    const sizes = this.distinct.map(
      (to) => bitCount(largestMagnitude(to.numerators)) - bitCount(to.denominator),
    );
    this.exponent = Math.max(-1020, ...sizes);
    this.unit = 2 ** this.exponent;
    this.best = new BestProducts(this.distinct.map((matrix) => toFloats(matrix, this.exponent)));
    const exact = matrices.map(largestRowSum).reduce((most, sum) => (sum.gt(most) ? sum : most));
    this.bounds = [{ value: toNumber(exact), exact, proof: () => ({ kind: 'row-sums' }) }];
  }

  private get distinct(): ExactMatrix[] {
    return this.letters.map((letter) => this.matrices[letter]);
  }

  get size(): number {
    return this.matrices[0].size;
  }

  /** An estimate, until it is certified. */
  get lower(): number {
    return this.size === 1 ? this.upper : this.best.value * this.unit;
  }

  get upper(): number {
    return this.bounds.at(-1)!.value;
  }

  /** The best product, by places in the whole family. */
  get product(): Word {
    if (this.size > 1) return this.best.words[0]?.map((letter) => this.letters[letter]) ?? [0];
    return [this.matrices.findIndex((to) => largestRowSum(to).equals(this.bounds[0].exact!))];
  }

  /** The lower bound as a fraction, with the eigenvector that shows it, if it is a fraction. */
  *exactLower(): Task<{ value: Fraction; eigenvector: bigint[] } | undefined> {
    if (this.size === 1) return { value: this.bounds[0].exact!, eigenvector: [1n] };
    const isNear = (to: Fraction): boolean => Math.abs(toNumber(to) / this.lower - 1) < 1e-12;
    const guesses = [
      this.bounds[0].exact!,
      ...convergents(this.lower, 1e9).filter(
        ({ d }) =>
          // The eigenvalues of an integer matrix are integers if they are rational.
          this.distinct.reduce((rest, { denominator }) => (rest * denominator) % d, 1n) === 0n,
      ),
    ];
    const value = guesses.find(isNear);
    if (!value) return undefined;
    const [eigenvector] = (yield* attainingVectors(this.matrices, this.product, value)).flat();
    return eigenvector && { value, eigenvector };
  }

  /** A first lower bound, from single matrices. */
  *glance(): Task {
    for (const letter of this.letters.keys()) yield this.best.consider([letter]);
  }

  private offer(scaled: number, proof: () => BlockProof): void {
    const value = scaled * this.unit;
    if (value < this.upper) this.bounds.push({ value, proof });
  }

  private get target(): number {
    return this.context.target() / this.unit;
  }

  /** Narrows the bracket until the upper bound is low enough or every method has ended. */
  *narrow(): Task {
    const { best, size, context } = this;
    const isDone = (): boolean => context.isLowEnough(this.upper);
    const ellipsoid = yield* fitEllipsoid(best.family, 0.99 * this.target);
    best.rebase(ellipsoid.family);
    if (this.letters.length === 1) {
      // Small polytopes give exact values, which powers cannot.
      if (size <= 8 && (yield* this.exactLower()))
        yield* this.closeAt(ellipsoid, () => this.target, 200);
      return this.offer(Math.max(best.value, this.target) * (1 + context.tolerance / 4), () => ({
        kind: 'powers',
      }));
    }
    const depth = Math.min(160, Math.max(8, 2e7 / (size ** 3 * this.letters.length * 40)));
    const tree = branchAndBound(ellipsoid, (upper, proof) => this.offer(upper, proof));
    // Most blocks that do not decide the radius are settled by the first level of the tree.
    for (let step = 0; step <= this.letters.length && !isDone(); step++) {
      const { done, value } = tree.next();
      if (!done) yield value;
    }
    if (!isDone()) yield* best.searchBeam(size <= 8 ? 40 : 16, depth);
    yield* interleave(
      [
        { task: tree, share: 2 },
        { task: this.searchWider(depth), share: 1 },
        { task: this.aimAtTarget(ellipsoid), share: 12 },
        { task: this.descend(ellipsoid), share: 3 },
      ],
      isDone,
    );
    if (
      !this.bounds.at(-1)!.exact &&
      this.vertices === 0 &&
      size <= 8 &&
      this.lower >= context.target()
    ) {
      if (yield* this.exactLower()) yield* this.closeAt(ellipsoid, () => this.target, 200);
    }
  }

  private *searchWider(depth: number): Task {
    const widest = Math.min(1e4, 4e6 / (this.size ** 2 * this.letters.length));
    for (let width = 64; width <= widest; width *= 3) {
      depth = Math.min(1000, 1.5 * depth);
      yield* this.best.searchBeam(width, depth);
    }
  }

  /** Tries for the target itself, and again whenever a better product turns up. */
  private *aimAtTarget(ellipsoid: Ellipsoid): Task {
    for (let tried = -1; tried !== this.best.revision;) {
      tried = this.best.revision;
      yield* this.closeAt(ellipsoid, () => this.target, Infinity);
    }
  }

  /** Polytopes for scales above the target close sooner, and give the bound if time runs out. */
  private *descend(ellipsoid: Ellipsoid): Task {
    // Leaves the start to the tree and to the polytope that may settle everything.
    yield 1e7 + 100 * this.letters.length * this.size ** 3;
    for (let failures = 0; failures < 4;) {
      const gap = this.upper / this.unit / this.target - 1;
      const share = gap > 0.02 ? 0.55 : this.size > 8 ? 0.4 : 0.1;
      const scale = this.target * (1 + Math.min(gap, 1) * share ** (1 / (1 + failures)));
      if (!(scale > 0 && gap > this.context.tolerance)) return;
      const [before, revision] = [this.upper, this.best.revision];
      yield* this.closeAt(ellipsoid, scale, Infinity);
      if (this.upper === before && this.best.revision === revision) failures++;
    }
  }

  private *prepareFrame({ basis, condition }: Ellipsoid): Task<Frame> {
    // Few bits keep the checker's exact change of basis cheap.
    const bits = Math.ceil(Math.log2(condition * this.size)) + 6;
    const frame: Frame = {
      basis: Array.from(roundedToBits(basis, bits), BigInt),
      exact: [],
      family: [],
    };
    for (const matrix of this.distinct) {
      if (this.frame) break;
      frame.exact.push(conjugateExactly(matrix, frame.basis));
      frame.family.push(toFloats(frame.exact.at(-1)!, this.exponent));
      yield 100 * this.size ** 3;
    }
    return (this.frame ??= frame);
  }

  /** Grows a polytope for the family divided by a fixed scale, or by the moving target. */
  private *closeAt(ellipsoid: Ellipsoid, aim: number | (() => number), most: number): Task {
    const { best, context } = this;
    const frame = this.frame ?? (yield* this.prepareFrame(ellipsoid));
    if (best.family !== frame.family) best.rebase(frame.family);
    const tight = typeof aim !== 'number';
    const slack = context.tolerance / 4;
    const scale = (tight ? aim() : aim) * (1 + slack);
    if (!(scale > 0)) return;
    const family = frame.family.map((matrix) => matrix.map((entry) => entry / scale));
    const { revision } = best;
    const isAttained = tight && best.value >= scale * (1 - 2 * slack);
    let roots = yield* findRoots(family, isAttained ? best.words : best.words.slice(0, 1));
    if (!isAttained) {
      // With room to spare, a real polytope will do, and is cheaper.
      roots = roots.slice(0, 1).map(({ word, vector }) => {
        const parts = [vector.slice(0, this.size), vector.slice(this.size)];
        return { word, vector: lengthOf(parts[0]) >= lengthOf(parts[1]) ? parts[0] : parts[1] };
      });
    }
    const report = (vertices: number): void => {
      if (tight) this.vertices = vertices;
    };
    const polytope = yield* growPolytope(family, roots, {
      slack,
      solver: context.linearSolver,
      *inspect(word, vertices) {
        report(vertices);
        yield* best.considerEndings(word);
        return vertices <= most && (tight ? best.revision === revision : best.value < scale);
      },
    });
    if (!polytope) return;
    report(polytope.hull.count);
    const upper = scale * (yield* largestImage(family, polytope));
    const attained = isAttained ? yield* this.exactLower() : undefined;
    const exactProof =
      attained && (yield* exactPolytopeProof(polytope, frame.exact, frame.basis, attained.value));
    if (exactProof) {
      const exact = attained.value;
      this.bounds.push({ value: toNumber(exact), exact, proof: () => exactProof });
    } else {
      const unscaled = exactRational(scale).mul(exactRational(this.unit));
      this.offer(upper, () => polytopeProof(polytope, frame.basis, unscaled));
    }
  }
}
