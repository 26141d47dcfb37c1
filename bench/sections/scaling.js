// Time and memory per unknown, from 1 to 64 million unknowns.
import { measure } from '../measure.js';
import { logNormal, poisson } from '../problems/cases.js';
import { countOf } from '../problems/grid.js';
import { factor, fixed, plural, table, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';

export const cases = [
  ...[1000, 2000, 4000, 8000].map((length) => poisson(length, length)),
  ...[100, 200, 400].map((length) => poisson(length, length, length)),
  ...[1000, 2500, 5000].map((length) => logNormal(length, length)),
];

export async function run(selected, options) {
  const entrants = Object.fromEntries(options.threads.map((count) => [count, anisogrid(count)]));
  const measured = [];
  for (const benchmarkCase of selected) {
    measured.push({ ...benchmarkCase, results: await measure(benchmarkCase, entrants, options) });
  }

  const paragraphs = [];
  for (const threads of options.threads) {
    const perUnknown = ({ shape, results }) => results[threads].later?.median / countOf(shape);
    const rows = measured.map((row) => {
      const smallest = measured.find(
        ({ shape, hasFields }) => shape.length === row.shape.length && hasFields === row.hasFields,
      );
      const growth = row === smallest ? undefined : perUnknown(row) / perUnknown(smallest);
      return { ...row, ours: row.results[threads], growth };
    });
    const on = plural(threads, 'thread');
    paragraphs.push(
      `**${on}.**`,
      table(
        [
          'Case',
          'Millions',
          'Later, ms',
          'Iterations',
          'ns an unknown',
          'Growth',
          'Bytes an unknown',
        ],
        rows.map((row) => [
          ...[row.label, countOf(row.shape) / 1e6, times(row.ours), fixed(row.ours.iterations)],
          ...[
            fixed(1e9 * perUnknown(row), 1),
            factor(row.growth),
            fixed(row.ours.bytesPerUnknown, 1),
          ],
        ]),
      ),
    );
  }
  return { paragraphs };
}
