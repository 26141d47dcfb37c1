import { checkDistinct } from '@anisogrid/disk/internal';
import {
  evolve,
  problemAt,
  type Evolution,
  type EvolveOptions,
  type Problem,
  type TimeState,
} from '@anisogrid/multigrid';
import { evolveOn, slabBoundaries, type Ranks } from '@anisogrid/multigrid/internal';
import type { Command } from 'commander';
import { checkTable, csvTable, remarkCells, type Cell } from '../csv-table.js';
import { checkOutput, type Output } from '../files.js';
import { writeOn } from '../mpi/join-fields.js';
import { describeProblem } from '../problem/describe.js';
import {
  addProblemFlags,
  addTransientFlags,
  problemFlags,
  transientFromFlags,
  type ProblemFlags,
} from '../problem/flags.js';
import { loadProblem, placeFor } from '../problem/load.js';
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
import { checkFieldPath } from '../solution-files.js';
import { Solved } from '../solution/solved.js';

interface EvolveFlags extends ProblemFlags, PictureFlags, SeriesFlags, ReportFlags {
  table?: string;
  mpi?: boolean;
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

function checkPaths(flags: EvolveFlags): void {
  checkFieldPath(flags.out, ['.npy', '.pvd'], flags);
  checkOutput(flags.flux, ['.npy']);
  checkOutput(flags.plot, pictureExtensions);
  checkTable(flags.table, ['time,min,max,']);
  checkDistinct(
    [flags.out, flags.flux, flags.plot, flags.table].flatMap((path) => (path ? { path } : [])),
  );
}

async function follow(ranks: Ranks, problem: Problem, flags: EvolveFlags): Promise<void> {
  const evolveHere = (options: EvolveOptions): Promise<Evolution> =>
    flags.mpi ? evolveOn(ranks, problem, undefined, options) : evolve(problem, undefined, options);
  const { shape } = problem;
  const at = (time: number): Problem => {
    if (ranks.size === 1) return problemAt(problem, time);
    const [from, to] = slabBoundaries(shape[0], ranks.size).slice(ranks.rank);
    return { ...problemAt({ ...problem, shape: shape.with(0, to - from) }, time), shape };
  };
  const atStart = at(0);
  checkPicture(flags, atStart);
  const series = seriesFor(flags, atStart);
  const records: Record<string, Cell>[] = [];
  let latest: Solved | undefined;
  try {
    const evolution = await withProgress('evolving', (show) =>
      evolveHere({
        onStep: ({ time, steps }) => {
          const times = problem.transient?.times ?? [];
          const [from, to] = [times[records.length - 1] ?? 0, times[records.length]];
          show(
            (records.length + (time - from) / (to - from)) / times.length,
            `step ${steps}, t = ${formatNumber(time, 4)}`,
          );
        },
        onTime: async (state) => {
          let [least, most] = [Infinity, -Infinity];
          for (const value of state.solution)
            [least, most] = [Math.min(least, value), Math.max(most, value)];
          const ends = ranks.gather([least, most]);
          const min = Math.min(...ends.map((own) => own[0]));
          const max = Math.max(...ends.map((own) => own[1]));
          const { time, ...flows } = recordOf(state);
          records.push({ time, min, max, ...flows });
          latest = new Solved(ranks, at(state.time), state);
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
    await writeOn(ranks, outputs, { begun: series.flatMap(({ draft }) => draft ?? []) });
    report(flags, { shape: problem.shape, ...evolution, solution: undefined, ...remarks() }, () => [
      ...summary(problem.shape, evolution, records),
      ...[...series, ...outputs].map(({ path }) => `wrote ${path}`),
    ]);
  } finally {
    for (const { draft } of series) draft?.discard();
  }
}

async function run(path: string | undefined, flags: EvolveFlags): Promise<void> {
  const place = await placeFor(flags, path);
  const description = await place.together(async ({ rank }) => {
    if (rank === 0) checkPaths(flags);
    return describeProblem(path, flags, await transientFromFlags(flags));
  });
  const problem = await loadProblem(place, description, path);
  await place.together((ranks) => follow(ranks, problem, flags));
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
    .option('--table <file>', "write each time's flows, terminals and probes as .csv")
    .option('--mpi', 'split the grid across the ranks of mpirun; --out must then be .npy');
  const unfit = ['rhsImaginary', 'order', 'fractional', 'stencil', 'stencilImaginary', 'matrix'];
  const keys = Object.keys(problemFlags).filter((key) => !unfit.includes(key));
  addProblemFlags(addPictureFlags(addTransientFlags(command)), keys).action(run);
}
