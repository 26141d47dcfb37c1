import type { Mapping, Sample } from '../model.js';

type Statistics = Pick<Sample, 'range' | 'histogram' | 'labels' | 'isWhole'>;

export const MOST_LABELS = 16;
const BINS = 64;

/** Counts the values, for the histogram and the table of labels. */
export function statisticsOf(values: Float64Array): Statistics {
  let [low, high, isWhole] = [Infinity, -Infinity, true];
  const counts = new Map<number, number>();
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
    isWhole &&= Number.isInteger(value);
    if (counts.size <= MOST_LABELS) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  if (low > high) throw new Error('it holds no finite value');
  // Whole numbers in bins of unequal reach would draw a comb.
  const span = high - low + (isWhole ? 1 : 0);
  const binWidth = isWhole ? Math.ceil(span / BINS) : span / BINS || 1;
  const histogram = new Array<number>(isWhole ? Math.ceil(span / binWidth) : BINS).fill(0);
  for (const value of values) {
    if (Number.isFinite(value))
      histogram[Math.min(BINS - 1, Math.floor((value - low) / binWidth))]++;
  }
  const labels = [...counts].map(([label, count]) => ({ label, count }));
  return {
    range: [low, high],
    histogram: { binWidth, counts: histogram },
    labels: counts.size <= MOST_LABELS ? labels.sort((a, b) => a.label - b.label) : undefined,
    isWhole,
  };
}

/** Few whole numbers are labels, of which the first is the pores. Many are the greys of a scan. */
export function suggestMapping(
  { range, labels, isWhole }: Statistics,
  holdsCoefficients: boolean,
): Mapping {
  const middle = (range[0] + range[1]) / 2;
  const isImage = isWhole && !holdsCoefficients;
  return {
    kind: isImage && labels ? 'labels' : isImage || range[0] < 0 ? 'threshold' : 'values',
    byLabel: labels?.map((_, index) => (index === 0 ? 1 : 0)) ?? [],
    threshold: isWhole ? Math.floor(middle) : Number(middle.toPrecision(4)),
    below: 1,
    above: 0,
  };
}
