// Two threads against one, on an idle machine and with all cores but one taken.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { measure } from '../measure.js';
import { logNormal, poisson } from '../problems/cases.js';
import { factor, table, timeRatio, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { start } from '../solvers/processes.js';

export const cases = [
  poisson(2047, 2047),
  poisson(4095, 4095),
  poisson(255, 255, 255),
  logNormal(2048, 2048),
];

// Signal 0 only asks whether the harness is alive, and throws once it is not.
const SPIN = `for (;;) { for (let i = 0; i < 1e8; i++); process.kill(${process.pid}, 0); }`;

const withBusyCores = (entrant) => ({
  name: `${entrant.name}, busy`,
  async run(task) {
    const spinners = Array.from({ length: availableParallelism() - 1 }, () =>
      start(process.execPath, ['-e', SPIN], { stdio: 'ignore' }),
    );
    const ended = spinners.map((spinner) => once(spinner, 'close'));
    try {
      return await entrant.run(task);
    } finally {
      spinners.forEach((spinner) => spinner.kill());
      await Promise.all(ended);
    }
  },
});

export async function run(selected, options) {
  const [one, two] = [anisogrid(1), anisogrid(2)];
  const entrants = { one, two, oneBusy: withBusyCores(one), twoBusy: withBusyCores(two) };
  const rows = [];
  for (const benchmarkCase of selected) {
    const results = await measure(benchmarkCase, entrants, options);
    const gain = timeRatio(results.one, results.two);
    const loss = timeRatio(results.twoBusy, results.oneBusy);
    rows.push({ label: benchmarkCase.label, ...results, gain, loss });
  }
  const text = table(
    ['Case', '1 thread, ms', '2 threads', 'Speed-up', 'Busy: 1 thread', '2 threads', 'Slow-down'],
    rows.map((row) => [
      ...[row.label, times(row.one), times(row.two), factor(row.gain)],
      ...[times(row.oneBusy), times(row.twoBusy), factor(row.loss)],
    ]),
  );
  return { paragraphs: [text] };
}
