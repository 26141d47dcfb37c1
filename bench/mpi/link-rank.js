// Times messages between two ranks, through the calls that the solver uses. Prints one line of JSON.
import { start } from '../../packages/mpi/dist/internal.js';

const { lockstep, library, rank } = await start();

/** The median, over some batches, of the seconds that one step takes. */
function timeOf(step, steps) {
  const batches = Array.from({ length: 15 }, () => {
    const begin = performance.now();
    for (let count = 0; count < steps; count++) step();
    return (performance.now() - begin) / 1000 / steps;
  });
  return batches.sort((left, right) => left - right)[7];
}

const report = await lockstep.run('link', {}, (ranks) => {
  function swap(length) {
    const message = () => [
      { rank: 1 - rank, bytes: new Uint8Array(new SharedArrayBuffer(length)).fill(1) },
    ];
    const [sends, receives] = [message(), message()];
    return () => ranks.exchange(sends, receives);
  }
  const planeBytes = 2 ** 20;
  return {
    library,
    latency: timeOf(swap(8), 2000),
    gather: timeOf(() => ranks.gather([1]), 1000),
    bandwidth: planeBytes / timeOf(swap(planeBytes), 50),
  };
});
if (rank === 0) console.log(JSON.stringify(report));
