// A target is met only if every figure behind it was measured and lies within its bound.
import { fixed, table } from './format.js';

function target(title, figures, bound, sign, unit) {
  const lacking = figures.filter(([, value]) => !Number.isFinite(value));
  const measured = figures.filter(([, value]) => Number.isFinite(value));
  if (measured.length === 0) return [];
  const [label, value] = measured.reduce((worst, figure) =>
    sign * figure[1] < sign * worst[1] ? figure : worst,
  );
  const misses = measured.filter(([, figure]) => sign * figure < sign * bound).length;
  let verdict = lacking.length > 0 ? `${lacking.length} not measured` : 'yes';
  if (misses > 0)
    verdict = figures.length > 1 ? `**no**: ${misses} of ${figures.length} miss` : '**no**';
  const worst = `${fixed(value, unit === '×' ? 2 : 1)}${unit}${label ? ` (${label})` : ''}`;
  return [[title, `${sign > 0 ? '≥' : '≤'} ${bound}${unit}`, worst, verdict]];
}

/** No row or one row of the table of targets, from figures given as `[label, value]`. */
export const atLeast = (bound, title, figures, unit = '×') =>
  target(title, figures, bound, 1, unit);

/** Likewise, for an upper bound. */
export const atMost = (bound, title, figures, unit = '×') =>
  target(title, figures, bound, -1, unit);

export const targetTable = (rows) => table(['Target', 'Bound', 'Worst figure', 'Met'], rows, 4);
