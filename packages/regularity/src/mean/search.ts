import { bitCount, largestMagnitude, toFloats, type ExactMatrix } from '../exact/matrix.js';
import { inner, lengthOf, normalize, type Dense } from '../floating/dense.js';
import { eigenpairs, spectralNorm } from '../floating/spectrum.js';
import { balance } from '../radius/balance.js';
import { frameOf } from '../radius/attempts.js';
import { fitEllipsoid } from '../radius/ellipsoid.js';
import { findSplit } from '../radius/split.js';
import type { Task } from '../task.js';
import { checkFormSize, meanOperator, type MeanOperator } from './operator.js';

const MOST_STEPS = 40;
const MOST_STORED_NUMBERS = 2 ** 24;
const MOST_RESTARTS = 200;
const LEAST_RESIDUAL = 2e-15;

/** Arnoldi's process: the rightmost eigenvalue on a Krylov space, its vector and its residual. */
function* ritzPair(
  { map, work }: MeanOperator,
  start: Dense,
): Task<{ value: number; vector: Dense; residual: number }> {
  const steps = Math.min(MOST_STEPS, start.length, MOST_STORED_NUMBERS / start.length);
  const basis: Dense[] = [];
  const columns: number[][] = [];
  let next = start.slice();
  let rest = normalize(next);
  for (let before = 0; basis.length < steps && rest > LEAST_RESIDUAL * before;) {
    basis.push(next);
    next = map(next).slice();
    before = lengthOf(next);
    const column = basis.map(() => 0);
    // The second pass restores the orthogonality that cancellation took.
    for (const [row, vector] of [...basis.entries(), ...basis.entries()]) {
      const part = inner(vector, next);
      for (let at = 0; at < next.length; at++) next[at] -= part * vector[at];
      column[row] += part;
    }
    rest = normalize(next);
    columns.push([...column, rest]);
    yield work + 4 * basis.length * next.length;
  }
  const size = basis.length;
  const hessenberg = new Float64Array(size * size).map(
    (_, at) => columns[at % size][Math.floor(at / size)] ?? 0,
  );
  const [pair] = eigenpairs(hessenberg).sort((first, second) => second.real - first.real);
  if (!pair) return { value: 0, vector: start, residual: 0 };
  const vector = start.map((_, at) =>
    basis.reduce((sum, to, j) => sum + pair.vector[j] * to[at], 0),
  );
  const residual = rest * Math.abs(pair.vector[size - 1]) + pair.imaginary;
  return { value: pair.real, vector, residual };
}

/** The search for a p-radius, which is the largest of those of the diagonal blocks. */
export class MeanSearch {
  stage: 'splitting' | 'bounding' = 'splitting';
  /** The estimate so far. */
  radius = 0;
  /** Whether every block's eigenvalue has settled. */
  isSettled = true;
  readonly blocks: ExactMatrix[][] = [];

  constructor(
    private readonly family: ExactMatrix[],
    private readonly p: number,
    private readonly tolerance: number,
  ) {}

  /** Splitting removes the Jordan chains, at which floats lose most of their digits. */
  private *split(given: ExactMatrix[]): Task {
    const family = balance(given)?.family ?? given;
    const split = yield* findSplit(family, []);
    if (!split) return void this.blocks.push(family);
    yield* this.split(split.subspace);
    yield* this.split(split.quotient);
  }

  private *measure(block: ExactMatrix[]): Task {
    const { p } = this;
    const exponents = block
      .filter(({ numerators }) => numerators.some((entry) => entry !== 0n))
      .map((to) => bitCount(largestMagnitude(to.numerators)) - bitCount(to.denominator));
    if (exponents.length === 0) return;
    const exponent = Math.min(1020, Math.max(-1020, ...exponents));
    const floats = block.map((matrix) => toFloats(matrix, exponent));
    const { family, unit } = yield* frameOf(
      block,
      (yield* fitEllipsoid(floats, 0)).basis,
      exponent,
    );
    const norm = Math.max(...family.map(spectralNorm));
    const known = this.radius;
    if (norm * unit <= known) return;
    const scaled = family.map((matrix) => matrix.map((entry) => entry / norm));
    const operator = yield* meanOperator(scaled, p);
    for (let [restarts, start] = [0, operator.start]; restarts < MOST_RESTARTS; restarts++) {
      const { value, vector, residual } = yield* ritzPair(operator, start);
      this.radius = Math.max(known, Math.max(0, value) ** (1 / p) * norm * unit);
      // The map has a norm of 1 at most, so its rounding is absolute.
      const wanted = this.tolerance * value;
      if (residual <= Math.max(wanted / 100, LEAST_RESIDUAL)) {
        this.isSettled &&= Number.EPSILON <= p * wanted;
        return;
      }
      start = vector;
    }
    this.isSettled = false;
  }

  *run(): Task<true> {
    yield* this.split(this.family);
    for (const [{ size }] of this.blocks) checkFormSize(size, this.p);
    this.stage = 'bounding';
    for (const block of this.blocks) yield* this.measure(block);
    return true;
  }
}
