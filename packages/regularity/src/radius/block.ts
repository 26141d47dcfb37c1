import { exactRational, toNumber, type Fraction } from '@anisogrid/laurent';
import type { Integer } from '../checker/certificate.js';
import { checkUpper, type Memory } from '../checker/check.js';
import { Rejection } from '../checker/arithmetic.js';
import { asIntegers, byCone } from '../cone/attempt.js';
import { perronVector } from '../cone/perron.js';
import { Growth } from '../cone/products.js';
import {
  bitCount,
  convergents,
  distinctIndices,
  isNonnegative,
  largestMagnitude,
  largestRowSum,
  range,
  toFloats,
  type ExactMatrix,
} from '../exact/matrix.js';
import { identity, times, type Dense } from '../floating/dense.js';
import { fitToTree } from '../forms/fit.js';
import { attainingVectors } from '../polytope/exact-proof.js';
import type { Attempt, Frame, UpperBound } from '../words/attempt.js';
import type { LinearSolver } from '../options.js';
import { interleave, type Task } from '../task.js';
import { byForms, byPolytope, frameOf } from './attempts.js';
import { branchAndBound, fitEllipsoid } from './ellipsoid.js';
import { BestProducts, type Word } from '../words/products.js';

/** What a block needs to know of the whole search. */
export interface Context {
  tolerance: number;
  linearSolver: LinearSolver;
  /** The proofs that the checker has already accepted. */
  memory: Memory;
  /** No block need be bounded below this. */
  target(): number;
  /** Whether this upper bound ends the work on a block. */
  isLowEnough(upper: number): boolean;
}

/** A rational lower bound: ±value^length is an eigenvalue of the product. */
interface ExactLower {
  value: Fraction;
  product: Word;
  eigenvector: bigint[];
}

/** A way to bound the block, and the frame in which it now works. */
interface Method {
  attempt: Attempt;
  frame: Frame;
}

// Most blocks are settled by then.
const WORK_BEFORE_REFIT = 3e8;
const TIED_POLYTOPE_SHARE = 100;
const FIRST_TIED_TOLERANCE = 2e-4;
const LARGEST_SIZE_TO_POLISH = 8;
// A cone seldom needs more than this, and the other methods are slow to start on a large block.
const HEAD_START_OF_CONES = 5e8;
const LARGEST_SIZE_TO_MAKE_EXACT = 32;
const LARGEST_WORK_TO_CHECK_LATER = 2e8;

/** The search on one diagonal block. Its floats are divided by 2^exponent; its bounds are not. */
export class Block {
  /** Bounds that fall, of which the first always holds. */
  readonly bounds: UpperBound[];
  private readonly letters: number[];
  private readonly distinct: ExactMatrix[];
  private readonly exponent: number;
  private products?: BestProducts;
  /** The upper bounds that are with the checker. Nothing above them is worth an attempt. */
  private readonly underCheck = new Set<number>();

  constructor(
    readonly matrices: ExactMatrix[],
    private readonly context: Context,
  ) {
    this.letters = distinctIndices(matrices);
    this.distinct = this.letters.map((letter) => matrices[letter]);
    const exponents = this.distinct.map(
      (to) => bitCount(largestMagnitude(to.numerators)) - bitCount(to.denominator),
    );
    this.exponent = Math.min(1020, Math.max(-1020, ...exponents));
    const exact = matrices.map(largestRowSum).reduce((most, sum) => (sum.gt(most) ? sum : most));
    this.bounds = [
      { value: toNumber(exact), exact, checkingWork: 0, proof: () => ({ kind: 'row-sums' }) },
    ];
  }

  /** Made on first use, since most blocks are split before anything is asked of their floats. */
  private get best(): BestProducts {
    this.products ??= new BestProducts(this.floats);
    return this.products;
  }

  get size(): number {
    return this.matrices[0].size;
  }

  /** An estimate, until it is certified. */
  get lower(): number {
    return this.size === 1 ? this.upper : (this.products?.value ?? 0) * 2 ** this.exponent;
  }

  get upper(): number {
    return this.bounds.at(-1)!.value;
  }

  /** The best product, by places in the whole family. */
  get product(): Word {
    if (this.size > 1) return this.best.words[0]?.map((letter) => this.letters[letter]) ?? [0];
    return [this.matrices.findIndex((to) => largestRowSum(to).equals(this.bounds[0].exact!))];
  }

  private get target(): number {
    return this.context.target() / 2 ** this.exponent;
  }

  /** The lower bound as a fraction, if it is one. */
  *exactLower(): Task<ExactLower | undefined> {
    const rowSum = this.bounds[0].exact!;
    if (this.size === 1) return { value: rowSum, product: this.product, eigenvector: [1n] };
    // The rational eigenvalues of an integer matrix are integers.
    const guesses = convergents(this.lower, 1e9).filter(
      ({ d }) =>
        this.distinct.reduce((rest, { denominator }) => (rest * denominator) % d, 1n) === 0n,
    );
    const value = [rowSum, ...guesses].find(
      (to) => Math.abs(toNumber(to) / this.lower - 1) < 1e-12,
    );
    if (!value) return undefined;
    // A power of the product turns an eigenvalue that is the value times a root of unity real.
    for (let repeats = 1; repeats <= (this.product.length * this.size <= 200 ? 6 : 1); repeats++) {
      const product = range(repeats).flatMap(() => this.product);
      const [eigenvector] = (yield* attainingVectors(this.matrices, product, value)).flat();
      if (eigenvector) return { value, product, eigenvector };
    }
    return undefined;
  }

  /** Whether the block is worth bounding in the positive cone. */
  get keepsCone(): boolean {
    return this.size > LARGEST_SIZE_TO_POLISH && isNonnegative(this.matrices);
  }

  private get floats(): Dense[] {
    return this.distinct.map((to) => toFloats(to, this.exponent));
  }

  /** The vector by which a nonnegative product shows the lower bound, at a fraction of the cost. */
  *growingVector(): Task<Integer[] | undefined> {
    const { words, value } = this.best;
    if (!this.keepsCone || words.length === 0) return undefined;
    return asIntegers([yield* perronVector(this.floats, words[0], value)])[0];
  }

  /** A first lower bound, from single matrices. */
  *glance(): Task {
    for (const letter of this.letters.keys()) yield this.best.consider([letter]);
  }

  private keep(bound: UpperBound): void {
    if (bound.value < this.upper) this.bounds.push(bound);
  }

  /** Narrows the bracket until the upper bound is low enough or every method has ended. */
  *narrow(): Task {
    if (!this.keepsCone || this.letters.length === 1) return yield* this.narrowInFittedBasis();
    const unit = 2 ** this.exponent;
    const frame = { basis: [], exact: this.distinct, family: this.floats, unit };
    const cones = { attempt: byCone, frame };
    const growth = new Growth(frame.family);
    yield* growth.searchBeam();
    if (growth.best.value > this.best.value) yield this.best.consider(growth.best.word);
    const others = this.narrowInFittedBasis();
    function* later(): Task {
      yield HEAD_START_OF_CONES;
      yield* others;
    }
    yield* interleave(
      [
        { task: this.aimAtTarget(cones), share: 3 },
        { task: this.descend(cones), share: 0.7 },
        { task: later(), share: 0.5 },
      ],
      () => this.context.isLowEnough(this.upper),
    );
    if (this.size > LARGEST_SIZE_TO_MAKE_EXACT) return;
    const plain = yield* frameOf(this.distinct, identity(this.size), this.exponent);
    yield* this.makeExact({ attempt: byPolytope, frame: plain });
  }

  private *narrowInFittedBasis(): Task {
    const { best, size, context, letters } = this;
    const unit = 2 ** this.exponent;
    const isDone = (): boolean => context.isLowEnough(this.upper);
    const ellipsoid = yield* fitEllipsoid(best.family, 0.99 * this.target);
    best.rebase(ellipsoid.family);
    const tree = branchAndBound(ellipsoid, (upper, proof) =>
      this.keep({ value: upper * unit, checkingWork: 0, proof }),
    );
    // Most blocks that do not decide the radius are settled by the first level of the tree.
    yield* interleave([{ task: tree(1), share: 1 }], isDone);
    const depth = Math.min(160, Math.max(8, 5e5 / (size ** 3 * letters.length)));
    if (letters.length === 1) {
      const value = Math.max(best.value, this.target) * (1 + context.tolerance / 4) * unit;
      this.keep({ value, checkingWork: 0, proof: () => ({ kind: 'powers' }) });
    } else if (!isDone()) {
      yield* best.searchBeam(size <= 8 ? 40 : 16, depth);
    }
    if ((isDone() || letters.length === 1) && size > LARGEST_SIZE_TO_POLISH) return;
    const frame = yield* frameOf(this.distinct, ellipsoid.basis, this.exponent);
    best.rebase(frame.family);
    const polytopes = { attempt: byPolytope, frame };
    const forms = { attempt: byForms, frame };
    // Polytopes have far fewer vertices than trees have nodes, but each costs more as size grows.
    const polytopeShare = size <= 12 ? 12 : size <= 18 ? 6 : 2;
    // Trees cannot reach a target that several products attain, as those of a symmetric mask do.
    const isTied =
      size > LARGEST_SIZE_TO_POLISH && best.words.length > 1 && best.value >= this.target;
    const atTarget = isTied
      ? { task: this.aimAtTiedTarget(polytopes), share: TIED_POLYTOPE_SHARE }
      : { task: this.aimAtTarget(polytopes), share: polytopeShare };
    yield* interleave(
      [
        { task: tree(Math.min(2000, 1e6 / size ** 3) / letters.length), share: 1 },
        { task: this.searchWider(depth), share: 0.6 },
        atTarget,
        { task: this.aimAtTarget(forms), share: 14 - polytopeShare },
        { task: this.descend(polytopes), share: polytopeShare / 12 },
        { task: this.descend(forms), share: 3 },
        { task: this.refit(forms), share: 3 * (14 - polytopeShare) },
      ],
      () => isDone() || letters.length === 1,
    );
    if (size <= LARGEST_SIZE_TO_POLISH) yield* this.makeExact(polytopes);
  }

  /** A small polytope may yet turn a closed bracket into an exact value. */
  private *makeExact(polytopes: Method): Task {
    if (this.lower < this.context.target()) return;
    const attained = yield* this.exactLower();
    if (attained && !this.bounds.at(-1)!.exact?.equals(attained.value)) {
      yield* this.attempt(polytopes, undefined, 300);
    }
  }

  private *searchWider(depth: number): Task {
    const widest = Math.min(1e4, 4e6 / (this.size ** 2 * this.letters.length));
    for (let width = 64; width <= widest; width *= 3) {
      depth = Math.min(1000, 1.5 * depth);
      yield* this.best.searchBeam(width, depth);
    }
  }

  /** Moves trees of forms to a frame in which they are smaller. */
  private *refit(method: Method): Task {
    yield WORK_BEFORE_REFIT;
    if (!(this.target > 0)) return;
    const { family, basis } = method.frame;
    const factor = yield* fitToTree(family, () => this.target);
    if (!factor) return;
    const fitted = times(factor, Float64Array.from(basis, Number));
    method.frame = yield* frameOf(this.distinct, fitted, this.exponent);
  }

  /** Tries for the target itself, and again whenever a better product or frame turns up. */
  private *aimAtTarget(method: Method): Task {
    for (let [tried, frame, idle] = [-1, method.frame, 0]; idle < 200; idle++) {
      if (tried !== this.best.revision || frame !== method.frame) {
        [tried, frame, idle] = [this.best.revision, method.frame, 0];
        yield* this.attempt(method);
      }
      // Waits, ever longer, for the other methods to find one.
      yield 1e6 * 1.1 ** idle;
    }
  }

  /** Orbits creep up to tied cycles, so a loose tolerance gives a good bound with far fewer vertices. */
  private *aimAtTiedTarget(method: Method): Task {
    if (this.context.tolerance < FIRST_TIED_TOLERANCE) {
      yield* this.attempt(method, undefined, Infinity, FIRST_TIED_TOLERANCE);
    }
    yield* this.aimAtTarget(method);
  }

  /** Scales above the target close sooner, and give the bound if time runs out. */
  private *descend(method: Method): Task {
    // Leaves the start to the attempts that may settle everything.
    yield 1e6 + 20 * this.letters.length * this.size ** 3;
    for (let failures = 0; failures < 3;) {
      const { frame } = method;
      const gap = Math.min(this.upper, ...this.underCheck) / frame.unit / this.target - 1;
      const share = this.size > 8 || gap > 0.02 ? 0.6 : 0.2;
      const scale = this.target * (1 + Math.min(gap, 1) * share ** (1 / (1 + failures)));
      if (!(scale > 0 && gap > this.context.tolerance / 2)) return;
      const [before, revision] = [this.upper, this.best.revision];
      yield* this.attempt(method, scale);
      const isStuck = this.upper === before && this.best.revision === revision;
      if (isStuck && frame === method.frame && this.underCheck.size === 0) failures++;
    }
  }

  /** One attempt at a scale, or at the target if there is none. */
  private *attempt(
    method: Method,
    aim?: number,
    mostVertices = Infinity,
    tolerance = this.context.tolerance,
  ): Task {
    const { best, context } = this;
    const { frame } = method;
    const { revision } = best;
    const slack = (aim === undefined ? tolerance : Math.min(tolerance, 1e-10)) / 4;
    const scale = (aim ?? this.target) * (1 + slack);
    if (!(scale > 0)) return;
    const { value: attained } = best;
    // A new tie is worth a fresh start only once the attempt has grown large.
    const isStillUseful = (vertices: number): boolean =>
      aim === undefined
        ? best.value <= attained * (1 + slack) && (best.revision === revision || vertices < 400)
        : best.value < scale && scale * frame.unit < this.upper;
    const isOvertaken = (): boolean =>
      frame !== method.frame || scale * frame.unit >= Math.min(...this.underCheck);
    const exactLower = this.exactLower.bind(this);
    const bound = yield* method.attempt(frame, {
      scale,
      slack,
      words: [...best.words],
      rivals: [...best.rivals],
      isAttained: aim === undefined && best.value >= scale * (1 - 2 * slack),
      linearSolver: context.linearSolver,
      *inspect(word, vertices = Infinity) {
        yield* best.considerEndings(word);
        return vertices <= mostVertices && isStillUseful(vertices) && !isOvertaken();
      },
      *exactValue() {
        return (yield* exactLower())?.value;
      },
    });
    if (!bound || bound.value > this.upper) return;
    const checked =
      bound.checkingWork > LARGEST_WORK_TO_CHECK_LATER ? yield* this.checkNow(bound) : bound;
    if (checked && checked.value <= this.upper) this.bounds.push(checked);
  }

  /** Checks a long proof while the search can still be stopped, so that stopping is quick. */
  private *checkNow(bound: UpperBound): Task<UpperBound | undefined> {
    const proof = bound.proof();
    const exact = bound.exact ?? exactRational(bound.value);
    const family = this.matrices.map(({ size, numerators, denominator }) => ({
      rows: range(size).map((row) => numerators.slice(row * size, (row + 1) * size)),
      denominator,
    }));
    this.underCheck.add(bound.value);
    try {
      const upper = { numerator: exact.n, denominator: exact.d };
      yield* checkUpper(
        { family, proof: proof as unknown as Record<string, unknown> },
        upper,
        this.context.memory,
      );
    } catch (error) {
      if (error instanceof Rejection) return undefined;
      throw error;
    } finally {
      this.underCheck.delete(bound.value);
    }
    return { ...bound, exact, proof: () => proof };
  }
}
