import { exponentAt, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { diagonalOf, FourierProduct, PreciseProduct, reciprocalSymbol } from '@anisogrid/toeplitz';
import { evenBand } from '../levels/band.js';
import { VISITS, type Settings } from '../plan/settings.js';
import type { WideGrid, WidePlan } from './levels.js';
import { mix, type Parts } from './vectors.js';

/** Writes an approximation of A⁻¹b into u. It is linear in b. */
type Inverse = (u: Parts, b: Parts) => void;

/** A Hermitian matrix as a real one of twice the size, factored. */
function exactInverse({ shape, symbol }: WideGrid, parts: number): Inverse {
  const points = product(shape);
  const size = parts * points;
  const box = { firstIndex: shape.map(() => 0), shape };
  const indices = Array.from({ length: points }, (_, at) => exponentAt(box, at));
  const entryOf = (row: number, column: number): number => {
    const [from, to] = [indices[row % points], indices[column % points]];
    let at = 0;
    for (const [axis, length] of symbol.shape.entries()) {
      const place = from[axis] - to[axis] + (length - 1) / 2;
      if (place < 0 || place >= length) return 0;
      at = at * length + place;
    }
    const turns = Math.floor(row / points) - Math.floor(column / points);
    return turns === 0 ? symbol.real[at] : turns * (symbol.imaginary?.[at] ?? 0);
  };
  const network = evenBand(size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const entry = entryOf(row, column);
      network.add(row, row, entry);
      if (column > row) network.add(row, column, -entry);
    }
  }
  if (network.factor().worstPivot < -1e-9)
    throw new InputError(
      'stencil is not positive definite, or not within the precision of float64: its matrix has a negative pivot.',
    );
  const values = new Float64Array(size);
  return (u, b) => {
    b.forEach((part, k) => values.set(part, k * points));
    network.solveInPlace(values);
    u.forEach((part, k) => part.set(values.subarray(k * points, (k + 1) * points)));
  };
}

/** The finest matrix with its cycle, for vectors of so many parts. */
export class WideCycle {
  readonly matrix: FourierProduct;
  private readonly matrices: FourierProduct[];
  /** Per level: room for a residual, and the next level's u and b. */
  private readonly vectors: Record<'scratch' | 'u' | 'b', Parts>[];
  private readonly last: Inverse;
  private precise?: PreciseProduct;

  constructor(
    private readonly finest: WideGrid,
    readonly plan: WidePlan,
    private readonly settings: Pick<Settings, 'cycle' | 'accelerator'>,
    parts: number,
  ) {
    const { levels, coarsest } = plan;
    const vectorOn = (shape: readonly number[]): Parts =>
      Array.from({ length: parts }, () => new Float64Array(product(shape)));
    this.matrix = new FourierProduct(finest.symbol, finest.shape);
    this.matrices = levels.map(({ symbol, shape }, depth) =>
      depth === 0 ? this.matrix : new FourierProduct(symbol, shape),
    );
    this.vectors = levels.map(({ shape, transfer: { coarseShape } }) => ({
      scratch: vectorOn(shape),
      u: vectorOn(coarseShape),
      b: vectorOn(coarseShape),
    }));
    if (coarsest) {
      this.last = exactInverse(coarsest, parts);
    } else {
      const circulant = new FourierProduct(
        reciprocalSymbol(finest.symbol, finest.shape),
        finest.shape,
        this.matrix,
      );
      this.last = (u, b) => circulant.multiply(u, b);
    }
  }

  /** It is built on first use, since most problems need none. */
  get preciseMatrix(): PreciseProduct {
    return (this.precise ??= new PreciseProduct(this.finest.symbol, this.matrix));
  }

  /** One cycle from u = 0. */
  run(u: Parts, b: Parts): void {
    this.visit(0, this.settings.cycle, u, b, true);
  }

  /** One pass from the coarsest grid up. */
  fullMultigrid(u: Parts, b: Parts, depth = 0): void {
    const level = this.plan.levels.at(depth);
    if (!level) return this.last(u, b);
    const below = this.vectors[depth];
    b.forEach((part, k) => level.transfer.restrict(below.b[k], part));
    this.fullMultigrid(below.u, below.b, depth + 1);
    u.forEach((part, k) => level.transfer.prolong(part.fill(0), below.u[k]));
    this.visit(depth, this.settings.cycle, u, b, false);
  }

  private visit(
    depth: number,
    shape: Settings['cycle'],
    u: Parts,
    b: Parts,
    fromZero: boolean,
  ): void {
    const { levels } = this.plan;
    if (depth === levels.length) return this.last(u, b);
    const { symbol, transfer, weights, sweeps, visitsTwice } = levels[depth];
    const { scratch, ...below } = this.vectors[depth];
    let isZero = fromZero;
    if (isZero) for (const part of u) part.fill(0);
    const residual = (): Parts => {
      if (isZero) return b;
      this.matrices[depth].multiply(scratch, u);
      mix(scratch, -1, 1, b);
      return scratch;
    };
    const smooth = (count: number, backward: boolean): void => {
      for (let sweep = 0; sweep < count; sweep++, isZero = false) {
        const place = Math.min(backward ? count - 1 - sweep : sweep, weights.length - 1);
        mix(u, 1, weights[place] / diagonalOf(symbol), residual());
      }
    };

    smooth(sweeps.before, false);
    residual().forEach((part, k) => transfer.restrict(below.b[k], part));
    const visits =
      depth + 1 === levels.length ? [shape] : visitsTwice ? [shape, shape] : VISITS[shape];
    visits.forEach((visit, k) => this.visit(depth + 1, visit, below.u, below.b, k === 0));
    u.forEach((part, k) => transfer.prolong(part, below.u[k]));
    isZero = false;
    smooth(sweeps.after, this.settings.accelerator === 'cg');
  }
}
