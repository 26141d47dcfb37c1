// Trees of quadratic forms can have a million nodes, too many for BigInt. So each form is rounded up
// to integers of 26 bits, whose sums of products stay below 2^53, where floats are exact integers.
import {
  bitLength,
  demand,
  multiply,
  readList,
  readRatio,
  readRows,
  rowSumNorm,
  transpose,
  type Check,
  type Matrix,
  type Ratio,
  type Rows,
} from './arithmetic.js';
import { changeBasis, isPositiveDefinite, readBasis } from './norms.js';

/** entries·2^exponent, row-major, with integer entries. */
interface Short {
  entries: Float64Array;
  exponent: number;
}

const WORD = 2 ** 26;
const DEEPEST_NODE = 2000;

/** The rows over a power of two, each entry rounded down, with no row or column sum above 2^bits. */
function shorten({ rows, denominator }: Matrix, bits: number): Short {
  const norms = [rowSumNorm(rows), rowSumNorm(transpose(rows))];
  const norm = norms[0] > norms[1] ? norms[0] : norms[1];
  const room = ((1n << BigInt(bits)) - BigInt(2 * rows.length)) * denominator;
  let shift = BigInt(bitLength(room) - bitLength(norm));
  while (norm << shift >= room) shift--;
  // Division rounds towards zero, so each entry is off by less than 1.
  const entries = rows
    .flat()
    .map((entry) =>
      Number(shift < 0n ? entry / (denominator << -shift) : (entry << shift) / denominator),
    );
  return { entries: Float64Array.from(entries), exponent: -Number(shift) };
}

/** left·rightᵀ, or only its lower triangle, two rows and two columns at a time. */
function timesTransposed(
  left: Float64Array,
  right: Float64Array,
  size: number,
  lowerOnly: boolean,
  result: Float64Array,
): void {
  for (let i = 0; i < size; i += 2) {
    const top = i * size;
    const bottom = Math.min(i + 1, size - 1) * size;
    for (let j = 0; j < (lowerOnly ? i + 1 : size); j += 2) {
      const next = Math.min(j + 1, size - 1);
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let k = 0, first = j * size, second = next * size; k < size; k++) {
        const upper = left[top + k];
        const lower = left[bottom + k];
        const near = right[first + k];
        const far = right[second + k];
        a += upper * near;
        b += upper * far;
        c += lower * near;
        d += lower * far;
      }
      result[top + j] = a;
      result[top + next] = b;
      result[bottom + j] = c;
      result[bottom + next] = d;
    }
  }
}

/**
 * A form above AᵀQA, with entries of at most 2^26 like those of Q. The transpose of A is given to
 * within 1 per entry, with row and column sums of at most 2^26.
 */
function imageAbove(form: Short, transposed: Short, size: number, spare: Float64Array): Short {
  const entries = new Float64Array(size * size);
  timesTransposed(transposed.entries, form.entries, size, false, spare);
  let formNorm = 0;
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let at = i * size; at < (i + 1) * size; at++) {
      sum += Math.abs(form.entries[at]);
      spare[at] = Math.floor(spare[at] / WORD);
    }
    formNorm = Math.max(formNorm, sum);
  }
  timesTransposed(transposed.entries, spare, size, true, entries);
  // In the spectral norm, A's error of at most n costs (2n + 1)·‖Q‖, and the rounding above n·2^26.
  const error = (2 * size + 1) * formNorm + size * WORD;
  let largest = 0;
  for (let at = 0; at < entries.length; at++) largest = Math.max(largest, Math.abs(entries[at]));
  let [unit, shift] = [1, 0];
  for (; largest + error > (WORD - size - 2) * unit; shift++) unit *= 2;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      entries[j * size + i] = entries[i * size + j] = Math.floor(entries[i * size + j] / unit);
    }
    entries[i * size + i] += Math.ceil(error / unit) + size;
  }
  return { entries, exponent: form.exponent + 2 * transposed.exponent + 26 + shift };
}

/**
 * A sufficient test that Q is below E, which is given to within 1 per entry and is at most 2^48. It
 * finds integers with E − Q = LLᵀ + shift·I + F, where no entry of F exceeds shift/n.
 */
function isBelow(form: Short, bound: Short, size: number, factor: Float64Array): boolean {
  const step = form.exponent - bound.exponent;
  if (step > 24 || step < -500) return false;
  const scale = step < 0 ? 1 / Number(1n << BigInt(-step)) : 1 << step;
  for (let i = 0; i < size; i++) {
    let length = 0;
    for (let j = 0; j <= i; j++) {
      let rest = bound.entries[i * size + j] - Math.floor(form.entries[i * size + j] * scale);
      for (let k = 0; k < j; k++) rest -= factor[i * size + k] * factor[j * size + k];
      if (j === i) rest -= size * 2 ** 27;
      if (j === i && rest < 1) return false;
      // The quotient and the root are only guesses. They leave remainders below 2^27 − 2.
      const entry = Math.floor(j === i ? Math.sqrt(rest) : rest / factor[j * size + j]);
      factor[i * size + j] = entry;
      // Rows no longer than 2^25.5 keep every sum exact.
      if ((length += entry * entry) > 2 ** 51) return false;
    }
  }
  return true;
}

/**
 * Each leaf P of the tree of form E has PᵀEP ≤ scale^(2·length)·E′ for some form E′, from which a
 * longer product carries on. So under the first form, which is definite, none outgrows the scale.
 */
export function* checkForms(
  original: Matrix[],
  proof: Record<string, unknown>,
  upper: Ratio,
): Check {
  const size = original[0].rows.length;
  const basis = readBasis(proof.basis, size);
  const scale = readRatio(proof.scale, 'A scale');
  demand(
    scale.numerator > 0n &&
      scale.numerator * upper.denominator <= upper.numerator * scale.denominator,
    'The scale of a tree of forms must be positive, and no more than the upper bound.',
  );
  const forms = readList(proof.forms, 'forms').map((form) => readRows(form, 'A form', size, size));
  demand(
    forms.length > 0 &&
      forms.every((form) => `${form}` === `${transpose(form)}` && isPositiveDefinite(form)),
    'The forms must be symmetric and positive definite.',
  );
  const family: Matrix[] = [];
  for (const matrix of original) {
    const { rows, denominator } = yield* changeBasis(matrix, basis);
    family.push({
      rows: rows.map((row) => row.map((entry) => entry * scale.denominator)),
      denominator: denominator * scale.numerator,
    });
  }
  const transposes = family.map((to) => shorten({ ...to, rows: transpose(to.rows) }, 26));
  const bounds = forms.map((rows) => shorten({ rows, denominator: 1n }, 48));
  const spare = new Float64Array(size * size);

  function* isBelowExactly(form: Rows, word: number[], bound: Rows): Check<boolean> {
    let { rows, denominator } = family[word[0]];
    for (const letter of word.slice(1)) {
      rows = multiply(rows, family[letter].rows);
      denominator *= family[letter].denominator;
      yield 200 * size ** 3;
    }
    const image = multiply(transpose(rows), multiply(form, rows));
    const square = denominator ** 2n;
    return isPositiveDefinite(bound.map((row, i) => row.map((to, j) => to * square - image[i][j])));
  }

  for (const [index, tree] of readList(proof.trees, 'trees', forms.length).entries()) {
    demand(typeof tree === 'string', 'A tree of forms must be text.');
    const root = shorten({ rows: forms[index], denominator: 1n }, 26);
    for (let i = 0; i < size; i++) root.entries[i * (size + 1)] += size;
    const path = [{ form: root, letter: -1 }];
    for (const symbol of tree) {
      const parent = path.at(-1);
      demand(parent && path.length <= DEEPEST_NODE, 'A tree of forms is too long or too deep.');
      const form = imageAbove(parent.form, transposes[++parent.letter], size, spare);
      yield 2 * size ** 3;
      if (symbol === '.') {
        path.push({ form, letter: -1 });
        continue;
      }
      const named = '0123456789'.indexOf(symbol);
      demand(forms[named], 'A leaf must name a form.');
      demand(
        isBelow(form, bounds[named], size, spare) ||
          (yield* isBelowExactly(
            forms[index],
            path.map(({ letter }) => letter),
            forms[named],
          )),
        'A product is not below the form that its leaf names.',
      );
      while (path.at(-1)?.letter === family.length - 1) path.pop();
    }
    demand(path.length === 0, 'A tree of forms is not complete.');
  }
}
