import { type Arguments, type LoopKernel, run, type Signature } from '@anisogrid/simd/internal';
import type { Block, Graph, LinkStorage } from './graph.js';
import { reserve } from './memory.js';

/** By name, the bytes of an element. */
type Sizes<Name extends string> = Readonly<Record<Name, number>>;

const threadsFor = ({ workspace }: Graph, blocks: readonly Block[]): number =>
  Math.min(workspace.threads, blocks.length);

/**
 * The blocks, each with the arrays of scratch of the thread that will run it. Those `byNode` are indexed
 * by the block's nodes, and the `lists` from 0. All have room from one before that to `length` + 2.
 */
export function withArrays<ByNode extends string, List extends string = never>(
  graph: Graph,
  blocks: readonly Block[],
  byNode: Sizes<ByNode>,
  lists?: Sizes<List>,
  length = Math.max(...blocks.map(({ from, to }) => to - from)),
): (Block & Record<ByNode | List, number>)[] {
  const sizes = Object.entries<number>({ ...byNode, ...lists });
  const threads = Array.from({ length: threadsFor(graph, blocks) }, () =>
    sizes.map(([, bytes]) => reserve(graph.workspace, bytes * (length + 4)) + bytes),
  );
  return blocks.map((block, k) => {
    const addresses = sizes.map(([name, bytes], array) => [
      name,
      threads[k % threads.length][array] - (name in byNode ? bytes * block.from : 0),
    ]);
    return { ...block, ...Object.fromEntries(addresses) };
  });
}

/** Runs a kernel on a graph's rows, so that the blocks that share arrays take turns. */
export const runInTurns = <S extends Signature>(
  graph: Graph,
  kernel: LoopKernel<S, LinkStorage>,
  parts: readonly (Arguments<S> & Block)[],
): number[][] => run(graph.workspace, kernel, parts, graph.precision, threadsFor(graph, parts));
