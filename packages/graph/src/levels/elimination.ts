// Exact elimination of the nodes that have few links. It only adds, multiplies and divides
// conductances, so it is accurate at any contrast.
import {
  addressVariable,
  type Int,
  intAt,
  intVariable,
  kernel,
  type LoopKernel,
  type Precision,
  realVariable,
  repeatWhile,
  run,
  storeInt,
  storeReal,
  upward,
  when,
} from '@anisogrid/simd/internal';
import {
  BLOCK,
  type Block,
  conductanceAt,
  each,
  forLinks,
  forRow,
  type Graph,
  linkBytes,
  linkCount,
  placeRows,
  ROWS,
  storeLink,
  type LinkStorage,
} from '../graph.js';
import { extents, reserve, runningSums, sum } from '../memory.js';
import { runInTurns, withArrays } from '../scratch.js';

/** The nodes that were eliminated from a graph, and the `core` that is left. */
export interface Elimination {
  readonly kind: 'elimination';
  readonly graph: Graph;
  readonly core: Graph;
  /** Per node of the core, its number in the graph. */
  readonly kept: number;
  /** Per block: its nodes in the core, and the addresses between which its pivots lie. */
  readonly parts: readonly (Block & { readonly first: number; readonly end: number })[];
  readonly hasNegativePivot: boolean;
}

/** A pivot is its node, the bytes of its links, 1/diagonal, the links, and their bytes again. */
export const PIVOT = { node: 0, bytes: 4, inverse: 8, links: 16, overhead: 20 };

// What a node's row may grow by, in links; and the same in a graph that is nearly a forest.
const SLACK = 6;
const SPARSE_SLACK = 4;

// Removing a node looks through its neighbours' rows, so those beside a hub would take quadratic time.
const HUB_LINKS = 1000;

// Where links have both signs, a pivot this small beside them is what rounding has left of 0.
const LOST_PIVOT = 1e-11;

const WORK = {
  /** Per node: where its working row begins and ends. The end is 0 once it is eliminated. */
  rowStart: 'addresses',
  rowEnd: 'addresses',
  /** Per node: the bytes of its row, or more than any limit if it may not be eliminated. */
  penalty: 'ints',
  workLeak: 'reals',
  /** Per node: its link in the row that was last looked through. */
  place: 'addresses',
  pending: 'ints',
  pool: 'address',
} as const;

const OUTPUT = {
  pivots: 'address',
  links: 'address',
  kept: 'ints',
  keptBytes: 'ints',
  keptLeak: 'reals',
} as const;

const NEVER = 2 ** 30;

const ELIMINATE = { ...ROWS, ...WORK, ...OUTPUT, width: 'int', slack: 'int' } as const;

/** Returns the bytes of the pivots and of the remaining links, the nodes kept, and negative pivots. */
const eliminating = (precision: Precision): LoopKernel<typeof ELIMINATE, LinkStorage> =>
  kernel('eliminate', ELIMINATE, (the, given: LinkStorage) => {
    const { from, to, rowStart, rowEnd, penalty, workLeak, place, pending } = the;
    const step = linkBytes(precision);
    const next = addressVariable(the.pool);
    upward(from, to, (node) => {
      const isInside = intVariable(1);
      rowStart.set(node, next);
      forRow(the.starts, node, given, (neighbour, conductance) => {
        storeLink(next, neighbour, conductance, precision);
        isInside.set(isInside.and(neighbour.within(from, to)));
        next.add(step);
      });
      rowEnd.set(node, next);
      penalty.set(node, isInside.pick(0, NEVER));
      workLeak.set(node, the.leak.at(node));
      place.set(node, 0);
      next.add(the.slack.times(step));
    });
    rowStart.set(to, next);

    const pivot = addressVariable(the.pivots);
    const negatives = intVariable(0);
    const [limit, waiting] = [intVariable(step), intVariable(0)];
    const isEligible = (node: Int): Int =>
      rowEnd.at(node).bytesFrom(rowStart.at(node)).or(penalty.at(node)).atMost(limit);

    function remove(node: Int, scanned: Int): void {
      const [first, end] = [addressVariable(rowStart.at(node)), addressVariable(rowEnd.at(node))];
      const bytes = intVariable(end.bytesFrom(first));
      const leak = realVariable(workLeak.at(node));
      const [diagonal, size] = [realVariable(leak), realVariable(leak.abs())];
      const hasRoom = intVariable(1);
      const copy = addressVariable(pivot.plus(PIVOT.links));
      forLinks(first, end, precision, (neighbour, conductance) => {
        const room = rowStart.at(neighbour.plus(1)).bytesFrom(rowEnd.at(neighbour));
        const isHub = rowEnd
          .at(neighbour)
          .bytesFrom(rowStart.at(neighbour))
          .above(HUB_LINKS * step);
        hasRoom.set(hasRoom.and(bytes.minus(2 * step).atMost(room)).and(isHub.not()));
        diagonal.add(conductance);
        size.add(conductance.abs());
        storeLink(copy, neighbour, conductance, precision);
        copy.add(step);
      });
      when(hasRoom, () => {
        const noise = realVariable(size.times(LOST_PIVOT));
        const inverse = realVariable(0);
        when(
          diagonal.above(noise),
          () => inverse.set(realVariable(1).over(diagonal)),
          () => negatives.add(diagonal.plus(noise.times(1e4)).below(0)),
        );
        storeInt(pivot, PIVOT.node, node);
        storeInt(pivot, PIVOT.bytes, bytes);
        storeReal(pivot, PIVOT.inverse, inverse);
        storeInt(copy, 0, bytes);
        pivot.set(copy.plus(4));
        penalty.set(node, NEVER + 1);

        forLinks(first, end, precision, (neighbour, toNeighbour, own) => {
          const share = realVariable(toNeighbour.times(inverse));
          workLeak.add(neighbour, share.times(leak));
          const row = addressVariable(rowStart.at(neighbour));
          const last = addressVariable(rowEnd.at(neighbour).minus(step));
          forLinks(row, last.plus(step), precision, (other, _, link) =>
            place.set(other.within(from, to).pick(other, to), link),
          );
          // The row's last link takes the place of the one to the pivot.
          const [hole, moved] = [addressVariable(place.at(node)), intVariable(intAt(last))];
          storeLink(hole, moved, conductanceAt(last, precision), precision);
          place.set(moved.within(from, to).pick(moved, to), hole);
          forLinks(first, end, precision, (other, toOther, link) =>
            when(link.differs(own), () => {
              // Both ends of the new link round alike, and the product cannot underflow early.
              const isLarger = intVariable(toOther.above(toNeighbour));
              const added = realVariable(
                isLarger
                  .pickReal(toOther, toNeighbour)
                  .times(inverse)
                  .times(isLarger.pickReal(toNeighbour, toOther)),
              );
              const known = addressVariable(place.at(other));
              known.set(known.within(row, last).pickAddress(known, first));
              when(
                intAt(known).equals(other).and(known.differs(first)),
                () => storeReal(known, 4, conductanceAt(known, precision).plus(added), precision),
                () => {
                  storeLink(last, other, added, precision);
                  last.add(step);
                },
              );
            }),
          );
          rowEnd.set(neighbour, last);
          pending.set(waiting, neighbour);
          waiting.add(neighbour.below(scanned).and(isEligible(neighbour)));
        });
      });
    }

    // Those with the fewest links go first, as they add the fewest.
    const most = intVariable(the.width.times(step));
    repeatWhile(limit.below(most), () => {
      limit.add(
        limit
          .over(4 * step)
          .plus(1)
          .times(step),
      );
      limit.set(limit.below(most).pick(limit, most));
      upward(from, to, (scanned) =>
        when(isEligible(scanned), () => {
          pending.set(0, scanned);
          waiting.set(1);
          repeatWhile(waiting, () => {
            waiting.add(-1);
            const node = intVariable(pending.at(waiting));
            when(isEligible(node), () => remove(node, scanned));
          });
        }),
      );
    });

    const [link, count] = [addressVariable(the.links), intVariable(0)];
    upward(from, to, (node) =>
      when(penalty.at(node).atMost(NEVER), () => {
        the.kept.set(count, node);
        the.keptBytes.set(count, rowEnd.at(node).bytesFrom(rowStart.at(node)));
        the.keptLeak.set(count, workLeak.at(node));
        count.add(1);
        forLinks(rowStart.at(node), rowEnd.at(node), precision, (neighbour, conductance) => {
          storeLink(link, neighbour, conductance, precision);
          link.add(step);
        });
      }),
    );
    return [pivot.bytesFrom(the.pivots), link.bytesFrom(the.links), count, negatives].map((value) =>
      value.toReal(),
    );
  });

const eliminateInto = { f32: eliminating('f32'), f64: eliminating('f64') };

const invert = kernel('number kept', { ...BLOCK, kept: 'ints', map: 'ints' }, (the) =>
  upward(the.from, the.to, (node) => the.map.set(the.kept.at(node), node)),
);

const renumber = kernel(
  'renumber',
  { ...BLOCK, starts: 'addresses', map: 'ints' },
  (the, precision: LinkStorage) =>
    forLinks(the.starts.at(the.from), the.starts.at(the.to), precision, (neighbour, _, link) =>
      storeInt(link, 0, the.map.at(neighbour)),
    ),
);

const countFew = kernel('count few', { ...BLOCK, starts: 'addresses', bytes: 'int' }, (the) => {
  const count = intVariable(0);
  upward(the.from, the.to, (node) =>
    count.add(the.starts.at(node.plus(1)).bytesFrom(the.starts.at(node)).atMost(the.bytes)),
  );
  return [count.toReal()];
});

/** This rank's nodes with at most `width` links. */
export function countNarrowRows(graph: Graph, width: number): number {
  const { workspace, size, starts, precision } = graph;
  const bytes = width * linkBytes(precision);
  return run(workspace, countFew, [{ from: 0, to: size, starts, bytes }])[0][0];
}

/**
 * Eliminates nodes for as long as some have at most `width` links, all within their block. With one
 * block and a width of its size, that is a complete factorisation. Otherwise a row has `room` for so many more links.
 */
export function eliminate(
  graph: Graph,
  blocks: readonly Block[],
  width: number,
  precision: Precision,
  room = linkCount(graph) < 2.5 * graph.size ? SPARSE_SLACK : SLACK,
): Elimination {
  const { workspace, size, starts, leak } = graph;
  const step = linkBytes(precision);
  const slack = width >= size ? 2 * size : room;
  const nodes = blocks.map(({ from, to }) => to - from);
  const rowBytes = blocks.map((block, k) => step * (linkCount(graph, block) + slack * nodes[k]));
  const mark = workspace.mark();
  // The scratch comes first, where the pages that it touches will be used again.
  const pool = step * Math.ceil(Math.max(...rowBytes) / step / Math.max(1, ...nodes));
  const byNode = { rowStart: 4, rowEnd: 4, penalty: 4, place: 4, workLeak: 8 };
  const scratch = withArrays(graph, blocks, byNode, { pool, pending: 4 * (width + 1) });
  const perBlock = (bytes: (count: number, k: number) => number): number[] =>
    nodes.map((count, k) => reserve(workspace, bytes(count, k)));
  const pivots = perBlock((count) => (count + 1) * (PIVOT.overhead + width * step));
  const kept = perBlock((count) => 4 * count);
  const keptBytes = perBlock((count) => 4 * count + 4);
  const keptLeak = perBlock((count) => 8 * count);
  const links = perBlock((_, k) => rowBytes[k]);
  const calls = each(scratch, { starts, leak, width: Math.max(2, width), slack }).map(
    (part, k) => ({
      ...part,
      pivots: pivots[k],
      links: links[k],
      kept: kept[k],
      keptBytes: keptBytes[k],
      keptLeak: keptLeak[k],
    }),
  );
  const [pivotBytes, coreBytes, counts, negatives] = runInTurns(
    graph,
    eliminateInto[precision],
    calls,
  );

  const times = (bytes: number): number[] => counts.map((count) => bytes * count);
  const [firstPivot, allKept, coreStarts, coreLeak, coreLinks] = workspace.compact(mark, [
    extents(pivots, pivotBytes),
    extents(kept, times(4)),
    extents(keptBytes, times(4).with(-1, 4 * counts[counts.length - 1] + 4)),
    extents(keptLeak, times(8)),
    extents(links, coreBytes),
  ]);
  const coreSize = sum(counts);
  placeRows(workspace, coreSize, coreStarts, coreLinks);
  const [firsts, offsets] = [runningSums(counts), runningSums(pivotBytes)];
  const parts = blocks.map((_, k) => ({
    from: firsts[k],
    to: firsts[k + 1],
    first: firstPivot + offsets[k],
    end: firstPivot + offsets[k + 1],
  }));
  const halo = workspace.withScratch(() => {
    const map = reserve(workspace, 4 * (size + graph.halo.ghosts));
    const calls = each(parts, { kept: allKept, starts: coreStarts, map });
    run(workspace, invert, calls);
    const mapped = graph.halo.mapped(workspace, map, size, coreSize);
    run(workspace, renumber, calls, precision);
    return mapped;
  });
  return {
    kind: 'elimination',
    graph,
    core: { workspace, size: coreSize, starts: coreStarts, leak: coreLeak, precision, halo },
    kept: allKept,
    parts,
    hasNegativePivot: sum(negatives) > 0,
  };
}
