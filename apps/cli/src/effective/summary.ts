import type { AxisFlow, Effective } from '@anisogrid/multigrid';
import { alignColumns } from '../report.js';
import { formatGrid, formatNumber, formatSeconds, resultDocument } from '../solution-report.js';
import { digitsFor, formatTortuosity } from './uncertainty.js';

/** One axis without its arrays, for `--json`. */
export const axisDocument = (flow: AxisFlow): object => ({
  ...flow,
  fluxDensity: undefined,
  gradient: undefined,
  slices: undefined,
  result: resultDocument(flow.result),
});

export function tensorLines(tensor: readonly number[][]): string[] {
  // What lies below the solves' accuracy would only hide the rest.
  const shown = (entry: number, a: number, b: number): string =>
    formatNumber(
      Math.abs(entry) < 1e-12 * Math.sqrt(tensor[a][a]) * Math.sqrt(tensor[b][b]) ? 0 : entry,
    );
  const rows = tensor.map((row, a) => [`axis ${a}`, ...row.map((entry, b) => shown(entry, a, b))]);
  return [
    '',
    ...alignColumns([['tensor', ...tensor.map((_, b) => `axis ${b}`)], ...rows], 'right'),
  ];
}

/** The table of one medium. */
export function summary(
  { shape, axes, tensor, ...geometry }: Effective,
  outputs: { path: string }[],
  accuracy?: number,
): string[] {
  const digits = digitsFor(accuracy);
  const rows = axes.map(({ result, ...flow }) => [
    flow.axis,
    formatNumber(flow.flux, digits),
    formatNumber(flow.effectiveCoefficient, digits),
    formatNumber(flow.meanCoefficient, digits),
    formatTortuosity(flow, accuracy),
    result.iterations,
    result.residual.toExponential(1),
    formatSeconds(result.seconds.setup + result.seconds.solve),
  ]);
  return [
    formatGrid(shape, geometry),
    ...alignColumns([
      [
        'axis',
        'flux',
        'effective coefficient',
        'mean',
        'tortuosity',
        'iterations',
        'residual',
        'time',
      ],
      ...rows,
    ]),
    `formation factor: ${axes.map(({ formationFactor }) => (formationFactor === null ? '-' : formatNumber(formationFactor, digits))).join(', ')}`,
    ...(tensor ? tensorLines(tensor) : []),
    ...axes
      .filter(({ connected }) => !connected)
      .map(({ axis }) =>
        tensor
          ? `No path of open cells leads round axis ${axis}.`
          : `The faces of axis ${axis} are not connected: no path of open cells joins them.`,
      ),
    ...outputs.map(({ path }) => `wrote ${path}`),
  ];
}
