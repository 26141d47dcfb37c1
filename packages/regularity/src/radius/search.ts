import type { Fraction } from '@anisogrid/laurent';
import type { BlockProof, Proof } from '../checker/certificate.js';
import type { Memory } from '../checker/check.js';
import type { ExactMatrix } from '../exact/matrix.js';
import { quotient, type Subspace } from '../exact/subspace.js';
import type { Settings } from '../options.js';
import { toInteger } from '../polytope/proof.js';
import { interleave, type Task } from '../task.js';
import { balance } from './balance.js';
import { Block, type Context } from './block.js';
import { splitByFlag, type Flag } from './known-splits.js';
import { findSplit } from './split.js';

/** What the caller knows of a family's invariant subspaces. */
export interface Structure {
  flag?: Flag;
  /** A proper invariant subspace, and a search on it that the caller runs. */
  inside?: { space: Subspace; search: RadiusSearch };
}

type Part =
  | { kind: 'borrowed'; search: RadiusSearch }
  | { kind: 'block'; block: Block }
  | { kind: 'balance'; exponents: number[]; inside: Node }
  | { kind: 'split'; space: Subspace; subspace: Node; quotient: Node };

interface Node {
  part: Part;
}

const LARGEST_EASY_SIZE = 12;

/** The blocks that are not another search's. */
function blocksUnder({ part }: Node): Block[] {
  if (part.kind === 'borrowed') return [];
  if (part.kind === 'block') return [part.block];
  if (part.kind === 'balance') return blocksUnder(part.inside);
  return [...blocksUnder(part.subspace), ...blocksUnder(part.quotient)];
}

/** Whether a split leaves the radius to a large block with both signs, which is far harder to bound. */
function* losesCone(whole: Block, parts: Block[]): Task<boolean> {
  const hard = parts.filter((block) => block.size > LARGEST_EASY_SIZE && !block.keepsCone);
  if (!whole.keepsCone || hard.length === 0) return false;
  for (const block of [whole, ...hard]) yield* block.glance();
  return hard.some((block) => block.lower > 0.9 * whole.lower);
}

/** The search for a joint spectral radius. It may be stopped, and certified, at any pause. */
export class RadiusSearch {
  stage: 'splitting' | 'bounding' = 'splitting';
  readonly memory: Memory = new WeakMap();
  private readonly hints: Fraction[] = [];
  private root: Node;
  private own: Block[];
  private readonly context: Context;

  constructor(
    readonly family: ExactMatrix[],
    readonly settings: Settings,
    private readonly structure: Structure = {},
  ) {
    const { tolerance, linearSolver, threshold = 0 } = settings;
    this.context = {
      tolerance,
      linearSolver,
      memory: this.memory,
      target: () => this.lower,
      isLowEnough: (upper) =>
        upper <= this.lower * (1 + 0.9 * tolerance) ||
        upper < threshold * (1 - 1e-6) ||
        (threshold > 0 && this.lower > threshold * (1 - 1e-12)),
    };
    const { inside } = structure;
    this.root = inside
      ? {
          part: {
            kind: 'split',
            space: inside.space,
            subspace: { part: { kind: 'borrowed', search: inside.search } },
            quotient: this.nodeFor(family.map((matrix) => quotient(matrix, inside.space))),
          },
        }
      : this.nodeFor(family);
    this.own = blocksUnder(this.root);
  }

  /** In the order of a certificate. */
  get blocks(): Block[] {
    const { inside } = this.structure;
    return inside ? [...inside.search.blocks, ...this.own] : this.own;
  }

  /** An estimate, until it is certified. */
  get lower(): number {
    return this.blocks.reduce((most, block) => Math.max(most, block.lower), 0);
  }

  get upper(): number {
    return this.blocks.reduce((most, block) => Math.max(most, block.upper), 0);
  }

  private nodeFor(family: ExactMatrix[]): Node {
    const balanced = balance(family);
    const block = new Block(balanced?.family ?? family, this.context);
    const inside: Node = { part: { kind: 'block', block } };
    return balanced ? { part: { kind: 'balance', exponents: balanced.exponents, inside } } : inside;
  }

  private *nodeAlong(family: ExactMatrix[], flag: Flag): Task<Node> {
    const split = yield* splitByFlag(family, flag);
    if (!split) return this.nodeFor(family);
    const subspace = yield* this.nodeAlong(split.subspace, split.flags[0]);
    const quotient = yield* this.nodeAlong(split.quotient, split.flags[1]);
    return { part: { kind: 'split', space: split.space, subspace, quotient } };
  }

  private *splitFully(node: Node): Task {
    const { part } = node;
    if (part.kind === 'split') {
      // The smaller side first, as its lower bound may spare the larger one any work.
      const { pivots, rest } = part.space;
      const sides = [part.subspace, part.quotient];
      for (const side of rest.length < pivots.length ? sides.reverse() : sides) {
        yield* this.splitFully(side);
      }
      return;
    }
    if (part.kind === 'balance') return yield* this.splitFully(part.inside);
    if (part.kind !== 'block' || part.block.upper <= this.lower) return;
    const split = yield* findSplit(part.block.matrices, this.hints);
    if (!split) return yield* part.block.glance();
    const [subspace, quotient] = [this.nodeFor(split.subspace), this.nodeFor(split.quotient)];
    if (yield* losesCone(part.block, [subspace, quotient].flatMap(blocksUnder))) return;
    node.part = { kind: 'split', space: split.space, subspace, quotient };
    this.own = blocksUnder(this.root);
    yield* this.splitFully(node);
  }

  /** Runs until the bracket is closed, or nothing is left to try. */
  *run(): Task {
    const { flag, inside } = this.structure;
    if (flag && !inside) {
      this.root = yield* this.nodeAlong(this.family, flag);
      this.own = blocksUnder(this.root);
    }
    yield* this.splitFully(this.root);
    this.stage = 'bounding';
    const open = this.own
      .filter((block) => !this.context.isLowEnough(block.upper))
      .sort((first, second) => second.lower - first.lower);
    // Each block starts once those before it are done or have had a fair try, as they set its target.
    const { context } = this;
    function* narrow(block: Block, place: number): Task {
      yield place * 1e7;
      if (!context.isLowEnough(block.upper)) yield* block.narrow();
    }
    yield* interleave(open.map((block, place) => ({ task: narrow(block, place), share: 1 })));
  }

  /** The splitting, with the given proof at each block. */
  proof(proofOf: (block: Block) => BlockProof, { part } = this.root): Proof {
    if (part.kind === 'block') return proofOf(part.block);
    if (part.kind === 'borrowed') return part.search.proof(proofOf);
    if (part.kind === 'balance') {
      return {
        kind: 'balance',
        exponents: part.exponents,
        proof: this.proof(proofOf, part.inside),
      };
    }
    return {
      kind: 'split',
      pivots: part.space.pivots,
      coefficients: part.space.numerators.map(toInteger),
      denominator: toInteger(part.space.denominator),
      subspace: this.proof(proofOf, part.subspace),
      quotient: this.proof(proofOf, part.quotient),
    };
  }
}
