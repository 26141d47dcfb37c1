import { wrapAngle } from '@anisogrid/basics/internal';
import { denseSymbol, termsOf, type DenseSymbol } from '../dense/symbol.js';
import { modulate, symbolAt, type SymbolTerm } from '../terms.js';
import type { Zero } from './search.js';

/** A real, even mask with its dilation. */
export interface ServingMask {
  readonly dilation: readonly number[];
  readonly mask: DenseSymbol;
}

type Terms = readonly SymbolTerm[];

const DILATIONS = [2, 3, 5, 7];
const SAME = 1e-6;
// Angles nearer than this share one peak of the mask.
const NEAR = 1;
// Of its largest value, the mask should keep this share at each zero, per order of the zero.
const ENOUGH = 0.75;
const SAMPLES = 64;
// By the number of axes: the most entries along one, past which the coarse stencils cost too much.
const LONGEST = [0, 129, 41, 13];
// The same for a mask that is no tensor product.
const LONGEST_MIXED = [0, 257, 19, 7];

const apart = (first: number, second: number): number => Math.abs(wrapAngle(first - second));

function times(first: Terms, second: Terms): Terms {
  const products = first.flatMap((a) =>
    second.map((b) => ({
      offset: a.offset.map((step, axis) => step + b.offset[axis]),
      real: a.real * b.real - a.imaginary * b.imaginary,
      imaginary: a.real * b.imaginary + a.imaginary * b.real,
    })),
  );
  return termsOf(denseSymbol(products, first[0].offset.length));
}

/** A centred list of weights along an axis, with its symbol's origin moved to `angle`. */
function moved(weights: readonly number[], axis: number, axes: number, angle: number): Terms {
  const origin = new Array<number>(axes).fill(0);
  const terms = weights.map((real, at) => ({
    offset: origin.with(axis, at - (weights.length - 1) / 2),
    real,
    imaginary: 0,
  }));
  return modulate(terms, origin.with(axis, -angle));
}

/** The distinct angles of the zeros along an axis, each at its highest order. */
function anglesOf(zeros: readonly Zero[], axis: number): { angle: number; order: number }[] {
  const angles: { angle: number; order: number }[] = [];
  for (const { frequency, order } of zeros) {
    const known = angles.find(({ angle }) => apart(angle, frequency[axis]) < SAME);
    if (known) known.order = Math.max(known.order, order);
    else angles.push({ angle: frequency[axis], order });
  }
  return angles;
}

/**
 * Along one axis, a product of B-splines, each moved so that it vanishes at one angle's aliases. No angle may
 * be an alias of another, so the dilation is the least that keeps them well apart.
 */
function splinesAlong(
  zeros: readonly Zero[],
  axis: number,
): { dilation: number; terms: Terms } | null {
  const axes = zeros[0].frequency.length;
  const angles = anglesOf(zeros, axis);
  const orders = angles.map(({ order }) => order);
  const entriesFor = (dilation: number): number =>
    1 + (dilation - 1) * orders.reduce((a, b) => a + b);
  const candidates = DILATIONS.filter((to) => entriesFor(to) <= LONGEST[axes]).map((dilation) => {
    const hat = Array.from(
      { length: 2 * dilation - 1 },
      (_, at) => dilation - Math.abs(at + 1 - dilation),
    );
    const terms = angles
      .flatMap(({ angle, order }) =>
        new Array<Terms>(order / 2).fill(moved(hat, axis, axes, angle)),
      )
      .reduce(times);
    const gainAt = (angle: number): number => symbolAt(terms, new Array<number>(axes).fill(angle));
    const everywhere = Array.from({ length: SAMPLES + 1 }, (_, k) =>
      gainAt((Math.PI * k) / SAMPLES),
    );
    const share = Math.min(...angles.map(({ angle }) => gainAt(angle))) / Math.max(...everywhere);
    return { dilation, terms, share: Math.abs(share) ** (1 / Math.max(...orders)) };
  });
  const best =
    candidates.find(({ share }) => share >= ENOUGH) ??
    candidates.toSorted((a, b) => b.share - a.share).at(0);
  return best && best.share > ENOUGH / 8 ? best : null;
}

/** A symbol that peaks at one zero, and vanishes where any coordinate is that of a distant other one. */
function selectorOf({ frequency }: Zero, zeros: readonly Zero[], axes: readonly number[]): Terms {
  const factors = axes.flatMap((axis) =>
    anglesOf(zeros, axis)
      .filter(({ angle }) => apart(angle, frequency[axis]) > NEAR)
      .map(({ angle }) => moved([-1, 2, -1], axis, frequency.length, angle)),
  );
  return factors.reduce(times, moved([1], 0, frequency.length, 0));
}

const scaled = (terms: Terms, by: number): Terms =>
  terms.map(({ offset, real, imaginary }) => ({
    offset,
    real: by * real,
    imaginary: by * imaginary,
  }));

/**
 * A mask that serves all these zeros: it vanishes to each one's order at that one's aliases, and not at the
 * zero itself. It coarsens the given axes. For one zero at the origin it is the B-spline of that order. Null if
 * no mask of a usable size does.
 */
export function servingMask(given: readonly Zero[], axes: readonly number[]): ServingMask | null {
  // A real mask treats opposite frequencies alike.
  const zeros = given.flatMap((zero) => [
    zero,
    { ...zero, frequency: zero.frequency.map((to) => -to) },
  ]);
  const splines = axes.map((axis) => splinesAlong(zeros, axis));
  if (!splines.every((own) => own !== null)) return null;
  const dilation = zeros[0].frequency.map((_, axis) => splines[axes.indexOf(axis)]?.dilation ?? 1);
  let terms = splines.map((own) => own.terms).reduce(times);

  // The product also peaks at every other mixture of the zeros' coordinates. There, and at a zero of lower
  // order, the coarse symbols would outgrow the rest from level to level.
  const places = new Map(
    zeros.map((zero) => [
      `${axes.map((axis) => wrapAngle(zero.frequency[axis]).toFixed(5))}`,
      zero,
    ]),
  );
  const mixtures = axes.reduce((count, axis) => count * anglesOf(zeros, axis).length, 1);
  const highest = Math.max(...zeros.map(({ order }) => order));
  if (mixtures > places.size || zeros.some(({ order }) => order < highest)) {
    const peaks = [...places.values()].flatMap((zero) => {
      const selector = selectorOf(zero, zeros, axes);
      const wanted = Math.max(...dilation) ** ((zero.order - highest) / 2);
      return scaled(
        selector,
        wanted / symbolAt(selector, zero.frequency) / symbolAt(terms, zero.frequency),
      );
    });
    terms = times(terms, termsOf(denseSymbol(peaks, dilation.length)));
    if (terms.some(({ offset }) => 2 * Math.max(...offset) >= LONGEST_MIXED[offset.length]))
      return null;
  }

  const peak = Math.max(...zeros.map(({ frequency }) => symbolAt(terms, frequency)));
  const { shape, real } = denseSymbol(
    scaled(terms, dilation.reduce((a, b) => a * b) / peak),
    dilation.length,
  );
  const largest = real.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
  return {
    dilation,
    mask: { shape, real: real.map((to) => (Math.abs(to) < 1e-14 * largest ? 0 : to)) },
  };
}
