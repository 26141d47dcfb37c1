// Many small solves in one process: what a new solver or an update costs, in iterations of its problem.
import { summarise } from '../measure.js';
import { fixed, table } from '../report/format.js';
import { benchPath, runForJson } from '../solvers/processes.js';

export const cases = [
  { name: 'create', label: '`createSolver` for Poisson 255²' },
  { name: 'create-reaction', label: 'The same, each time with another constant `reaction`' },
  { name: 'update-coefficient', label: '`update` of a log-normal coefficient on 200²' },
  { name: 'update-coefficient-fixed', label: 'The same with 1% of the cells fixed' },
  { name: 'update-fixed', label: '`update` of those cells’ values' },
  { name: 'update-sides', label: '`update` of the sides’ values' },
];

export async function run(selected, { repeats }) {
  const rows = [];
  for (const { name, label } of selected) {
    const reports = [];
    for (let round = 0; round < repeats; round++)
      reports.push(
        await runForJson(process.execPath, [benchPath('solvers/reuse-process.js'), name]),
      );
    const median = (valueOf) => summarise(reports.map(valueOf)).median;
    rows.push([
      label,
      fixed(
        median(({ call }) => call),
        3,
      ),
      fixed(
        median(({ iteration }) => iteration),
        3,
      ),
      fixed(
        median(({ call, iteration }) => call / iteration),
        2,
      ),
    ]);
  }
  return { paragraphs: [table(['Call', 'ms', 'One iteration, ms', 'In iterations'], rows)] };
}
