import { checkDistinct } from '@anisogrid/disk/internal';
import { evolve, problemAt, type Evolution, type TimeState } from '@anisogrid/multigrid';
import type { Command } from 'commander';
import { checkTable, csvTable, remarkCells, type Cell } from '../csv-table.js';
import { checkOutput, writeOutputs, type Output } from '../files.js';
import {
  addProblemFlags,
  addTransientFlags,
  problemFlags,
  transientFromFlags,
  type ProblemFlags,
} from '../problem/flags.js';
import { loadForOneProcess, refuseMpi } from '../problem/one-process.js';
import { withProgress } from '../progress.js';
import { alignColumns, remarks, report, warn, type ReportFlags } from '../report.js';
import { formatGrid, formatNumber, formatSeconds } from '../solution-report.js';
import {
  addPictureFlags,
  checkPicture,
  pictureExtensions,
  pictureOf,
  type PictureFlags,
} from '../solution/picture.js';
import { seriesFor, type SeriesFlags } from '../series-files.js';
import { Solved } from '../solution/solved.js';

interface EvolveFlags extends ProblemFlags, PictureFlags, SeriesFlags, ReportFlags {
  table?: string;
}

/** What a state has to say, under the names of the table's columns. */
function recordOf({
  time,
  stored,
  inflow,
  fixedInflow,
  terminals = [],
  surfaceInflow,
  exchanges = [],
  probes = [],
}: TimeState): Record<string, number> {
  return Object.fromEntries([
    ['time', time],
    ['stored', stored],
    ['inflow_sides', inflow.flat().reduce((sum, flow) => sum + flow)],
    ...(fixedInflow === undefined ? [] : [['inflow_fixed', fixedInflow]]),
    ...terminals.flatMap(({ label, value, inflow }) => [
      [`value_${label}`, value],
      [`inflow_${label}`, inflow],
    ]),
    ...(surfaceInflow === undefined ? [] : [['inflow_surface', surfaceInflow]]),
    ...exchanges.map(({ name, inflow }) => [`exchange_${name}`, inflow]),
    ...probes.map(({ name, value }) => [`probe_${name}`, value]),
  ]);
}

/** A table of numbers alone is easier to load, so remarks get columns only if there are any. */
function tableOf(records: Record<string, Cell>[]): string {
  const cells = Object.entries(remarkCells(remarks())).filter(([, text]) => text);
  return csvTable(records.map((record) => ({ ...record, ...Object.fromEntries(cells) })));
}

function summary(
  shape: readonly number[],
  evolution: Evolution,
  records: Record<string, Cell>[],
): string[] {
  const { steps, iterations, errorEstimate, seconds } = evolution;
  const rows = records.map((record) =>
    Object.values(record).map((value) => formatNumber(Number(value))),
  );
  const error =
    errorEstimate === null
      ? ''
      : `; the error is about ${errorEstimate.toExponential(1)} of the change in u`;
  return [
    ...alignColumns([Object.keys(records[0]), ...rows]),
    '',
    `${formatGrid(shape, evolution)}; ${steps} step${steps === 1 ? '' : 's'} and ${iterations} iterations in ${formatSeconds(seconds)}${error}`,
  ];
}

async function run(path: string | undefined, flags: EvolveFlags): Promise<void> {
  checkOutput(flags.out, ['.npy', '.pvd']);
  checkOutput(flags.flux, ['.npy']);
  checkOutput(flags.plot, pictureExtensions);
  checkTable(flags.table, ['time,min,max,']);
  checkDistinct(
    [flags.out, flags.flux, flags.plot, flags.table].flatMap((path) => (path ? { path } : [])),
  );
  const problem = await loadForOneProcess(path, flags, await transientFromFlags(flags));
  const atStart = problemAt(problem, 0);
  checkPicture(flags, atStart);
  const series = seriesFor(flags, atStart);
  const records: Record<string, Cell>[] = [];
  let latest: Solved | undefined;
  try {
    const evolution = await withProgress('evolving', (show) =>
      evolve(problem, undefined, {
        onStep: ({ time, steps }) => {
          const times = problem.transient?.times ?? [];
          const [from, to] = [times[records.length - 1] ?? 0, times[records.length]];
          show(
            (records.length + (time - from) / (to - from)) / times.length,
            `step ${steps}, t = ${formatNumber(time, 4)}`,
          );
        },
        onTime: async (state) => {
          let [min, max] = [Infinity, -Infinity];
          for (const value of state.solution)
            [min, max] = [Math.min(min, value), Math.max(max, value)];
          const { time, ...flows } = recordOf(state);
          records.push({ time, min, max, ...flows });
          latest = new Solved(problemAt(problem, state.time), state);
          for (const file of series) await file.append(latest, state.time);
        },
      }),
    );
    evolution.warnings.forEach(warn);
    const outputs: Output[] = flags.table ? [{ path: flags.table, content: tableOf(records) }] : [];
    if (flags.plot && latest) {
      const title = `t = ${formatNumber(evolution.times[evolution.times.length - 1])}`;
      outputs.push({ path: flags.plot, content: await pictureOf(flags, latest, title) });
    }
    await writeOutputs(outputs, { begun: series.flatMap(({ draft }) => draft ?? []) });
    report(flags, { shape: problem.shape, ...evolution, solution: undefined, ...remarks() }, () => [
      ...summary(problem.shape, evolution, records),
      ...[...series, ...outputs].map(({ path }) => `wrote ${path}`),
    ]);
  } finally {
    for (const { draft } of series) draft?.discard();
  }
}

/** `anisogrid evolve`. */
export function define(command: Command): void {
  command
    .description(
      'Solve s·∂u/∂t − div(k grad u) + c·u = f from t = 0, in steps chosen for the accuracy asked. Each ' +
        'time is written as it is reached, and --plot draws the last.',
    )
    .argument('[problem]', 'a problem file (JSON)')
    .option(
      '--out <file>',
      'write u as .npy of shape (times, …shape), or as a .pvd series for ParaView',
    )
    .option('--flux <file>', 'write −k∇u as .npy of shape (times, axes, …shape)')
    .option('--table <file>', "write each time's flows, terminals and probes as .csv");
  refuseMpi(command, 'its steps are taken on whole arrays');
  const unfit = ['rhsImaginary', 'order', 'fractional', 'stencil', 'stencilImaginary', 'matrix'];
  const keys = Object.keys(problemFlags).filter((key) => !unfit.includes(key));
  addProblemFlags(addPictureFlags(addTransientFlags(command)), keys).action(run);
}
