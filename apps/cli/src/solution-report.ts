import type { Geometry, Method, Progress, Result } from '@anisogrid/multigrid';
import { reportNoAnswer } from './failure.js';
import type { ShowProgress } from './progress.js';
import { alignColumns, formatShape } from './report.js';

/** The result that a failed solve carries. Any other error is thrown on. */
export function resultOfFailure(error: unknown): Result {
  if (error instanceof Error && error.name === 'ConvergenceError' && 'result' in error)
    return error.result as Result;
  throw error;
}

/** Whether the solution may be used. */
export function hasAnswer({ status }: Result): boolean {
  return status === 'converged' || status === 'rounding-limit';
}

/** A result without its arrays, for `--json`. */
export function resultDocument(result: Result): object {
  return { ...result, solution: undefined, solutionImaginary: undefined };
}

/** A number to the digits that a reader needs. */
export function formatNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : String(rounded);
}

/** A duration, in the unit that suits it. */
export function formatSeconds(seconds: number): string {
  return seconds < 1 ? `${formatNumber(1000 * seconds, 3)} ms` : `${formatNumber(seconds, 3)} s`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Shows the share of the digits asked for that an iteration has gained, in one of several solves. */
export function showIteration(
  show: ShowProgress,
  { iteration, residual }: Progress,
  method: Method = {},
  solve = 0,
  solves = 1,
): void {
  const gained = Math.min(1, Math.max(0, Math.log(residual) / Math.log(method.tolerance ?? 1e-8)));
  show((solve + gained) / solves, `iteration ${iteration}, residual ${residual.toExponential(1)}`);
}

/** The grid that ran: its shape, centring and spacing. */
export function formatGrid(shape: readonly number[], { centering, spacing }: Geometry): string {
  if (!spacing) return `${formatShape(shape)} unknowns`;
  const steps = spacing.map((step) => {
    const sorted = [step].flat().sort((a, b) => a - b);
    const ends = [sorted[0], sorted[sorted.length - 1]].map((width) => formatNumber(width));
    return [...new Set(ends)].join(' to ');
  });
  const points = centering === 'cell' ? 'cells' : 'vertices';
  return `${formatShape(shape)} ${points}, spacing ${new Set(steps).size > 1 ? steps.join(' × ') : steps[0]}`;
}

function levelTable(levels: Result['levels']): string[] {
  const rows = levels.map(
    ({ shape, dilation, transfer, smoother, lineAxes, sweeps, visitsTwice }, level) => [
      level,
      formatShape(shape),
      dilation?.join(',') ?? '-',
      transfer ?? '-',
      lineAxes?.length
        ? `${smoother} (${lineAxes.length > 1 ? 'axes' : 'axis'} ${lineAxes})`
        : smoother,
      sweeps ? `${sweeps.before}:${sweeps.after}` : '-',
      visitsTwice ? 'visits the next level twice' : '',
    ],
  );
  return alignColumns([['level', 'shape', 'dilation', 'transfer', 'smoother', 'sweeps'], ...rows]);
}

/** The levels, the method, the residual and the time. */
export function resultSummary(result: Result, shape: readonly number[]): string[] {
  const { levels, method, inflow, errorEstimate, seconds } = result;
  const accelerator = method.accelerator === 'cg' ? ' in conjugate gradients' : '';
  const flows = (inflow ?? []).map(([low, high], axis) => [
    axis === 0 ? 'inflow' : '',
    `axis ${axis}: low ${formatNumber(low)}, high ${formatNumber(high)}` +
      (result.connected?.[axis] === false
        ? ' (no open path joins these sides: they are not connected)'
        : ''),
  ]);
  return [
    ...levelTable(levels),
    '',
    ...alignColumns([
      ['grid', formatGrid(shape, result)],
      [
        'method',
        `${method.cycle}-cycle${accelerator}, coarse ${method.coarse}, ${method.precision} precision`,
      ],
      ['status', `${result.status} after ${counted(result.iterations, 'iteration')}`],
      ['residual', result.residual.toExponential(2)],
      ...(errorEstimate === undefined
        ? []
        : [['error', `about ${errorEstimate.toExponential(1)}, relative`]]),
      ...flows,
      [
        'time',
        `set-up ${formatSeconds(seconds.setup)}, solve ${formatSeconds(seconds.solve)}, on ${counted(result.threads, 'thread')}`,
      ],
    ]),
  ];
}

/** Says why a solve gave no answer, and sets exit status 1. */
export function reportNoConvergence(
  { status, iterations, residual, errorEstimate, levels }: Result,
  method: Method = {},
  axis?: number,
  accuracy?: number,
): void {
  const tolerance = accuracy ?? method.tolerance ?? 1e-8;
  const unmet =
    (accuracy || residual <= tolerance) && errorEstimate !== undefined
      ? `the estimated error of ${errorEstimate.toExponential(1)} is still above`
      : 'that is above';
  const place = axis === undefined ? '' : ` along axis ${axis}`;
  const advice = status === 'max-iterations' ? ' Allow more with --max-iterations.' : '';
  reportNoAnswer(
    `no convergence${place} (${status}): the residual is ${residual.toExponential(2)} after ${counted(iterations, 'iteration')}, ` +
      `and ${unmet} the ${accuracy ? 'accuracy' : 'tolerance'} of ${formatNumber(tolerance)}.${advice}\n` +
      `The levels were ${levels.map(({ shape }) => formatShape(shape)).join(', ')}. No file was written.`,
  );
}
