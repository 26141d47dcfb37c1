import type { AxisFlow } from '@anisogrid/multigrid';
import { formatNumber } from '../solution-report.js';

/** Six, or as many as a finer accuracy proves. */
export const digitsFor = (accuracy = 1): number =>
  Math.min(15, Math.max(6, Math.ceil(-Math.log10(accuracy))));

/** The tortuosity ± a distance, rounded up, that reaches both bounds from the digits shown. */
export function formatTortuosity(
  { tortuosity, tortuosityBounds }: Pick<AxisFlow, 'tortuosity' | 'tortuosityBounds'>,
  accuracy?: number,
): string {
  if (tortuosity === null) return '-';
  const shown = formatNumber(tortuosity, digitsFor(accuracy));
  if (!tortuosityBounds) return shown;
  const distance = Math.max(...tortuosityBounds.map((bound) => Math.abs(bound - Number(shown))));
  if (!(distance < Infinity)) return `at least ${formatNumber(tortuosityBounds[0])}`;
  const unit = 10 ** Math.floor(Math.log10(distance));
  return `${shown} ± ${formatNumber(Math.ceil(distance / unit) * unit, 1)}`;
}
