// A small solve as a whole process, against a Node program that does nothing.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { summarise } from '../measure.js';
import { factor, spread, table } from '../report/format.js';
import { benchPath } from '../solvers/processes.js';

const SOLVE = ['solve', '--shape', '127x127', '--rhs', '1'];
const RUNS_PER_REPEAT = 7;

export const cases = [{ name: 'startup-127', label: 'The command on 127²' }];

async function timeProcess(commandArguments) {
  const start = performance.now();
  // Variables such as NODE_EXTRA_CA_CERTS slow every Node program, which flatters the ratio.
  await promisify(execFile)(process.execPath, commandArguments, {
    env: { PATH: process.env.PATH },
  });
  return (performance.now() - start) / 1000;
}

export async function run(_, { repeats, onFailure }) {
  const samples = { empty: [], solve: [] };
  try {
    for (let round = 0; round < RUNS_PER_REPEAT * repeats; round++) {
      samples.empty.push(await timeProcess([benchPath('solvers/empty.cjs')]));
      samples.solve.push(await timeProcess([benchPath('../apps/cli/dist/index.js'), ...SOLVE]));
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
