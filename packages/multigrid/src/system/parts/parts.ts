// The connected parts of a system, as a label at each point of a vector.
import { intsAt, realsAt, reserve } from '@anisogrid/graph/internal';
import { Grid, type Link, type StoredStencil } from '@anisogrid/grid/internal';
import {
  type Arguments,
  combine,
  fieldAt,
  int,
  type Int,
  intVariable,
  kernel,
  type LoopKernel,
  realVariable,
  run,
  type Storage,
  storageOf,
  upward,
  type View,
  when,
} from '@anisogrid/simd/internal';
import { inCalls, storeField } from '../links.js';
import { acrossRanks, nameOf } from './shared-parts.js';

const SPAN = { from: 'int', to: 'int', labels: 'ints', field: 'address' } as const;
const WEIGHTED = { ...SPAN, weights: 'reals', weightStep: 'int' } as const;
// V8 optimises a kernel only between calls.
const POINTS_PER_CALL = 1 << 15;

/** Per part, three numbers: the sum of field·weights, what rounding has lost of it, and its magnitudes. */
const summing = kernel(
  'sum by part',
  { ...WEIGHTED, totals: 'reals' },
  (the, precision: Storage) => {
    const part = intVariable(0);
    const [kept, lost, magnitude] = [0, 0, 0].map((zero) => realVariable(zero));
    // The sums of a part stay in registers while its points follow each other.
    const turnTo = (next: Int): void => {
      [kept, lost, magnitude].forEach((value, k) => {
        the.totals.set(part.times(3).plus(k), value);
        value.set(the.totals.at(next.times(3).plus(k)));
      });
      part.set(next);
    };
    upward(the.from, the.to, (point) => {
      const label = intVariable(the.labels.at(point));
      when(label, () => {
        when(label.differs(part), () => turnTo(label));
        const weight = the.weights.at(point.times(the.weightStep));
        const term = realVariable(fieldAt(the.field, precision).at(point).times(weight));
        const next = realVariable(kept.plus(term));
        const taken = realVariable(next.minus(kept));
        lost.add(kept.minus(next.minus(taken)).plus(term.minus(taken)));
        kept.set(next);
        magnitude.add(term.abs());
      });
    });
    turnTo(int(0));
  },
);

/** field = keep·field + amount·weights, in the parts whose amount is a number. */
const changing = kernel(
  'change by part',
  { ...WEIGHTED, amounts: 'reals', keeps: 'int' },
  (the, precision: Storage) => {
    const field = fieldAt(the.field, precision);
    upward(the.from, the.to, (point) => {
      const amount = realVariable(the.amounts.at(the.labels.at(point)));
      when(amount.equals(amount), () => {
        const term = amount.times(the.weights.at(point.times(the.weightStep)));
        field.set(point, the.keeps.pickReal(field.at(point), 0).plus(term));
      });
    });
  },
);

/** Per part, three numbers: the least and the greatest of field/weights, and the point of the greatest. */
const ranging = kernel(
  'range by part',
  { ...WEIGHTED, ranges: 'reals' },
  (the, precision: Storage) =>
    upward(the.from, the.to, (point) => {
      const at = intVariable(the.labels.at(point).times(3));
      const weight = the.weights.at(point.times(the.weightStep));
      const ratio = realVariable(fieldAt(the.field, precision).at(point).over(weight));
      when(ratio.below(the.ranges.at(at)), () => the.ranges.set(at, ratio));
      when(ratio.above(the.ranges.at(at.plus(1))), () => {
        the.ranges.set(at.plus(1), ratio);
        the.ranges.set(at.plus(2), point.toReal());
      });
    }),
);

/** Parts are numbered from 1. The label 0 stands for no unknown, and lists by part have an entry for it. */
export class Parts {
  /** Per part, 1 if constants are in A's null space there. */
  floats: Uint8Array;
  /** Whether any part floats, on any rank. */
  anyFloats = false;
  /** One leak per floating part, which makes the preconditioner's operator regular. */
  pins: { point: number; leak: number }[] = [];

  /** `labels` is the address of `extent` integers. Parts that reach into other slabs have `sharedNames`. */
  constructor(
    private readonly grid: Grid,
    private readonly labels: number,
    private readonly extent: number,
    readonly length: number,
    private readonly sharedNames: ReadonlyMap<number, number> = new Map(),
  ) {
    this.floats = new Uint8Array(length);
  }

  at(point: number): number {
    return this.grid.workspace.words[this.labels / 4 + point];
  }

  firstPointOf(part: number): number {
    return intsAt(this.grid.workspace, this.labels, this.extent).indexOf(part);
  }

  /** Completes one value per part with those of the same part on other ranks. */
  acrossRanks(values: Float64Array, operation?: (a: number, b: number) => number): Float64Array {
    return acrossRanks(this.grid.ranks, this.sharedNames, values, operation);
  }

  /** Per part, a number that all ranks give to it, and to no other. */
  names(): Float64Array {
    const own = new Float64Array(this.length).map((_, part) => nameOf(part, this.grid.ranks));
    return this.acrossRanks(own, Math.min);
  }

  /** Per part, 1 on just one of the ranks that have it. */
  countedHere(): Uint8Array {
    return Uint8Array.from(this.names(), (name, part) =>
      Number(name === nameOf(part, this.grid.ranks)),
    );
  }

  /** Per part, the sum of field·weights and that of its magnitudes. */
  sums(field: View, weights?: View): Record<'net' | 'gross', Float64Array> {
    const [kept, lost, gross] = this.tabulate([0, 0, 0], (totals) =>
      this.run(summing, field, weights, { totals }),
    );
    const net = kept.map((value, part) => value + lost[part]);
    return { net: this.acrossRanks(net), gross: this.acrossRanks(gross) };
  }

  /** Adds amount·weights to a field in each part. Ghosts are left stale. */
  add(field: View, amounts: Float64Array, weights?: View): void {
    this.change(
      field,
      amounts.map((amount) => amount || NaN),
      1,
      weights,
    );
  }

  /** Gives a field one value per part, and leaves it alone in those whose value is NaN. */
  assign(field: View, values: Float64Array): void {
    this.change(field, values, 0);
  }

  /** Per part, the constant that solves Au = b in it, or NaN if none does. */
  restingValues(b: View, leak: View): Float64Array {
    const [least, most] = this.ranges(b, leak);
    const [lows, highs] = [this.acrossRanks(least, Math.min), this.acrossRanks(most, Math.max)];
    return lows.map((low, part) => {
      const spread = highs[part] - low;
      if (part === 0 || low > highs[part]) return 0;
      return spread < Infinity && spread <= 4 * Number.EPSILON * Math.abs(low) ? low : NaN;
    });
  }

  /** Finds the parts of a stencil that have no leak, and pins them. */
  findFloating({ links, leakField }: StoredStencil): void {
    const { gross } = this.sums(leakField);
    this.setFloating(
      Uint8Array.from(gross, (leak, part) => Number(part > 0 && leak === 0)),
      links,
    );
  }

  /** A pin goes where its part conducts best: elsewhere it could lift the whole part very high. */
  setFloating(floats: Uint8Array, links: readonly Link[]): void {
    const { ranks } = this.grid;
    this.floats = floats;
    this.anyFloats = combine(ranks, [Number(floats.includes(1))])[0] > 0;
    if (!this.anyFloats) return;
    const [, strongest, points] = this.tabulate([0, 0, 0], (ranges) => {
      for (const { field } of links) this.run(ranging, field, undefined, { ranges });
    });
    const best = this.acrossRanks(strongest.slice(), Math.max);
    // A part may enter one slab in several pieces, of which just one gets the pin.
    const candidates = best.map((value, part) =>
      value === strongest[part] ? nameOf(part, ranks) : Infinity,
    );
    const holder = this.acrossRanks(candidates, Math.min);
    this.pins = [];
    best.forEach((leak, part) => {
      if (floats[part] && leak > 0 && holder[part] === nameOf(part, ranks))
        this.pins.push({ point: points[part], leak: leak * (links[0].field.whenSet ?? 1) });
    });
  }

  private ranges(field: View, weights: View): Float64Array[] {
    return this.tabulate([Infinity, -Infinity, 0], (ranges) =>
      this.run(ranging, field, weights, { ranges }),
    );
  }

  private change(field: View, values: Float64Array, keeps: number, weights?: View): void {
    const { workspace } = this.grid;
    if (values.every((value, part) => part === 0 || Number.isNaN(value))) return;
    workspace.withScratch(() => {
      const [amounts] = storeField(workspace, values);
      workspace.f64[amounts / 8] = NaN;
      this.run(changing, field, weights, { amounts, keeps });
    });
  }

  /** Lets `work` fill a table of three numbers per part, and returns its columns. */
  private tabulate(start: readonly number[], work: (table: number) => void): Float64Array[] {
    const { workspace } = this.grid;
    return workspace.withScratch(() => {
      const table = reserve(workspace, 24 * this.length);
      const rows = (): Float64Array => realsAt(workspace, table, 3 * this.length);
      for (let at = 0, cells = rows(); at < cells.length; at++) cells[at] = start[at % 3];
      work(table);
      const filled = rows();
      return start.map((_, k) =>
        new Float64Array(this.length).map((_, part) => filled[3 * part + k]),
      );
    });
  }

  private run<S extends typeof WEIGHTED>(
    loops: LoopKernel<S, Storage>,
    field: View,
    weights: View | undefined,
    own: Omit<Arguments<S>, keyof typeof WEIGHTED>,
  ): void {
    const { grid, labels, extent } = this;
    grid.workspace.withScratch(() => {
      const shared = {
        ...own,
        labels,
        field: grid.originOf(field),
        weights: weights ? grid.originOf(weights) : grid.scalar(1).address,
        weightStep: Number(weights !== undefined),
      };
      const calls = inCalls(extent, POINTS_PER_CALL, shared) as Arguments<S>[];
      run(grid.workspace, loops, calls, storageOf(field), 1);
    });
  }
}
