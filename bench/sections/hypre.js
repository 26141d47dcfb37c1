// Anisogrid's threads against as many of hypre's ranks.
import { measure } from '../measure.js';
import { peerCases } from '../problems/cases.js';
import {
  factor,
  fixed,
  geometricMean,
  peerWins,
  plural,
  table,
  timeRatio,
  times,
  spread,
} from '../report/format.js';
import { estimateTraffic } from '../report/traffic.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { findHypre } from '../solvers/hypre.js';
import { compile, probe } from '../solvers/processes.js';

export const cases = peerCases;

const speedUp = ({ ours, hypre }, which) => timeRatio(hypre, ours, which);
const figures = (rows, valueOf) => rows.map((row) => [row.label, valueOf(row)]);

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

function meanSpeedUp(rows) {
  const mean = geometricMean(rows.map((row) => speedUp(row)));
  if (!Number.isFinite(mean)) return [];
  return [`The geometric mean of the speed-ups in later solves is ${factor(mean)}.`];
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
  for (const threads of options.threads) {
    const own = rows.filter((row) => row.threads === threads);
    const bandwidth = bandwidths.get(threads);
    const against = version ? ` against ${plural(threads, 'rank')} of hypre ${version}` : '';
    const triad = bandwidth ? ` The triad moves ${fixed(bandwidth / 1e9, 1)} GB/s.` : '';
    paragraphs.push(
      `**${plural(threads, 'thread')}${against}.**${triad}`,
      timeTable(own),
      ...meanSpeedUp(own),
      ...peerWins('In later solves hypre', figures(own, speedUp)),
      ...peerWins(
        'In the first solve hypre',
        figures(own, (row) => speedUp(row, 'first')),
      ),
      costTable(own, bandwidth),
    );
  }
  const speedUps = rows.map((row) => ({ ...row, speedUp: speedUp(row) }));
  return { paragraphs, speedUps };
}
