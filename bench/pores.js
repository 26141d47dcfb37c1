// The permeability and the impedance of a scan, against `effective` and SciPy's MINRES.
// results.md gives the method.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { readArray } from '../packages/formats/dist/index.js';
import { effective } from '../packages/multigrid/dist/index.js';
import { electrode, permeability } from '../packages/pores/dist/index.js';
import { fixed, table } from './report/format.js';
import { replaceSections } from './report/page.js';
import { benchPath, findPython } from './solvers/processes.js';

const USAGE = `Usage: node bench/pores.js [options]   (after npm run build)

  --scan FILE   a cube with pores labelled 0 and active cells 1 (default: the example of grains)
  --sides LIST  the scan is mirrored until it has these sides (default: 64,128)
  --write       put the table into bench/results.md`;

const { values } = parseArgs({
  options: {
    scan: { type: 'string', default: benchPath('../examples/data/grains.npy.gz') },
    sides: { type: 'string', default: '64,128' },
    write: { type: 'boolean' },
    help: { type: 'boolean' },
    // One task, in a process of its own so that its peak memory shows.
    task: { type: 'string' },
  },
});

async function mirroredScan(side) {
  const { shape, data } = await readArray(readFileSync(values.scan));
  const [n] = shape;
  const fold = (index) => Math.min(index % (2 * n), 2 * n - 1 - (index % (2 * n)));
  const coefficient = new Uint8Array(side ** 3).map((_, cell) => {
    const [z, y, x] = [Math.floor(cell / side ** 2), Math.floor(cell / side) % side, cell % side];
    return data[(fold(z) * n + fold(y)) * n + fold(x)];
  });
  return { shape: [side, side, side], coefficient };
}

const method = { threads: 1 };
const labels = '0=1,*=0';
const omega = Array.from({ length: 30 }, (_, k) => 10 ** (-5 + (6 * k) / 29));
const TASKS = {
  effective: (scan) => effective(scan, { labels, method, solution: false }),
  'permeability, one axis': (scan) => permeability(scan, { labels, method, axes: [0] }),
  '30 frequencies, three axes': (scan) => electrode(scan, { pores: 0, active: 1, omega, method }),
  'periodic tensor': (scan) => permeability(scan, { labels, method, periodic: true }),
};

async function measure(task, side) {
  const scan = await mirroredScan(side);
  const [began, before] = [process.cpuUsage(), process.memoryUsage().rss];
  const { axes } = await TASKS[task](scan);
  const { user, system } = process.cpuUsage(began);
  return {
    seconds: (user + system) / 1e6,
    bytes: (1024 * process.resourceUsage().maxRSS - before) / side ** 3,
    steps: axes.map((axis) => axis.iterations ?? axis.result.iterations),
    permeabilities: axes.map((axis) => axis.permeability),
  };
}

async function byScipy(side, permeabilities) {
  const python = findPython('import scipy');
  if (!python) return null;
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-'));
  try {
    const path = join(folder, 'pores.raw');
    const { coefficient } = await mirroredScan(side);
    writeFileSync(
      path,
      coefficient.map((label) => label === 0),
    );
    const words = [benchPath('solvers/stokes.py'), JSON.stringify([path, side, permeabilities])];
    const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
    return JSON.parse(execFileSync(python.command, words, { env }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function compare(side) {
  const rows = {};
  const run = (task) => {
    const words = [process.argv[1], '--scan', values.scan, '--sides', side, '--task', task];
    return (rows[task] = JSON.parse(execFileSync(process.execPath, words)));
  };
  Object.keys(TASKS).slice(0, -1).forEach(run);
  const peer = side <= 64 && (await byScipy(side, run('periodic tensor').permeabilities));
  if (peer) rows['periodic tensor by SciPy'] = peer;
  return Object.entries(rows).map(([task, { seconds, bytes, steps }]) => {
    const ratio = `${fixed(seconds / rows.effective.seconds, 1)}×`;
    return [`${side}³`, task, steps.join(', '), fixed(seconds, 2), ratio, fixed(bytes)];
  });
}

const sides = values.sides.split(',').map(Number);
if (values.help) console.log(USAGE);
else if (values.task) console.log(JSON.stringify(await measure(values.task, sides[0])));
else {
  const rows = [];
  for (const side of sides) rows.push(...(await compare(side)));
  const header = ['Cells', 'Task', 'Steps', 'CPU s', 'Over `effective`', 'Bytes a cell'];
  const command = `node bench/pores.js --scan ${basename(values.scan)} --sides ${sides}`;
  const text = `${table(header, rows, 2)}\n\nMeasured by \`${command}\` on ${cpus()[0]?.model.trim()}, Node ${process.versions.node}.`;
  console.log(text);
  if (values.write) await replaceSections(benchPath('results.md'), { pores: text });
}
