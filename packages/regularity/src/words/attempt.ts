// What the ways of bounding a block have in common.
import type { Fraction } from '@anisogrid/laurent';
import type { BlockProof } from '../checker/certificate.js';
import type { ExactMatrix } from '../exact/matrix.js';
import type { Dense } from '../floating/dense.js';
import type { LinearSolver } from '../options.js';
import type { Task } from '../task.js';
import type { Rival, Word } from './products.js';

/** An upper bound, and how to write its proof. */
export interface UpperBound {
  value: number;
  /** Set when the proof holds for this very fraction, so that `value` is only its rounding. */
  exact?: Fraction;
  /** Roughly the multiplications that the checker needs. */
  checkingWork: number;
  proof(): BlockProof;
}

/** A family in the coordinates y = basis·x. Its floats are divided by `unit`. */
export interface Frame {
  basis: bigint[];
  exact: ExactMatrix[];
  family: Dense[];
  unit: number;
}

/** What an attempt aims at. */
interface Aim {
  /** The bound sought, divided by the frame's unit. */
  scale: number;
  /** The relative room that the scale leaves for rounding. */
  slack: number;
  /** The best products, and whether they reach the scale. */
  words: Word[];
  isAttained: boolean;
  /** The best few products, best first. */
  rivals: Rival[];
  linearSolver: LinearSolver;
  /** Sees products that make vectors grow, and ends the attempt by returning false. */
  inspect(word: Word, vertices?: number): Task<boolean>;
  /** The radius of the best product, if it is a fraction. */
  exactValue(): Task<Fraction | undefined>;
}

/** A way to reach an aim. */
export type Attempt = (frame: Frame, aim: Aim) => Task<UpperBound | undefined>;
