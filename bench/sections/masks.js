// The paper's masks as transfers for the fourth-order operator, against Poisson on the same grid.
import { measure } from '../measure.js';
import { fourthOrder, poisson } from '../problems/cases.js';
import { factor, fixed, table, timeRatio, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';

export const cases = [fourthOrder(500, 437), fourthOrder(511, 511)];

const MASKS = [
  'bilinear',
  'bicubic-bspline',
  'kobbelt',
  'interpolatory:2,3:2',
  'approximating:2,1',
];

export async function run(selected, options) {
  const entrants = {
    ...Object.fromEntries(MASKS.map((mask) => [`\`${mask}\``, anisogrid(1, mask)])),
    automatic: anisogrid(1),
  };
  const rows = [];
  for (const benchmarkCase of selected) {
    const results = await measure(benchmarkCase, entrants, options);
    const { second } = await measure(
      poisson(...benchmarkCase.shape),
      { second: anisogrid(1) },
      options,
    );
    for (const [transfers, result] of Object.entries(results)) {
      const ratio = factor(timeRatio(result, second));
      rows.push([benchmarkCase.label, transfers, fixed(result.iterations), times(result), ratio]);
    }
  }
  const header = ['Case', 'Transfers', 'Iterations', 'Later, ms', 'Over Poisson’s time'];
  return { paragraphs: [table(header, rows, 2)] };
}
