// Disjoint sets, as an array of parents. A parent comes before its child, and a root is its own.
import {
  type Int,
  type Ints,
  type IntVariable,
  intVariable,
  kernel,
  repeatWhile,
  run,
  upward,
  type Workspace,
} from '@anisogrid/simd/internal';
import { intsAt, storeInts } from './memory.js';

/** Halves the path on its way. */
export function rootOf(parents: Ints, node: Int): IntVariable {
  const root = intVariable(parents.at(node));
  repeatWhile(parents.at(root).differs(root), () => {
    parents.set(root, parents.at(parents.at(root)));
    root.set(parents.at(root));
  });
  return root;
}

/** Joins the tree of a node to that of `root`, which becomes the root of both. Gives 1 if they were two. */
export function unite(parents: Ints, root: IntVariable, node: Int): Int {
  const other = rootOf(parents, node);
  const later = intVariable(other.below(root).pick(root, other));
  root.set(other.below(root).pick(other, root));
  for (const joined of [later, node]) parents.set(joined, root);
  return later.differs(root);
}

const PAIRS = { size: 'int', count: 'int', pairs: 'ints', parents: 'ints' } as const;

const unitePairs = kernel('unite pairs', PAIRS, ({ size, count, pairs, parents }) => {
  upward(0, size, (node) => parents.set(node, node));
  upward(0, count, (k) =>
    unite(parents, rootOf(parents, pairs.at(k.times(2))), pairs.at(k.times(2).plus(1))),
  );
  upward(0, size, (node) => parents.set(node, parents.at(parents.at(node))));
});

/** Per node, the first of those that a chain of pairs joins it to. `joined` lists pair after pair. */
export function rootsOf(workspace: Workspace, size: number, joined: ArrayLike<number>): Int32Array {
  return workspace.withScratch(() => {
    const [pairs, parents] = [storeInts(workspace, joined), workspace.allocate(4 * size)];
    run(workspace, unitePairs, [{ size, count: joined.length / 2, pairs, parents }]);
    return intsAt(workspace, parents, size).slice();
  });
}
