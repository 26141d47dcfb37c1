// The MPI benchmark: latency, bandwidth, two ranks against one and against hypre, and the cost model.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, type } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measure } from './measure.js';
import { predictEfficiency, predictSeconds } from './mpi/model.js';
import { peerCases, poisson } from './problems/cases.js';
import { factor, fixed, plural, table, timeRatio } from './report/format.js';
import { replaceSections } from './report/page.js';
import { findHypre } from './solvers/hypre.js';
import { benchPath, probe, runForJson } from './solvers/processes.js';

const USAGE = `Usage: node bench/mpi.js [--side 255] [--repeats 3] [--later 2] [--write]
Build first, with npm run build. --write puts the results into bench/mpi.md.`;

const ASSUMED_LINKS = [
  { name: 'InfiniBand (assumed)', latency: 3e-6, bandwidth: 1e9 },
  { name: 'Ethernet (assumed)', latency: 50e-6, bandwidth: 0.1e9 },
];

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function readOptions() {
  const count = (fallback) => ({ type: 'string', default: fallback });
  const flag = { type: 'boolean' };
  const options = {
    side: count('255'),
    repeats: count('3'),
    later: count('2'),
    write: flag,
    help: flag,
  };
  const { values } = parseArgs({ options });
  for (const [name, least] of Object.entries({ side: 32, repeats: 1, later: 1 })) {
    values[name] = Number(values[name]);
    if (!Number.isInteger(values[name]) || values[name] < least) {
      throw new Error(`--${name} must be a whole number of at least ${least}`);
    }
  }
  return values;
}

/** A function that runs one of the programs in mpi/ on some ranks, if this launcher exists. */
function findLauncher(command) {
  const { output } = probe(command, ['--version']);
  if (!output) return undefined;
  const flags = [];
  if (/Open MPI|OpenRTE/.test(output)) {
    if (process.getuid?.() === 0) flags.push('--allow-run-as-root');
    if (probe(command, [...flags, '-np', '2', 'true']).missing) flags.push('--use-hwthread-cpus');
  }
  return (ranks, program, task = {}) =>
    runForJson(command, [
      ...flags,
      '-np',
      String(ranks),
      process.execPath,
      benchPath(`mpi/${program}.js`),
      JSON.stringify(task),
    ]);
}

async function measureLinks() {
  const links = new Map();
  for (const command of ['mpirun', 'mpirun.mpich']) {
    const link = await findLauncher(command)?.(2, 'link-rank');
    if (link) links.set(link.library, link);
  }
  return [...links.values()];
}

async function measureScaling(launch, { side, repeats, later }) {
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'traffic.json');
  const ours = (ranks) => ({
    name: `Anisogrid on ${ranks}`,
    run: ({ folder, solves }) =>
      launch(ranks, 'solve-rank', {
        folder,
        solves,
        trafficPath: ranks === 2 && !existsSync(path) && path,
      }),
  });
  const hypre = findHypre();
  if (hypre.missing) console.error(`Skipping hypre: ${hypre.missing}`);
  const settings = peerCases.find(({ name }) => name === 'poisson3d-255').hypre;
  const cube = poisson(side, side, side);
  let wasBusy = false;
  const results = await measure(
    cube,
    { one: ours(1), two: ours(2), hypre: hypre.entrant?.(2, settings) },
    {
      repeats,
      later,
      log: console.error,
      onBusy: () => (wasBusy = true),
      onFailure(title, { failure, details = '' }) {
        console.error(`FAILED ${title}: ${failure}\n${details}`);
        process.exitCode = 1;
      },
    },
  );
  if (results.one.failure || results.two.failure) process.exit(1);
  return {
    ...results,
    label: cube.label,
    wasBusy,
    traffic: JSON.parse(readFileSync(path, 'utf8')),
  };
}

const linkSection = (links) => [
  table(
    ['Library', 'Latency, µs', 'Sum over two ranks, µs', 'Bandwidth, GB/s'],
    links.map(({ library, latency, gather, bandwidth }) => [
      library,
      fixed(1e6 * latency, 1),
      fixed(1e6 * gather, 1),
      fixed(bandwidth / 1e9, 1),
    ]),
  ),
];

function scalingSection({ one, two, hypre, label, wasBusy }) {
  const row = (name, side) => [name, fixed(side?.iterations), factor(timeRatio(one, side))];
  return [
    table(
      [label, 'Iterations', 'Speed-up'],
      [
        row('1 rank', one),
        row('2 ranks', two),
        row(`hypre ${hypre?.version ?? ''} on 2 ranks`, hypre),
      ],
    ),
    ...(wasBusy ? ['**Other programs kept the machine busy.**'] : []),
  ];
}

function modelSection({ one, two, traffic }, measured, side) {
  const sample = { side, seconds: one.later.median, iterations: two.iterations, ...traffic };
  const rankCounts = [16, 32, 64, 125, 250, 500, 1000];
  const cell = (link, ranks) =>
    `${fixed(predictSeconds(sample, link, 1000, ranks), 2)} s, ${fixed(100 * predictEfficiency(sample, link, 1000, ranks))}%`;
  const links = [{ ...measured, name: 'Shared memory (measured)' }, ...ASSUMED_LINKS];
  return [
    `At ${side}³, τ = ${fixed((1e9 * sample.seconds) / side ** 3)} ns a point, K = ${sample.iterations}, ` +
      `E = ${traffic.exchanges}, G = ${traffic.gathers} and V = ${fixed(traffic.bytes / side ** 2)} bytes. ` +
      `For two ranks the model gives ${fixed(predictSeconds(sample, measured, side, 2) / two.later.median, 2)} ` +
      'of the measured time. For 1000³ it predicts these times and parallel efficiencies:',
    table(
      ['Ranks', ...links.map(({ name }) => name)],
      [
        [
          'α, β',
          ...links.map(
            (link) => `${fixed(1e6 * link.latency, 1)} µs, ${fixed(link.bandwidth / 1e9, 1)} GB/s`,
          ),
        ],
        ...rankCounts.map((ranks) => [ranks, ...links.map((link) => cell(link, ranks))]),
      ],
    ),
  ];
}

let options;
try {
  options = readOptions();
} catch (error) {
  refuse(`${error.message}\n${USAGE}`);
}
if (options.help) {
  console.log(USAGE);
  process.exit(0);
}
// Exit handlers end the children and remove the temporary files, but a signal alone skips them.
process.on('SIGINT', () => process.exit(130));
process.on('SIGTERM', () => process.exit(143));

const launch = findLauncher('mpirun') ?? refuse('There is no mpirun: install Open MPI or MPICH.');
const links = await measureLinks();
const scaling = await measureScaling(launch, options);
const { side, repeats, later } = options;
const sections = {
  machine: [
    `Measured by \`node bench/mpi.js --side ${side} --repeats ${repeats} --later ${later}\` on ` +
      `${cpus()[0]?.model.trim()}, ${plural(availableParallelism(), 'core')}, ${type()}, Node ${process.versions.node}.`,
  ],
  link: linkSection(links),
  scaling: scalingSection(scaling),
  model: modelSection(scaling, links[0], side),
};
console.log(Object.values(sections).flat().join('\n\n'));
if (options.write) {
  const texts = Object.entries(sections).map(([name, parts]) => [name, parts.join('\n\n')]);
  await replaceSections(benchPath('mpi.md'), Object.fromEntries(texts));
}
