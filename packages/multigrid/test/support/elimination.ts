// The star-mesh transform. Where conductances are positive it subtracts nothing, and so keeps every
// digit at any contrast.
import { sizeOf } from './sparse.js';

export interface Links {
  from: number[];
  to: number[];
  conductances: number[];
}

/** The cells by nested dissection: both halves of a box, and then the plane between them. */
export function dissection(shape: number[], isPeriodic: boolean[] = []): number[] {
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  const order: number[] = [];
  function visit(corner: number, lengths: number[], rings: boolean[]) {
    const longest = Math.max(...lengths);
    const axis = lengths.indexOf(longest);
    if (sizeOf(lengths) === longest && !rings[axis]) {
      // Of a line, the cells of odd place first, then those of the odd pairs, and so on.
      for (let gap = 1; gap <= longest; gap *= 2)
        for (let i = gap - 1; i < longest; i += 2 * gap) order.push(corner + i * strides[axis]);
      return;
    }
    const cut = rings[axis] ? 0 : longest >> 1;
    const opened = rings[axis] ? rings.with(axis, false) : rings;
    for (const [start, length] of [
      [0, cut],
      [cut + 1, longest - cut - 1],
      [cut, 1],
    ])
      if (length > 0) visit(corner + start * strides[axis], lengths.with(axis, length), opened);
  }
  visit(0, shape, isPeriodic);
  return order;
}

/** Lists of items, each item in one list at a time. */
class Chains {
  readonly first: Int32Array;
  readonly next: Int32Array;

  constructor(lists: number, items: number) {
    [this.first, this.next] = [new Int32Array(lists).fill(-1), new Int32Array(items)];
  }

  push(list: number, item: number) {
    this.next[item] = this.first[list];
    this.first[list] = item;
  }
}

/** Removes the nodes of `order` one by one, with all others held at 0. Returns the solve. */
export function eliminate({ from, to, conductances }: Links, leaks: Float64Array, order: number[]) {
  const count = order.length;
  const rank = new Int32Array(leaks.length).fill(count);
  order.forEach((node, i) => (rank[node] = i));
  const given = new Chains(count + 1, from.length);
  from.forEach((node, link) => given.push(Math.min(rank[node], rank[to[link]]), link));

  // The star of each node as it is removed. The ground is the last node.
  const starts = new Int32Array(count + 1);
  const pivots = new Float64Array(count);
  let [ends, links] = [new Int32Array(8 * count + 8), new Float64Array(8 * count + 8)];
  const waiting = new Chains(count + 1, count);
  const cursors = new Int32Array(count);
  const sums = new Float64Array(count + 1);
  const seenBy = new Int32Array(count + 1).fill(-1);
  for (let i = 0; i < count; i++) {
    let top = starts[i];
    if (top + count + 1 > ends.length) {
      const [oldEnds, oldLinks] = [ends, links];
      (ends = new Int32Array(2 * oldEnds.length)).set(oldEnds);
      (links = new Float64Array(ends.length)).set(oldLinks);
    }
    sums[count] = leaks[order[i]];
    seenBy[(ends[top++] = count)] = i;
    for (let link = given.first[i]; link >= 0; link = given.next[link]) {
      const end = Math.max(rank[from[link]], rank[to[link]]);
      if (seenBy[end] !== i) seenBy[(ends[top++] = end)] = i;
      sums[end] += conductances[link];
    }
    for (let star = waiting.first[i]; star >= 0;) {
      const [own, stop, following] = [cursors[star]++, starts[star + 1], waiting.next[star]];
      const share = links[own] / pivots[star];
      for (let at = own + 1; at < stop; at++) sums[ends[at]] += share * links[at];
      // The ends of any other star are among those of a star that begins here.
      if (own === starts[star])
        for (let at = own + 1; at < stop; at++)
          if (seenBy[ends[at]] !== i) seenBy[(ends[top++] = ends[at])] = i;
      waiting.push(ends[own + 1], star);
      star = following;
    }
    ends.subarray(starts[i], top).sort();
    for (let at = starts[i]; at < top; at++) {
      pivots[i] += links[at] = sums[ends[at]];
      sums[ends[at]] = 0;
    }
    pivots[i] ||= Infinity;
    starts[i + 1] = top;
    waiting.push(ends[(cursors[i] = starts[i])], i);
  }

  return (b: ArrayLike<number>) => {
    const x = new Float64Array(count + 1);
    for (let i = 0; i < count; i++) {
      const own = (x[i] = (x[i] + b[order[i]]) / pivots[i]);
      for (let at = starts[i]; at < starts[i + 1] - 1; at++) x[ends[at]] += links[at] * own;
    }
    for (let i = count - 1; i >= 0; i--) {
      let pull = 0;
      for (let at = starts[i]; at < starts[i + 1] - 1; at++) pull += links[at] * x[ends[at]];
      x[i] += pull / pivots[i];
    }
    return new Float64Array(rank.length).map((_, node) => x[rank[node]]);
  };
}
