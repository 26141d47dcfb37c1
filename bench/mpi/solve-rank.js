// Times Anisogrid across ranks on a system from the harness, and counts what rank 0 sends.
import { closeSync, constants, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../packages/mpi/dist/index.js';
import { start } from '../../packages/mpi/dist/internal.js';
import { solveOn } from '../../packages/multigrid/dist/internal.js';
import { arrayPath, parseProblem } from '../problems/files.js';

const { folder, solves, trafficPath } = JSON.parse(process.argv[2]);
const world = await connect();
const { problem, source } = parseProblem(
  folder,
  readFileSync(join(folder, 'problem.json'), 'utf8'),
);
const { offset, length } = world.slabOf(problem.shape);
const own = { ...problem, rhs: source.subarray(offset, offset + length) };
const method = { stop: 'residual', threads: 1 };
const out = new Float64Array(length);

const seconds = [];
let result;
while (seconds.length < solves) {
  // An entry that a solve leaves unwritten fails the harness's check.
  await world.together(() => out.fill(NaN));
  const begin = performance.now();
  result = await world.solve(own, method, { out });
  seconds.push((performance.now() - begin) / 1000);
}
await world.together(() => {
  const file = openSync(arrayPath(folder, 'solution'), constants.O_WRONLY | constants.O_CREAT);
  writeSync(file, out, 0, out.byteLength, 8 * offset);
  closeSync(file);
});

if (trafficPath) {
  const traffic = { exchanges: 0, bytes: 0, gathers: 0 };
  const counting = (ranks) => ({
    ...ranks,
    exchange(sends, receives) {
      traffic.exchanges++;
      for (const { bytes } of sends) traffic.bytes += bytes.length;
      ranks.exchange(sends, receives);
    },
    gather(values) {
      traffic.gathers++;
      return ranks.gather(values);
    },
  });
  const { lockstep } = await start();
  await lockstep.run('count', {}, (ranks) => solveOn(counting(ranks), own, method, { out }));
  if (world.rank === 0) writeFileSync(trafficPath, JSON.stringify(traffic));
}
if (world.rank === 0) console.log(JSON.stringify({ seconds, iterations: result.iterations }));
