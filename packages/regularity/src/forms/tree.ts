// Branch and bound at a fixed scale, depth first, over a few quadratic forms. A node costs a matrix
// product where a vertex of a polytope costs a linear programme, and complex eigenvalues cost nothing
// extra, so this is what closes large families.
import { sizeOf, timesTransposed, transposed, type Dense } from '../floating/dense.js';
import type { Word } from '../words/products.js';
import type { Task } from '../task.js';

/** A form, and the product, if any, that is known not to increase it. */
export interface Anchor {
  form: Dense;
  word?: Word;
}

/** Forms, and the tree of each, written as in a certificate. */
export interface Forest {
  forms: Dense[];
  trees: string[];
}

const MOST_NODES = 8e6;
const DEEPEST_NODE = 1500;
const LARGEST_FORM = 1e5;
// The checker rounds each form up, to 26 bits. The search leaves it that much room and a little more.
const ROUNDING = 1.25 * 2 ** -26;

function largestRowSum(matrix: Dense, size: number): number {
  let largest = 0;
  for (let row = 0; row < matrix.length; row += size) {
    let sum = 0;
    for (let at = row; at < row + size; at++) sum += Math.abs(matrix[at]);
    if (sum > largest) largest = sum;
  }
  return largest;
}

/** Whether bound − form has a Cholesky factor, which is built in `factor`. */
function isUnder(form: Dense, bound: Dense, size: number, factor: Dense): boolean {
  for (let at = 0; at < form.length; at += size + 1) if (form[at] >= bound[at]) return false;
  for (let i = 0; i < size; i++) {
    const row = i * size;
    for (let j = 0; j <= i; j++) {
      const other = j * size;
      let rest = bound[row + j] - form[row + j];
      for (let k = 0; k < j; k++) rest -= factor[row + k] * factor[other + k];
      if (j < i) factor[row + j] = rest * factor[other + j];
      else if (rest > 0) factor[row + j] = 1 / Math.sqrt(rest);
      else return false;
    }
  }
  return true;
}

/**
 * For the first anchor, and each that is needed, a complete tree of products whose leaves fall
 * under some anchor's form. `inspect` sees the deepest products, and ends the search by returning
 * false.
 */
export function* growTrees(
  family: Dense[],
  anchors: Anchor[],
  inspect: (word: Word) => Task<boolean>,
): Task<Forest | undefined> {
  const size = sizeOf(family[0]) | 0;
  const transposes = family.map(transposed);
  const roundings = family.map((matrix, letter) => {
    const norm = Math.max(largestRowSum(matrix, size), largestRowSum(transposes[letter], size));
    return ROUNDING * size * 4 ** Math.ceil(Math.log2(1.001 * norm));
  });
  const bounds = anchors.map(({ form }) => {
    const margin = 2 ** -19 * size * largestRowSum(form, size);
    return form.map((entry, at) => (at % (size + 1) === 0 ? entry - margin : entry));
  });
  const spare = new Float64Array(size * size);
  const trees: string[] = [];
  let [nodes, nextDepth, nextCount] = [0, 24, 0];
  const used = [0];
  for (const index of used) {
    const forms = [anchors[index].form];
    const path = [-1];
    const symbols: string[] = [];
    while (path.length > 0) {
      const depth = path.length;
      const letter = ++path[depth - 1];
      const form = (forms[depth] ??= new Float64Array(size * size));
      timesTransposed(transposes[letter], forms[depth - 1], false, spare);
      timesTransposed(transposes[letter], spare, true, form);
      const norm = largestRowSum(forms[depth - 1], size);
      for (let at = 0; at < form.length; at += size + 1) form[at] += 3 * roundings[letter] * norm;
      const under = anchors.findIndex(({ word = [] }, other) => {
        // A tree multiplies on the right, so it reads a word backwards.
        if (!word.every((to, i) => to === path[depth - 1 - i])) return false;
        const closesCycle = other === index && depth === word.length;
        return closesCycle || isUnder(form, bounds[other], size, spare);
      });
      if (under >= 0 && !used.includes(under)) used.push(under);
      symbols.push(under < 0 ? '.' : String(used.indexOf(under)));
      yield 2 * size ** 3 + 10 * size ** 2 + 300;
      const isLost = ++nodes > MOST_NODES || depth > DEEPEST_NODE || !(norm < LARGEST_FORM);
      if (depth >= nextDepth || nodes >= nextCount || isLost) {
        if (depth >= nextDepth) nextDepth = 1.3 * depth;
        nextCount = nodes + 5000;
        if (!(yield* inspect(path.slice(-300).reverse())) || isLost) return undefined;
      }
      if (under < 0) path.push(-1);
      else while (path.at(-1) === family.length - 1) path.pop();
    }
    trees.push(symbols.join(''));
  }
  return { forms: used.map((index) => anchors[index].form), trees };
}
