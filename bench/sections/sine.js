// Anisogrid against SciPy's sine transform, which solves constant coefficients on a box directly.
import { measure } from '../measure.js';
import { peerCases, poisson } from '../problems/cases.js';
import { factor, peerWins, plural, table, timeRatio, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { findScipy } from '../solvers/scipy.js';

export const cases = [...peerCases.filter(({ hasFields }) => !hasFields), poisson(1020, 1030)];

export async function run(selected, options) {
  const scipy = options.findPeer('SciPy', findScipy);
  const paragraphs = [];
  for (const threads of options.threads) {
    const entrants = { ours: anisogrid(threads), sine: scipy?.entrant(threads) };
    const rows = [];
    for (const benchmarkCase of selected) {
      rows.push({ ...benchmarkCase, ...(await measure(benchmarkCase, entrants, options)) });
    }
    const on = plural(threads, 'thread');
    paragraphs.push(
      `**${on}${scipy ? ` against ${plural(threads, 'worker')} of SciPy ${scipy.version}` : ''}.**`,
      table(
        ['Case', 'Later, ms', 'SciPy', 'Speed-up', 'First, ms', 'SciPy'],
        rows.map(({ label, ours, sine }) => [
          ...[label, times(ours), times(sine), factor(timeRatio(sine, ours))],
          ...[times(ours, 'first'), times(sine, 'first')],
        ]),
      ),
      ...peerWins(
        'In later solves the sine transform',
        rows.map(({ label, ours, sine }) => [label, timeRatio(sine, ours)]),
      ),
    );
  }
  return { paragraphs };
}
