// Times one kind of call, in turn with solves, and prints one line of JSON.
import { createSolver } from '../../packages/multigrid/dist/index.js';
import { summarise } from '../measure.js';
import { logNormal } from '../problems/media.js';

const [WARM_ROUNDS, ROUNDS] = [100, 200];

const poisson = { shape: [255, 255], rhs: 1 };
const shape = [200, 200];
const coefficients = [logNormal(shape), logNormal(shape).reverse()];
const medium = { shape, centering: 'cell', coefficient: coefficients[0], rhs: 1 };
const where = Uint8Array.from(coefficients[0], (_, cell) => Number(cell % 101 === 0));
const withFixed = { ...medium, fixed: { where, value: 1 } };

const creating = (problemOf) => ({ call: (round) => createSolver(problemOf(round)) });
async function updating(problem, changesOf) {
  const kept = await createSolver(problem);
  return { kept, call: (round) => kept.update(changesOf(round)) };
}
const newCoefficient = (round) => ({ coefficient: coefficients[round % 2] });

const kinds = {
  create: () => creating(() => poisson),
  'create-reaction': () => creating((round) => ({ ...poisson, reaction: 1 + round })),
  'update-coefficient': () => updating(medium, newCoefficient),
  'update-coefficient-fixed': () => updating(withFixed, newCoefficient),
  'update-fixed': () =>
    updating(withFixed, (round) => ({ fixed: { where, value: coefficients[round % 2] } })),
  'update-sides': () => updating(medium, (round) => ({ boundary: { dirichlet: round } })),
};
const { kept, call } = await kinds[process.argv[2]]();

const [calls, iterations] = [[], []];
for (let round = 1; round <= WARM_ROUNDS + ROUNDS; round++) {
  const start = performance.now();
  const solver = (await call(round)) ?? kept;
  calls.push(performance.now() - start);
  // From one report of progress to the next, which leaves out what a solve does only once.
  const ticks = [];
  await solver.solve(undefined, { onIteration: () => ticks.push(performance.now()) });
  iterations.push((ticks.at(-1) - ticks[0]) / (ticks.length - 1));
  if (!kept) solver.dispose();
}
const warmMedian = (samples) => summarise(samples.slice(WARM_ROUNDS)).median;
console.log(JSON.stringify({ call: warmMedian(calls), iteration: warmMedian(iterations) }));
