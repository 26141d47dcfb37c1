// Fails in many ways on three ranks, in one job. Each rank saves what it saw, by scenario.
import { writeFileSync } from 'node:fs';
import { connect } from '../../dist/index.js';
import { start } from '../../dist/internal.js';

const world = await connect();
const { rank } = world;
const shape = [30, 41];
const { length } = world.slabOf(shape);
const ones = () => new Float64Array(length).fill(1);
const spoiled = (culprit, value) => ones().with(2, rank === culprit ? value : 1);
const failOn = (culprit, message) => {
  if (rank === culprit) throw new RangeError(message);
};

const scenarios = {
  nan: () => world.solve({ shape, rhs: spoiled(1, NaN) }),
  twoFaults: () => world.solve({ shape, coefficient: spoiled(rank || 1, -rank) }),
  callback: () =>
    world.solve(
      { shape, rhs: 1 },
      {},
      { onIteration: ({ iteration }) => iteration === 2 && failOn(2, 'No more.') },
    ),
  async signal() {
    const controller = new AbortController();
    const onIteration = () => rank === 1 && controller.abort();
    await world.effective(
      { shape, coefficient: ones() },
      { signal: controller.signal, onIteration },
    );
  },
  unconverged: () => world.solve({ shape, rhs: 1 }, { maxIterations: 1 }),
  gaussSeidel: () => world.solve({ shape, rhs: 1 }, { smoother: 'gauss-seidel' }),
  otherShape: () => world.solve({ shape: rank === 2 ? [31, 41] : shape }),
  otherField: () => world.solve({ shape, coefficient: rank === 1 ? ones() : 1 }),
  otherCall: () => (rank === 1 ? world.gather([]) : world.solve({ shape })),
  nested: () => world.together(() => world.gather([])),
  together: () => world.together(() => failOn(0, 'No file.')),
  async largeMessages() {
    const { lockstep } = await start();
    // Too large to be sent before they are asked for, which rank 0 never does.
    const message = (peer) => ({ rank: peer, bytes: new Uint8Array(1 << 22) });
    await lockstep.run('exchange', {}, (ranks) => {
      failOn(0, 'Out of memory.');
      ranks.exchange([message(0), message(3 - rank)], [message(0), message(3 - rank)]);
    });
  },
  async gather() {
    const lists = await world.gather(
      Array.from({ length: 300 * rank }, (_, index) => rank + index),
    );
    return lists.map((list) => [list.length, list.reduce((sum, value) => sum + value, 0)]);
  },
  async solver() {
    const solver = await world.createSolver({ shape, rhs: 1, coefficient: ones() });
    const residuals = async () => (await solver.solve()).history;
    const first = await residuals();
    const update = await solver.update({ coefficient: spoiled(2, -1) }).catch(({ name }) => name);
    const afterUpdate = await residuals();
    const solve = await solver.solve(spoiled(0, NaN)).catch(({ name }) => name);
    const afterSolve = await residuals();
    const before = (await solver.solve()).solution[0];
    await solver.update({ coefficient: ones().fill(4) });
    const ratio = before / (await solver.solve()).solution[0];
    const refused = await solver.solveMany([1, spoiled(0, NaN)]).catch(({ name }) => name);
    const [once, thrice] = await solver.solveMany([1, ones().fill(3)]);
    const many = [refused, thrice.solution[0] / once.solution[0]];
    solver.dispose();
    return { first, update, afterUpdate, solve, afterSolve, ratio, many };
  },
};

const history = async () => (await world.solve({ shape, rhs: 1 })).history;
const seen = { history: await history() };
for (const [name, run] of Object.entries(scenarios)) {
  seen[name] = {
    outcome: await run().catch((error) => ({
      name: error.name,
      message: error.message,
      length: error.result?.solution.length,
    })),
    historyAfter: await history(),
  };
}
writeFileSync(`${process.argv[2]}.${rank}`, JSON.stringify(seen));
