// Anisogrid's threads against as many of hypre's ranks.
import { measure } from '../measure.js';
import { peerCases } from '../problems/cases.js';
import {
  factor,
  fixed,
  peerWins,
  plural,
  table,
  timeRatio,
  times,
  spread,
} from '../report/format.js';
import { atLeast, atMost } from '../report/targets.js';
import { estimateTraffic } from '../report/traffic.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { findHypre } from '../solvers/hypre.js';
import { compile, probe } from '../solvers/processes.js';

export const cases = peerCases;

const ONE_THREAD_CASES = ['poisson2d-1023', 'poisson2d-1000x777', 'poisson3d-127'];

const speedUp = ({ ours, hypre }, which) => timeRatio(hypre, ours, which);
const figures = (rows, valueOf) => rows.map((row) => [row.label, valueOf(row)]);
const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

function measureBandwidth(threadCounts, log) {
  const { program, missing } = compile('cc', 'triad', ['-fopenmp']);
  if (missing) log(`Skipping the STREAM triad: ${missing}`);
  const rate = (threads) => (program ? Number(probe(program, [String(threads)]).output) : NaN);
  return new Map(threadCounts.map((threads) => [threads, rate(threads)]));
}

function timeTable(rows) {
  const columns = (row, which) => [
    times(row.ours, which),
    times(row.hypre, which),
    factor(speedUp(row, which)),
  ];
  return table(
    ['Case', 'Later, ms', 'hypre', 'Speed-up', 'First, ms', 'hypre', 'Speed-up'],
    rows.map((row) => [row.label, ...columns(row, 'later'), ...columns(row, 'first')]),
  );
}

function costTable(rows, bandwidth) {
  const share = (row) =>
    row.ours.later && estimateTraffic(row, row.ours) / row.ours.later.median / bandwidth;
  return table(
    ['Case', 'Set-up, ms', 'Iterations', 'hypre', 'Bytes an unknown', 'hypre', '% of triad'],
    rows.map((row) => [
      row.label,
      spread(row.ours.laterSetup),
      ...[row.ours, row.hypre].map((side) => fixed(side?.iterations)),
      ...[row.ours, row.hypre].map((side) => fixed(side?.bytesPerUnknown, 1)),
      fixed(100 * share(row)),
    ]),
  );
}

function targetsOf(rows, threads) {
  const on = `, ${plural(threads, 'thread')}`;
  const later = figures(rows, speedUp);
  const mean = [[plural(rows.length, 'case'), geometricMean(later.map(([, ratio]) => ratio))]];
  const bytes = ({ ours }) => ours.bytesPerUnknown;
  const constant = rows.filter(({ hasFields }) => !hasFields);
  const fields = rows.filter(({ hasFields }) => hasFields);
  const basic = rows.filter(({ name }) => threads === 1 && ONE_THREAD_CASES.includes(name));
  return [
    ...atLeast(2, `Speed-up of later solves${on}`, later),
    ...atLeast(3, `Its geometric mean${on}`, mean),
    ...atLeast(
      1,
      `Speed-up of the first solve${on}`,
      figures(rows, (row) => speedUp(row, 'first')),
    ),
    ...atLeast(1, `Speed-up at 1023², 1000×777 and 127³${on}`, figures(basic, speedUp)),
    ...atMost(32, `Bytes an unknown at those three${on}`, figures(basic, bytes), ''),
    ...atMost(32, `Bytes an unknown, constant coefficients${on}`, figures(constant, bytes), ''),
    ...atMost(
      1,
      `Memory over hypre's, with fields${on}`,
      figures(fields, (row) => bytes(row) / row.hypre?.bytesPerUnknown),
    ),
  ];
}

export async function run(selected, options) {
  const hypre = options.findPeer('hypre', findHypre);
  const bandwidths = options.peers ? measureBandwidth(options.threads, options.log) : new Map();
  const rows = [];
  for (const benchmarkCase of selected) {
    const entrants = options.threads.flatMap((threads) => [
      [`ours${threads}`, anisogrid(threads)],
      [`hypre${threads}`, hypre?.entrant(threads, benchmarkCase.hypre)],
    ]);
    const results = await measure(benchmarkCase, Object.fromEntries(entrants), options);
    for (const threads of options.threads) {
      const [ours, peer] = [results[`ours${threads}`], results[`hypre${threads}`]];
      rows.push({ ...benchmarkCase, threads, ours, hypre: peer });
    }
  }

  const version = rows.find((row) => row.hypre?.version)?.hypre.version;
  const paragraphs = [];
  const targets = [];
  for (const threads of options.threads) {
    const own = rows.filter((row) => row.threads === threads);
    const bandwidth = bandwidths.get(threads);
    const against = version ? ` against ${plural(threads, 'rank')} of hypre ${version}` : '';
    const triad = bandwidth ? ` The triad moves ${fixed(bandwidth / 1e9, 1)} GB/s.` : '';
    paragraphs.push(
      `**${plural(threads, 'thread')}${against}.**${triad}`,
      timeTable(own),
      ...peerWins('In later solves hypre', figures(own, speedUp)),
      ...peerWins(
        'In the first solve hypre',
        figures(own, (row) => speedUp(row, 'first')),
      ),
      costTable(own, bandwidth),
    );
    targets.push(...targetsOf(own, threads));
  }
  const speedUps = rows.map((row) => ({ ...row, speedUp: speedUp(row) }));
  return { paragraphs, targets, speedUps };
}
