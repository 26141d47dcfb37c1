// The levels of a full Toeplitz matrix. Each is a Toeplitz matrix again, and so is only its symbol.
import { exponentAt, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { maskTaps, type Scheme } from '@anisogrid/subdivision';
import {
  diagonalOf,
  InnerTransfer,
  sampled,
  tapered,
  valueAt,
  type DenseSymbol,
  type Zero,
} from '@anisogrid/toeplitz';
import { canSmooth, chebyshevSteps } from '../plan/chebyshev-weights.js';
import { descend } from '../plan/coarsenings.js';
import { isLarge, isSmooth, stageBelow, type Stage } from '../plan/stage.js';
import { strengthsAround } from '../plan/stencil-traits.js';
import { formatShape } from '../problem/checks.js';
import { type NamedMethod, namesLevels, type SweepCounts } from '../problem/method.js';
import { smootherNamed } from '../smoothers/names.js';

/** A grid with its matrix. */
export interface WideGrid {
  readonly shape: readonly number[];
  readonly symbol: DenseSymbol;
}

/** A grid above the coarsest, and what runs on it. */
export interface WideLevel extends WideGrid {
  readonly scheme: Scheme;
  readonly transfer: InnerTransfer;
  /** The two differ only in the unit of a weight that is named. */
  readonly smoother: 'jacobi' | 'richardson';
  /** Of Jacobi's sweeps, by sweep; the last entry repeats. Backward sweeps take them in reverse. */
  readonly weights: readonly number[];
  readonly sweeps: SweepCounts;
  readonly visitsTwice: boolean;
  /** Whether the coarse points end one coarse step from each side. */
  readonly isTight: boolean;
}

export interface WidePlan {
  readonly finest: Stage;
  /** About the ratio of the matrix's largest eigenvalue to its least. */
  readonly condition: number;
  readonly largest: number;
  readonly levels: readonly WideLevel[];
  /** Null where no cycle suits the symbol, and a circulant takes its place. */
  readonly coarsest: WideGrid | null;
}

// By the number of axes: samples of the symbol along each, and the length of a grid that resolves them.
const SAMPLES = [0, 512, 64, 32];
const RESOLVING = [0, 2048, 256, 32];
// The samples may miss the top of the symbol by a little.
const HEADROOM = 1.05;
// Levels are visited twice only while the work still falls by this from each to the next.
const FALLING_WORK = 0.8;
// Where the coarse points stop short of a side, the smoother must reach waves this much lower.
const LOOSE_REACH = 2.5;
const MOST_DIRECT_POINTS = 3000;

/** A level's symbol on a lattice of frequencies. */
class Spectrum {
  private readonly counts: number[];
  private readonly values: Float64Array;

  constructor({ shape, symbol }: WideGrid) {
    this.counts = shape.map((length) => (length > 1 ? SAMPLES[shape.length] : 1));
    const lengths = shape.map((length) => Math.min(length, RESOLVING[shape.length]));
    this.values = sampled(tapered(symbol, lengths), this.counts);
  }

  get largest(): number {
    return this.values.reduce((a, b) => Math.max(a, b));
  }

  /** At the nearest sample. */
  readonly at = (frequency: readonly number[]): number =>
    this.values[
      this.counts.reduce(
        (outer, count, axis) =>
          outer * count + (Math.round((frequency[axis] * count) / (2 * Math.PI)) & (count - 1)),
        0,
      )
    ];

  /** Over the waves that are near no zero, and so are left to the smoother. */
  leastOfRough(zeros: readonly Zero[], dilation: readonly number[]): number {
    const { counts, values } = this;
    const box = { firstIndex: counts.map(() => 0), shape: counts };
    return values.reduce((least, value, at) => {
      if (value >= least) return least;
      const frequency = exponentAt(box, at).map((k, axis) => (2 * Math.PI * k) / counts[axis]);
      return isSmooth(frequency, zeros, dilation) ? least : value;
    }, Infinity);
  }
}

function refuseUnavailable({ smoother, coarse, precision }: NamedMethod): void {
  if (smoother && smoother !== 'jacobi' && smoother !== 'richardson') {
    throw new InputError(
      `"${smoother}" needs the rows of a narrow stencil. A wide one is applied whole, and takes "jacobi" or "richardson".`,
    );
  }
  if (coarse === 'rediscretize')
    throw new InputError('A wide stencil has only Galerkin levels. Use "coarse": "galerkin".');
  if (precision === 'mixed')
    throw new InputError('A wide stencil runs only in "double" precision.');
}

/** Unless they are named, the sweeps make a Chebyshev polynomial on the rough waves. */
function smoothingOf(
  grid: WideGrid,
  largest: number,
  ratio: number,
  { smoother, weight, sweeps: named }: NamedMethod,
  depth: number,
): Pick<WideLevel, 'weights' | 'sweeps'> {
  const diagonal = diagonalOf(grid.symbol);
  const asked = named?.[Math.min(depth, named.length - 1)];
  if (smoother || weight !== undefined) {
    const usual = smootherNamed(smoother ?? 'jacobi').usualWeight?.(grid.shape.length) ?? 1;
    const unit = smoother === 'richardson' ? diagonal / largest : 1;
    return { weights: [unit * (weight ?? usual)], sweeps: asked ?? { before: 1, after: 1 } };
  }
  const count = asked && Math.max(1, asked.before, asked.after);
  const weights = chebyshevSteps(largest, ratio, count).map((step) => step * diagonal);
  return { weights, sweeps: asked ?? { before: weights.length, after: weights.length } };
}

export function planWide(top: WideGrid, zeros: readonly Zero[], named: NamedMethod): WidePlan {
  refuseUnavailable(named);
  const levels: WideLevel[] = [];
  let [grid, spectrum] = [top, new Spectrum(top)];
  const finest: Stage = {
    shape: top.shape,
    periodic: top.shape.map(() => false),
    strengths: strengthsAround(spectrum.at, zeros),
    zeros,
    isDense: true,
  };
  const least = valueAt(tapered(top.symbol, top.shape), zeros[0].frequency);
  const { largest } = spectrum;
  const whole = { finest, largest, condition: largest / Math.max(least, Number.EPSILON * largest) };
  let [last, isSmoothed, visits] = [finest, true, 1];
  descend(finest, named, (stage, scheme) => {
    const { dilation } = scheme;
    const depth = levels.length;
    const ceiling = HEADROOM * spectrum.largest;
    const ratio = ceiling / Math.max(spectrum.leastOfRough(stage.zeros, dilation), 1e-16 * ceiling);
    isSmoothed &&= depth > 0 || canSmooth(ratio);
    // What is left over at the ends goes to each in turn, so that neither is far from the coarse grids.
    const transfer = new InnerTransfer({ taps: maskTaps(scheme), dilation }, grid.shape, depth % 2);
    const isTight = transfer.coarseShape.every(
      (count, axis) =>
        dilation[axis] === 1 || (count + 1) * dilation[axis] === grid.shape[axis] + 1,
    );
    const reach = isTight ? 1 : LOOSE_REACH ** (zeros[0].order / 2);
    const work = (2 * visits * product(transfer.coarseShape)) / product(top.shape);
    const visitsTwice =
      (!isTight || zeros.length > 1) &&
      !named.cycle &&
      !named.smoother &&
      work <= FALLING_WORK ** (depth + 1);
    if (visitsTwice) visits *= 2;
    levels.push({
      ...grid,
      scheme,
      transfer,
      smoother: named.smoother === 'richardson' ? 'richardson' : 'jacobi',
      ...smoothingOf(grid, ceiling, reach * ratio, named, depth),
      visitsTwice,
      isTight,
    });

    grid = { shape: transfer.coarseShape, symbol: transfer.coarsen(grid.symbol) };
    spectrum = new Spectrum(grid);
    const below = stageBelow(stage, dilation);
    last = { ...below, shape: grid.shape, strengths: strengthsAround(spectrum.at, below.zeros) };
    return last;
  });

  const isFree = !namesLevels(named) && named.accelerator !== 'none';
  if (isFree && (!isSmoothed || isLarge(last))) return { ...whole, levels: [], coarsest: null };
  if (product(grid.shape) > MOST_DIRECT_POINTS) {
    throw new InputError(
      `The coarsest grid, ${formatShape(grid.shape)}, is too large to solve exactly. The transfers must coarsen it further.`,
    );
  }
  return { ...whole, levels, coarsest: grid };
}
