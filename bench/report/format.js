// Figures and Markdown tables. A measurement may be absent (a skipped peer) or hold a `failure`.

const ABSENT = '–';

export const fixed = (value, digits = 0) =>
  Number.isFinite(value) ? value.toFixed(digits) : ABSENT;

export const factor = (value) => (Number.isFinite(value) ? `${value.toFixed(2)}×` : ABSENT);

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** `median (low–high)`, in ms, of a summary in seconds. */
export function spread(summary) {
  if (!summary) return ABSENT;
  const [median, low, high] = [summary.median, summary.low, summary.high].map((seconds) =>
    fixed(1000 * seconds, summary.median < 0.1 ? 1 : 0),
  );
  return summary.low === summary.high ? median : `${median} (${low}–${high})`;
}

/** The `first` or `later` times of a measurement, or why there are none. */
export const times = (measurement, which = 'later') =>
  measurement?.failure ? `failed: ${measurement.failure}` : spread(measurement?.[which]);

/** The ratio of two median times; NaN if either is lacking. */
export const timeRatio = (numerator, denominator, which = 'later') =>
  numerator?.[which]?.median / denominator?.[which]?.median;

/** A Markdown table, aligned for a terminal: the first `textColumns` left, the others right. */
export function table(header, rows, textColumns = 1) {
  const cells = [header, ...rows].map((row) => row.map((cell) => `${cell}`.replaceAll('|', '\\|')));
  const widths = header.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const rule = widths.map(
    (width, column) => '-'.repeat(width - 1) + (column < textColumns ? '-' : ':'),
  );
  const pad = (cell, column) =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return [cells[0], rule, ...cells.slice(1)]
    .map((row) => `| ${row.map(pad).join(' | ')} |`)
    .join('\n');
}

/** A sentence that names the cases, given as `[label, time ratio]`, in which a peer is faster. */
export function peerWins(peer, ratios) {
  const wins = ratios.filter(([, ratio]) => ratio < 1);
  if (wins.length === 0) return [];
  const list = wins.map(([label, ratio]) => `${label} (by ${factor(1 / ratio)})`).join('; ');
  return [`**${peer} is faster** at: ${list}.`];
}
