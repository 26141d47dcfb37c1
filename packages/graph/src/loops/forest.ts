import { type Ints, intVariable, repeatWhile } from './statements.js';
import type { Int } from './values.js';

/** The root of a node's tree, which is its own parent. */
export function rootOf(parents: Ints, node: Int): Int {
  const root = intVariable(parents.at(node));
  repeatWhile(parents.at(root).differs(root), () => root.set(parents.at(root)));
  return root;
}
