// The paper's masks as transfers for the fourth-order operator, against bilinear interpolation.
import { measure } from '../measure.js';
import { fourthOrder } from '../problems/cases.js';
import { factor, fixed, table, timeRatio, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';

export const cases = [fourthOrder(200, 173), fourthOrder(255, 255), fourthOrder(511, 511)];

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
    for (const [transfers, result] of Object.entries(results)) {
      const speedUp = factor(timeRatio(results['`bilinear`'], result));
      rows.push([benchmarkCase.label, transfers, fixed(result.iterations), times(result), speedUp]);
    }
  }
  const header = ['Case', 'Transfers', 'Iterations', 'Later, ms', 'Speed-up over `bilinear`'];
  return { paragraphs: [table(header, rows, 2)] };
}
