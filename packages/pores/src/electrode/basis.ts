import { BLOCK, each, realsAt, reserve, sum } from '@anisogrid/graph/internal';
import {
  fieldAt,
  type Int,
  kernel,
  type Real,
  realVariable,
  run,
  type Symbols,
  upward,
  type Workspace,
} from '@anisogrid/simd/internal';
import { dot, piecesOf } from '../sample/vectors.js';

// The loops take four vectors at a time, since their cost is in reading and writing x.
const BATCH = 4;
const VECTORS = {
  ...BLOCK,
  s: 'address',
  t: 'address',
  u: 'address',
  v: 'address',
  x: 'reals',
} as const;

const entriesAt = ({ s, t, u, v }: Symbols<typeof VECTORS>, node: Int): Real[] =>
  [s, t, u, v].map((vector) => fieldAt(vector, 'f32').at(node));

const project = kernel('project', VECTORS, (the) => {
  const sums = Array.from({ length: BATCH }, () => realVariable(0));
  upward(the.from, the.to, (node) => {
    const value = realVariable(the.x.at(node));
    entriesAt(the, node).forEach((entry, k) => sums[k].add(entry.times(value)));
  });
  return sums;
});

const addCombination = kernel(
  'add combination',
  { ...VECTORS, a: 'real', b: 'real', c: 'real', d: 'real' },
  (the) =>
    upward(the.from, the.to, (node) => {
      const [s, t, u, v] = entriesAt(the, node);
      the.x.add(
        node,
        s
          .times(the.a)
          .plus(t.times(the.b))
          .plus(u.times(the.c).plus(v.times(the.d))),
      );
    }),
);

/** Vectors in float32, with two in float64 that they are combined into and multiplied with. */
export class Basis {
  private readonly vectors: number[] = [];
  private readonly pair: readonly number[];

  constructor(
    private readonly workspace: Workspace,
    private readonly size: number,
  ) {
    this.pair = [0, 1].map(() => reserve(workspace, 8 * size));
  }

  /** The views hold until the next `add` or product. */
  get parts(): Float64Array[] {
    return this.pair.map((address) => realsAt(this.workspace, address, this.size));
  }

  /** Keeps a multiple of a vector, and leaves in it what was kept. The first is kept as it is. */
  add(vector: Float64Array): void {
    const { workspace, size, vectors } = this;
    const scale = vectors.length === 0 ? 1 : 1 / (Math.sqrt(dot(vector, vector)) || 1);
    const address = reserve(workspace, 4 * size);
    const kept = workspace.f32.subarray(address / 4);
    for (let node = 0; node < size; node++)
      vector[node] = kept[node] = Math.fround(scale * vector[node]);
    vectors.push(address);
  }

  /** The product of each vector with one of the parts. */
  productsWith(part: number): number[] {
    const sums = this.batches(part).flatMap((calls) => run(this.workspace, project, calls));
    return sums.slice(0, this.vectors.length).map(sum);
  }

  /** Makes one of the parts the sum of the vectors, each times its weight. */
  combine(part: number, weights: readonly number[]): void {
    this.parts[part].fill(0);
    this.batches(part).forEach((calls, k) => {
      const [a, b = 0, c = 0, d = 0] = weights.slice(BATCH * k);
      run(this.workspace, addCombination, each(calls, { a, b, c, d }));
    });
  }

  private batches(part: number): Record<keyof typeof VECTORS, number>[][] {
    return Array.from({ length: Math.ceil(this.vectors.length / BATCH) }, (_, k) => {
      const [s, t = s, u = s, v = s] = this.vectors.slice(BATCH * k);
      return each(piecesOf(this.size), { s, t, u, v, x: this.pair[part] });
    });
  }
}
