// A small solve as a whole process, against a Node program that does nothing.
import { summarise } from '../measure.js';
import { factor, spread, table } from '../report/format.js';
import { benchPath, timeNode } from '../solvers/processes.js';

const SOLVE = ['solve', '--shape', '127x127', '--rhs', '1'];
const RUNS_PER_REPEAT = 7;

export const cases = [{ name: 'startup-127', label: 'The command on 127²' }];

export async function run(_, { repeats, onFailure }) {
  const samples = { empty: [], solve: [] };
  try {
    for (let round = 0; round < RUNS_PER_REPEAT * repeats; round++) {
      samples.empty.push(await timeNode([benchPath('solvers/empty.cjs')]));
      samples.solve.push(await timeNode([benchPath('../apps/cli/dist/index.js'), ...SOLVE]));
    }
  } catch (error) {
    const failure = `The command ended with ${error.signal ?? error.code}.`;
    onFailure(cases[0].name, { failure, details: error.stderr });
    return { paragraphs: [failure] };
  }
  const [empty, solve] = [summarise(samples.empty), summarise(samples.solve)];
  const ratio = solve.median / empty.median;
  const rows = [
    ['An empty Node program', spread(empty), ''],
    [`\`anisogrid ${SOLVE.join(' ')}\``, spread(solve), factor(ratio)],
  ];
  return { paragraphs: [table(['Process', 'ms', 'Ratio'], rows)] };
}
