// One flow, stated in each way that a user can, against the plainest through the same interface.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { solve } from '../../packages/multigrid/dist/index.js';
import { summarise } from '../measure.js';
import { logNormal } from '../problems/cases.js';
import { writeWays } from '../problems/ways.js';
import { factor, spread, table } from '../report/format.js';
import { benchPath, findPython, run as runProgram, runForJson } from '../solvers/processes.js';

export const cases = [logNormal(100, 100, 100), logNormal(1000, 1000)];

const AGREEMENT = 1e-5;

async function byCommand({ call, file, flags, path }) {
  const input = call === 'effective' ? join(dirname(file), 'k.npy') : file;
  const words = [call, input, ...flags, '--threads', '1', '--json'];
  const start = performance.now();
  const output = await runProgram(process.execPath, [
    benchPath('../apps/cli/dist/index.js'),
    ...words,
  ]);
  const seconds = [(performance.now() - start) / 1000];
  return { seconds, value: path.reduce((part, key) => part[key], JSON.parse(output)) };
}

/** A process that makes the call again and again, of which the later ones count. */
const inProcess = (program, script, later) => async (way) => {
  const task = JSON.stringify({ ...way, method: { threads: 1 }, solves: 1 + later });
  const { seconds, value } = await runForJson(program, [benchPath(script), task]);
  return { seconds: seconds.slice(later > 0), value };
};

/** Per interface and way, the seconds for each of its parts. */
async function timeWays({ name }, ways, interfaces, { repeats, log, onFailure }) {
  const samples = interfaces.map(() => ways.map(() => []));
  for (let round = 0; round < repeats; round++) {
    for (const [column, [through, call]] of interfaces.entries()) {
      for (const [row, way] of ways.entries()) {
        const title = `${name}, ${way.label}, ${through}`;
        const { seconds, value } = await call(way);
        // Where the plain flow says nothing, the interfaces must agree.
        way.right ??= value;
        if (!(Math.abs(value / way.right - 1) <= AGREEMENT))
          onFailure(title, { failure: `${value} for ${way.right}` });
        samples[column][row].push(...seconds.map((time) => time / way.parts));
        log(`${title}: ${seconds.map((time) => (1000 * time).toFixed(1)).join(' ')} ms`);
      }
    }
  }
  return samples.map((column) => column.map(summarise));
}

export async function run(selected, options) {
  const python = findPython('import numpy, scipy.io')?.command;
  const interfaces = Object.entries({
    Command: byCommand,
    Library: inProcess(process.execPath, 'solvers/call-process.js', options.later),
    ...(python && { Python: inProcess(python, 'solvers/call.py', options.later) }),
  });
  const rows = [];
  for (const benchmarkCase of selected) {
    const folder = mkdtempSync(join(tmpdir(), 'anisogrid-bench-'));
    const removeFolder = () => rmSync(folder, { recursive: true, force: true });
    process.on('exit', removeFolder);
    const system = benchmarkCase.build();
    const { solution } = await solve(system.problem, { tolerance: 1e-10 });
    const ways = writeWays(folder, system, solution);
    const columns = await timeWays(benchmarkCase, ways, interfaces, options);
    removeFolder();
    rows.push(
      [benchmarkCase.label, 'Sides, ms', ...columns.map(([plain]) => spread(plain))],
      ...ways
        .map(({ label }, row) => [
          ...['', label],
          ...columns.map((times) => factor(times[row].median / times[0].median)),
        ])
        .slice(1),
    );
  }
  const header = ['Case', 'Stated by', ...interfaces.map(([name]) => name)];
  return { paragraphs: [table(header, rows, 2)] };
}
