// Attempts to bound one block at one scale. All work in a frame whose change of basis is exact.
import { exactRational, toNumber, type Fraction } from '@anisogrid/laurent';
import { conjugateExactly, toFloats, type ExactMatrix } from '../exact/matrix.js';
import { identity, lengthOf, sizeOf, type Dense } from '../floating/dense.js';
import { anchorForm } from '../forms/anchor.js';
import { growTrees, type Anchor, type Forest } from '../forms/tree.js';
import { exactPolytopeProof } from '../polytope/exact-proof.js';
import { growPolytope } from '../polytope/grow.js';
import { fractionText, largestImage, polytopeProof, toInteger } from '../polytope/proof.js';
import { findRoots } from '../polytope/roots.js';
import type { Task } from '../task.js';
import type { Attempt, Frame } from '../words/attempt.js';
import type { Rival, Word } from '../words/products.js';
import { conditionOf, roundedToBits } from './ellipsoid.js';

/** Moves a family exactly into coordinates near y = factor·x, for an upper triangular factor. */
export function* frameOf(family: ExactMatrix[], factor: Dense, exponent: number): Task<Frame> {
  const { size } = family[0];
  // Few bits keep the checker's change of basis cheap.
  const bits = Math.ceil(Math.log2(conditionOf(factor) * size)) + 6;
  const basis = Array.from(roundedToBits(factor, bits), BigInt);
  const exact: ExactMatrix[] = [];
  for (const matrix of family) {
    exact.push(conjugateExactly(matrix, basis));
    yield 100 * size ** 3;
  }
  return { basis, exact, family: exact.map((to) => toFloats(to, exponent)), unit: 2 ** exponent };
}

function atScale({ family, unit }: Frame, scale: number): { family: Dense[]; fraction: Fraction } {
  return {
    family: family.map((matrix) => matrix.map((entry) => entry / scale)),
    fraction: exactRational(scale).mul(exactRational(unit)),
  };
}

/** By an invariant polytope. */
export const byPolytope: Attempt = function* (frame, aim) {
  const { scale, slack, words, isAttained, linearSolver, inspect } = aim;
  const { family, fraction } = atScale(frame, scale);
  const size = sizeOf(family[0]);
  let roots = yield* findRoots(family, isAttained ? words : words.slice(0, 1));
  if (!isAttained) {
    // With room to spare, a real polytope will do, and is cheaper.
    roots = roots.slice(0, 1).map(({ word, vector }) => {
      const [real, imaginary] = [vector.slice(0, size), vector.slice(size)];
      return { word, vector: lengthOf(real) >= lengthOf(imaginary) ? real : imaginary };
    });
  }
  const polytope = yield* growPolytope(family, roots, { slack, solver: linearSolver, inspect });
  if (!polytope) return undefined;
  const checkingWork = 120 * polytope.images.length * polytope.hull.width ** 2;
  const exact = isAttained ? yield* aim.exactValue() : undefined;
  const proof = exact && (yield* exactPolytopeProof(polytope, frame.exact, frame.basis, exact));
  if (proof) return { value: toNumber(exact), exact, checkingWork, proof: () => proof };
  return {
    value: scale * frame.unit * (yield* largestImage(family, polytope)),
    checkingWork,
    proof: () => polytopeProof(polytope, frame.basis, fraction),
  };
};

// The checker multiplies out the cycle of an anchor exactly.
const LONGEST_ANCHOR_WORK = 2e7;
// A tree soon ends along the powers of a product that shrinks faster than this.
const SLOW_DECAY = 0.95;
// An anchor's tree grows like a high power of its headroom, but with too little some tree has no end.
const HEADROOMS = [1.04, 1.3];

/** The unit form, then one for each rival. The best comes last, as it must be above the others. */
function* anchorsFor(family: Dense[], rivals: Rival[], headroom: number): Task<Anchor[]> {
  const anchors: Anchor[] = [{ form: identity(sizeOf(family[0])) }];
  for (const { word } of rivals.toReversed()) {
    const earlier = anchors.map(({ form }) => form);
    const form = yield* anchorForm(family, word, earlier, headroom);
    if (form) anchors.push({ form, word });
  }
  return anchors;
}

/** By trees of quadratic forms. */
export const byForms: Attempt = function* (frame, { scale, words, rivals, isAttained, inspect }) {
  const { family, fraction } = atScale(frame, scale);
  const size = sizeOf(family[0]);
  const isShort = (word: Word): boolean => word.length ** 2 * size ** 3 <= LONGEST_ANCHOR_WORK;
  if (isAttained && (words.length > 1 || !isShort(words[0]))) return undefined;
  const slow = rivals.filter(
    ({ word, value }) => (value / scale) ** word.length > SLOW_DECAY && isShort(word),
  );
  let isWanted = true;
  function* watch(word: Word): Task<boolean> {
    return (isWanted = yield* inspect(word));
  }
  let grown: Forest | undefined;
  for (const headroom of HEADROOMS) {
    const anchors = yield* anchorsFor(family, slow, headroom);
    if (isAttained && `${anchors.at(-1)!.word}` !== `${words[0]}`) return undefined;
    grown = yield* growTrees(family, anchors, watch);
    if (grown || !isWanted || anchors.length === 1) break;
  }
  if (!grown) return undefined;
  const { forms, trees } = grown;
  return {
    value: toNumber(fraction),
    exact: fraction,
    checkingWork: 2 * trees.join('').length * size ** 3,
    proof: () => ({
      kind: 'forms',
      basis: frame.basis.map(toInteger),
      scale: fractionText(fraction),
      forms: forms.map((form) => Array.from(form, (to) => toInteger(Math.round(to * 2 ** 60)))),
      trees,
    }),
  };
};
