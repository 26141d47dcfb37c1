// Calls from Python against the library's own, and against starting Node for each call.
import { measure, summarise } from '../measure.js';
import { logNormal, poisson } from '../problems/cases.js';
import { factor, spread, table, timeRatio, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { benchPath, findPython, runForJson, timeNode } from '../solvers/processes.js';

// Short solves run more often, and one of a millisecond is warm only after hundreds.
export const cases = [
  { ...poisson(8, 8, 8), laterFactor: 200 },
  { ...poisson(128, 128, 128), laterFactor: 5 },
  logNormal(128, 128, 128),
];

const EMPTY_RUNS_PER_REPEAT = 7;

const fromPython = (python) => ({
  name: 'Python',
  run: ({ folder, solves }) =>
    runForJson(python, [
      benchPath('solvers/python.py'),
      JSON.stringify({ folder, solves, method: { stop: 'residual', threads: 1 } }),
    ]),
});

export async function run(selected, options) {
  const { command } = findPython('import numpy') ?? {};
  if (!command) return { paragraphs: ['Skipped: no Python with NumPy; PYTHON may name one.'] };
  const entrants = { library: anisogrid(1), python: fromPython(command) };
  const samples = [];
  while (samples.length < EMPTY_RUNS_PER_REPEAT * options.repeats) {
    samples.push(await timeNode([benchPath('solvers/empty.cjs')]));
  }
  const empty = { later: summarise(samples) };
  const rows = [];
  for (const benchmarkCase of selected) {
    const { label, laterFactor = 1 } = benchmarkCase;
    const later = laterFactor * options.later;
    const { library, python } = await measure(benchmarkCase, entrants, { ...options, later });
    rows.push([
      ...[label, times(python), times(library), factor(timeRatio(python, library))],
      ...[factor(timeRatio(python, empty)), times(python, 'first')],
    ]);
  }
  const header = ['Case', 'Later, ms', 'Library', 'Ratio', 'Over an empty program', 'First, ms'];
  return {
    paragraphs: [table(header, rows), `An empty Node program takes ${spread(empty.later)} ms.`],
  };
}
