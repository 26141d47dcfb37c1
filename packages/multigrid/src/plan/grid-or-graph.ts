// Whether a level should lie on a graph. A coarser grid has no point inside a feature that is one to three
// points thick, so its coarse space misses what varies there, and more so the higher the contrast. Only
// speed rests on this sample: a cycle that proves slow, or blind to an island, is replaced.
import { STRONG } from '@anisogrid/graph/internal';
import { product } from '@anisogrid/basics/internal';
import { combine, type Ranks } from '@anisogrid/simd/internal';

/** Up to this contrast a grid copes with any feature. At its square, one counts in full. */
const THIN_CONTRAST = 500;
/** The share of thin features at which a graph of the finest level and a grid take the same time. */
const THIN_SHARE = 0.016;
/** The same for boxes, and features that are one point thick. */
const SLIM_SHARE = 0.003;
/** With fewer open links than this along an axis, most of a grid's work is on nothing. A cycle over boxes does a third of that work. */
const OPEN_SHARE = 0.5;
/** Boxes need this many strong links a cell. Among closed cells, elimination gains more until there are many. */
const LEAST_LINKS = { open: 0.5, walled: 3 };
/** Below a level that costs less than this, a graph gains too little to be worth its kernels. */
const LEAST_COST = 0.15;
/** From here on, a volume of a few phases is no slower with boxes. */
const LARGE_POINTS = 8e6;
/** Structured levels that need this many iterations for a digit give way to the graph. */
export const SLOW_DIGIT = 6;

/** How well a level conducts along the lines of its grid. */
export interface Lines {
  /** Of the whole level, and of this rank's share of it. */
  readonly points: number;
  readonly shape: readonly number[];
  readonly ranks: Ranks;
  /** Set if each axis has a coefficient of its own. Stretched cells alone turn the strong axis too smoothly to matter. */
  readonly differsByAxis?: boolean;
  /** Fills `values` along an axis, from the point at `index` on. */
  read(axis: number, index: readonly number[], values: Float64Array): void;
}

// A sample is a run of points, and these steps spread the runs evenly over a box.
const [RUNS, RUN] = [200, 24];
const STEPS = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];

const [
  SAMPLES,
  EQUAL,
  OPEN_LINKS,
  OPEN,
  IN_CELLS,
  IN_LINKS,
  SLIM_RIDGES,
  SLIM_VALLEYS,
  RIDGES,
  VALLEYS,
] = Array(10).keys();

const weightOf = (ratio: number): number =>
  ratio > THIN_CONTRAST ? Math.min(1, Math.log(ratio) / Math.log(THIN_CONTRAST) - 1) : 0;

/** A ridge conducts far better than something within two points on either side, and a valley far worse. */
function countInRun(values: Float64Array, counts: Float64Array): void {
  for (let k = 2; k < values.length - 2; k++) {
    const own = values[k];
    const before = values[k - 1];
    const after = values[k + 1];
    const most = Math.min(Math.max(values[k - 2], before), Math.max(after, values[k + 2]));
    const least = Math.max(Math.min(values[k - 2], before), Math.min(after, values[k + 2]));
    counts[SAMPLES]++;
    counts[EQUAL] += Number(own === after);
    counts[IN_CELLS] += own;
    counts[IN_LINKS] += Math.min(own, after);
    if (own > 0) counts[OPEN]++;
    if (own > 0 && after > 0) counts[OPEN_LINKS]++;
    counts[SLIM_RIDGES] += weightOf(own / Math.max(before, after));
    counts[SLIM_VALLEYS] += weightOf(Math.min(before, after) / own);
    if (own >= before && own >= after) counts[RIDGES] += weightOf(own / least);
    if (own <= before && own <= after) counts[VALLEYS] += weightOf(most / own);
  }
}

function sampleAlong(lines: Lines, axis: number): number[] {
  const { shape, ranks } = lines;
  const values = new Float64Array(Math.max(0, Math.min(RUN, shape[axis] - 1)));
  const counts = new Float64Array(VALLEYS + 1);
  for (let k = 1; k <= RUNS && values.length > 4 && product(shape) > 0; k++) {
    const index = shape.map((length, along) =>
      Math.floor(((k * STEPS[along]) % 1) * (along === axis ? length - values.length : length)),
    );
    lines.read(axis, index, values);
    countInRun(values, counts);
  }
  return combine(ranks, [...counts]);
}

/** The share of points at which an axis other than the usual one conducts far better than the rest. No coarser grid suits both. */
function turningShare(lines: Lines): number {
  const { shape, ranks } = lines;
  const [wins, value] = [shape.map(() => 0), new Float64Array(1)];
  for (let k = 1; k <= RUNS && product(shape) > 0; k++) {
    const index = shape.map((length, axis) => Math.floor(((k * STEPS[axis]) % 1) * (length - 1)));
    const strengths = shape.map((_, axis) => {
      lines.read(axis, index, value);
      return value[0];
    });
    const [best, next] = strengths.toSorted((a, b) => b - a);
    if (next > 0) wins[strengths.indexOf(best)] += weightOf(best / next) / RUNS / ranks.size;
  }
  return combine(ranks, wins).sort((a, b) => b - a)[1] ?? 0;
}

type Survey = Record<'open' | 'thin' | 'slim', number> & Record<'isScan' | 'suitsBoxes', boolean>;

/** The shares of the open links, and of the open points that lie in thin features. */
function survey(lines: Lines, isFinest: boolean): Survey {
  const axes = lines.shape
    .map((_, axis) => sampleAlong(lines, axis))
    .filter((counts) => counts[SAMPLES] > 0);
  const total = (entry: number): number => axes.reduce((sum, counts) => sum + counts[entry], 0);
  // Scattered specks are ridges alone or valleys alone, and a sweep deals with them. But so are the
  // boundaries of grains, and where valleys are very many a grid gains little even if they are specks.
  const shareOf = ({ [RIDGES]: ridges, [VALLEYS]: valleys, [OPEN]: open }: number[]): number =>
    Math.max(Math.min(ridges, valleys), isFinest ? valleys / 2 : 0) / open || 0;
  const [worst = 0, second = 0] = axes.map(shareOf).sort((a, b) => b - a);
  // In a volume, a flow finds its way around a thin barrier.
  const [, slim = 0] = axes
    .map(
      (counts) =>
        (counts[SLIM_RIDGES] + (axes.length > 2 ? 0 : counts[SLIM_VALLEYS])) / counts[OPEN] || 0,
    )
    .sort((a, b) => b - a);
  // Layers are thin along one axis alone. The finest grid follows them, unless they are walls.
  const hasWalls = total(OPEN) < total(SAMPLES);
  const hasPhases = axes.every(
    (counts) => 2 * counts[EQUAL] > counts[SAMPLES] && counts[EQUAL] < counts[SAMPLES],
  );
  return {
    open: Math.min(...axes.map((counts) => counts[OPEN_LINKS] / counts[SAMPLES])),
    thin: isFinest && !hasWalls ? second : worst,
    slim,
    isScan: lines.shape.length > 2 && (hasWalls || (lines.points >= LARGE_POINTS && hasPhases)),
    // Most boxes are then one piece: its cells pass on most of what they conduct, and along every axis.
    suitsBoxes:
      total(OPEN) > (OPEN_SHARE / 3) * total(SAMPLES) &&
      2 * lines.shape.length * total(IN_LINKS) >
        LEAST_LINKS[hasWalls ? 'walled' : 'open'] * total(IN_CELLS) &&
      axes.every((counts) => counts[IN_LINKS] > 2 * STRONG * total(IN_LINKS)),
  };
}

const isTooThin = ({ thin }: Survey, cost = 1): boolean => thin > THIN_SHARE * Math.min(1, cost);

/** The one decision, for the finest level. Boxes also take a scan that a grid would suit, for a third of the memory. */
export function storageFor(
  lines: Lines,
  admitsBoxes: boolean,
): 'grid' | 'grid, then boxes' | 'boxes' | 'graph' {
  // The graph is the safe start for a grid that is smaller than the sample.
  if (lines.points <= RUNS * RUN) return 'graph';
  const found = survey(lines, true);
  if (lines.differsByAxis && turningShare(lines) > 2 * THIN_SHARE) return 'graph';
  const suitsGrid = !isTooThin(found) && found.open >= OPEN_SHARE;
  if (!admitsBoxes || !found.suitsBoxes) return suitsGrid ? 'grid' : 'graph';
  return suitsGrid && !found.isScan && found.slim < SLIM_SHARE ? 'grid, then boxes' : 'boxes';
}

/** The same for a coarse level. `cost` is the most work that its graph would add to a cycle, relative to a cycle on the graph of the finest level. */
export const belongsOnGraph = (lines: Lines, cost: number): boolean =>
  cost >= LEAST_COST && isTooThin(survey(lines, false), cost);
